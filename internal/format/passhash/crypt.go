package passhash

import (
	"cmp"
	"crypto/md5" //nolint:gosec // Only to verify what other systems stored.
	"crypto/sha256"
	"crypto/sha512"
	"fmt"
	"regexp"
	"strings"

	"github.com/go-crypt/x/base64"
	"github.com/go-crypt/x/crypt"
)

const (
	maxCryptRounds = 1 << 20
	// maxCryptWork bounds rounds times the password's bytes, since each round hashes the whole password.
	maxCryptWork  = 128 * maxCryptRounds
	cryptAlphabet = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
)

var (
	shaCryptForm = regexp.MustCompile(`^\$([56])\$(?:rounds=([0-9]+)\$)?([^$]{0,16})\$([./A-Za-z0-9]+)$`)
	md5CryptForm = regexp.MustCompile(`^\$1\$([^$]{0,8})\$([./A-Za-z0-9]{22})$`)
	phpassForm   = regexp.MustCompile(`^\$[PH]\$(.)(.{8})(.{22})$`)
)

// cryptHash is a hash in the manner of crypt(3). derive gives the key as text.
type cryptHash struct {
	rounds int
	key    string
	derive func(password []byte) []byte
}

func (h cryptHash) checked() (Hash, error) {
	if h.rounds < 1 || h.rounds > maxCryptRounds {
		return nil, fmt.Errorf("%w: it may have %d rounds", ErrCost, maxCryptRounds)
	}
	return h, nil
}

func (h cryptHash) Matches(password string) bool {
	return len(password) <= maxCryptWork/h.rounds && equal(h.derive([]byte(password)), []byte(h.key))
}

func parseSHACrypt(m []string) (Hash, error) {
	newDigest, keyLength := sha256.New, 43
	if m[1] == "6" {
		newDigest, keyLength = sha512.New, 86
	}
	if len(m[4]) != keyLength {
		return nil, ErrCost
	}
	rounds := number(cmp.Or(m[2], "5000"))
	return cryptHash{rounds, m[4], func(password []byte) []byte { return crypt.KeySHACrypt(newDigest, password, []byte(m[3]), rounds) }}.checked()
}

func parseMD5Crypt(m []string) (Hash, error) {
	return cryptHash{1000, m[2], func(password []byte) []byte { return crypt.KeyMD5Crypt(password, []byte(m[1])) }}.checked()
}

func parsePHPass(m []string) (Hash, error) {
	rounds := 1 << min(strings.Index(cryptAlphabet, m[1]), 30)
	return cryptHash{rounds, m[3], func(password []byte) []byte {
		sum := md5.Sum(append([]byte(m[2]), password...)) //nolint:gosec // phpass is made of MD5.
		input := append(make([]byte, md5.Size), password...)
		for range rounds {
			copy(input, sum[:])
			sum = md5.Sum(input) //nolint:gosec // As above.
		}
		return base64.EncodeCrypt(sum[:])
	}}.checked()
}
