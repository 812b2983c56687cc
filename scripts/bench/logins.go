package main

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"golang.org/x/crypto/argon2"
)

// loginTrial is token requests of users whose hash Portico made, and that hash alone.
type loginTrial struct {
	load
	memory, passes uint32
	threads        uint8
	salt, key      []byte
}

func (p *plan) newLogins() (*loginTrial, error) {
	// Enough to keep every core hashing while other logins are on their way.
	users := 4 * runtime.GOMAXPROCS(0)
	b, err := p.newBackend(p.ctx, "logins", users, 1)
	if err != nil {
		return nil, err
	}
	l := &loginTrial{load: load{server: p.node, connections: users}}
	for user := 1; user <= users; user++ {
		if err := p.admin.SetPassword(p.ctx, b.name, userName(user), password); err != nil {
			return nil, err
		}
		l.requests = append(l.requests, b.login(user, func(string) {}))
	}
	var stored, salt, key string
	if err := p.db.QueryRow(p.ctx, `select pass_word from logins.usr limit 1`).Scan(&stored); err != nil {
		return nil, err
	}
	_, err = fmt.Sscanf(strings.ReplaceAll(stored, "$", " "), " argon2id v=19 m=%d,t=%d,p=%d %s %s", &l.memory, &l.passes, &l.threads, &salt, &key)
	var errSalt, errKey error
	l.salt, errSalt = base64.RawStdEncoding.DecodeString(salt)
	l.key, errKey = base64.RawStdEncoding.DecodeString(key)
	return l, errors.Join(err, errSalt, errKey)
}

// bareHash checks the password on every core, in this process.
func (l *loginTrial) bareHash(ctx context.Context, duration time.Duration) (sample, error) {
	check := func(int, int) error {
		key := argon2.IDKey([]byte(password), l.salt, l.passes, l.memory, l.threads, uint32(len(l.key))) //nolint:gosec // A key is short.
		if !bytes.Equal(key, l.key) {
			return errors.New("the password does not match its hash")
		}
		return nil
	}
	if _, err := closedLoop(ctx, runtime.GOMAXPROCS(0), lasting(warmUp), check); err != nil {
		return sample{}, err
	}
	return closedLoop(ctx, runtime.GOMAXPROCS(0), lasting(duration), check)
}
