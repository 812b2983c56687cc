package passhash

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"regexp"

	"golang.org/x/crypto/argon2"
)

const (
	maxArgonMemory  = 128 << 10 // KiB
	maxArgonWork    = 512 << 10 // KiB times passes
	maxArgonThreads = 8
)

var (
	ownArgon = regexp.MustCompile(`^\$argon2id?\$v=19\$m=[0-9]+,t=[0-9]+,p=[0-9]+\$[A-Za-z0-9+/]+\$[A-Za-z0-9+/]+$`)
	// Django puts "argon2" first, and some libraries sort the parameters.
	argonForm = regexp.MustCompile(`^(?:argon2)?\$argon2(id?)\$v=19\$m=([0-9]+),(?:t=([0-9]+),p=([0-9]+)|p=([0-9]+),t=([0-9]+))\$([^$]+)\$([^$]+)$`)
)

// Argon2 is an argon2id or argon2i hash.
type Argon2 struct {
	id                      bool
	memory, passes, threads int
	salt, key               []byte
}

// BlankArgon2 has the parameters that OWASP recommends, and a key that matches nothing.
func BlankArgon2() Argon2 {
	return Argon2{id: true, memory: 19 << 10, passes: 2, threads: 1, salt: make([]byte, 16), key: make([]byte, 32)}
}

// New returns the hash that Portico stores for a password.
func New(password string, salt []byte) string {
	h, encode := BlankArgon2(), base64.RawStdEncoding.EncodeToString
	h.salt = salt
	return fmt.Sprintf("$argon2id$v=19$m=%d,t=%d,p=%d$%s$%s", h.memory, h.passes, h.threads, encode(h.salt), encode(h.derive(password)))
}

func parseArgon(m []string) (Hash, error) {
	h := Argon2{m[1] == "id", number(m[2]), number(cmp.Or(m[3], m[6])), number(cmp.Or(m[4], m[5])), fromBase64(m[7]), fromBase64(m[8])}
	if h.passes < 1 || h.threads < 1 || h.threads > maxArgonThreads || h.memory < 8*h.threads ||
		h.memory > maxArgonMemory || h.passes > maxArgonWork/h.memory || !usable(h.salt, h.key) {
		return nil, fmt.Errorf("%w: argon2's limits are m=%d, m*t=%d and p=%d", ErrCost, maxArgonMemory, maxArgonWork, maxArgonThreads)
	}
	return h, nil
}

func (h Argon2) derive(password string) []byte {
	derive := argon2.Key
	if h.id {
		derive = argon2.IDKey
	}
	return derive([]byte(password), h.salt, uint32(h.passes), uint32(h.memory), uint8(h.threads), uint32(len(h.key))) //nolint:gosec // parseArgon bounds them all.
}

// Matches reports whether the hash was made of this password.
func (h Argon2) Matches(password string) bool { return equal(h.derive(password), h.key) }

// Salt returns the salt.
func (h Argon2) Salt() []byte { return h.salt }
