package password

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"
)

// The caps keep one stored hash from taking a core for more than about a second.
const (
	maxBcryptCost    = 14
	maxArgonMemory   = 128 << 10 // KiB
	maxArgonWork     = 512 << 10 // KiB times passes
	maxArgonThreads  = 8
	maxArgonKeyBytes = 128

	bcryptMaxBytes = 72
	// prehashed marks bcrypt over a password's SHA-256, for one past bcryptMaxBytes.
	prehashed = "$sha256-bcrypt"
)

// The forms that the trigger portico.hash_password keeps as they are.
var (
	bcryptForm = regexp.MustCompile(`^(\$sha256-bcrypt)?\$2[aby]\$([0-9]{2})\$[./A-Za-z0-9]{53}$`)
	argonForm  = regexp.MustCompile(`^\$argon2(id?)\$v=19\$m=([0-9]+),t=([0-9]+),p=([0-9]+)\$([A-Za-z0-9+/]+)\$([A-Za-z0-9+/]+)$`)
)

// Hashes that Portico cannot verify, but must not mistake for passwords.
var (
	cryptForm  = regexp.MustCompile(`(?i)^(\$[a-z0-9_-]{1,20}\$|\{[a-z0-9@._-]{3,40}\}|(pbkdf2|argon2|bcrypt|scrypt|scram-sha|sha|md5)[a-z0-9_-]{0,12}[$:])\S{20,}$`)
	digestForm = regexp.MustCompile(`^(md5|\\x)?([0-9a-fA-F]{32}|[0-9a-fA-F]{40}|[0-9a-fA-F]{64}|[0-9a-fA-F]{128})$`)
)

var (
	errUnknownForm = errors.New("the stored hash is neither bcrypt nor argon2")
	errCost        = fmt.Errorf("the hash is malformed or too costly: the limits are bcrypt cost %d, and argon2 m=%d, m*t=%d, p=%d",
		maxBcryptCost, maxArgonMemory, maxArgonWork, maxArgonThreads)
)

// IsHash reports whether text has the form of a stored hash. Such a text never
// counts as a password, so that a leaked hash does not log in.
func IsHash(text string) bool { return cryptForm.MatchString(text) || isKnownHash(text) }

func isKnownHash(text string) bool {
	return bcryptForm.MatchString(text) || argonForm.MatchString(text)
}

// hash is a stored value that a password can be checked against.
type hash interface {
	matches(password string) bool
}

func parse(stored string) (hash, error) {
	if m := bcryptForm.FindStringSubmatch(stored); m != nil {
		if cost, _ := strconv.Atoi(m[2]); cost < bcrypt.MinCost || cost > maxBcryptCost {
			return nil, errCost
		}
		return bcryptHash(stored), nil
	}
	if m := argonForm.FindStringSubmatch(stored); m != nil {
		return parseArgon(m)
	}
	if cryptForm.MatchString(stored) || digestForm.MatchString(stored) {
		return nil, errUnknownForm
	}
	return clearText(stored), nil
}

// clearText is a password that an owner's own table keeps unhashed.
type clearText string

func (c clearText) matches(password string) bool {
	stored, typed := sha256.Sum256([]byte(Normalize(string(c)))), sha256.Sum256([]byte(password))
	return subtle.ConstantTimeCompare(stored[:], typed[:]) == 1
}

type bcryptHash string

func (h bcryptHash) matches(password string) bool {
	stored, long := strings.CutPrefix(string(h), prehashed)
	if long {
		digest := sha256.Sum256([]byte(password))
		password = base64.StdEncoding.EncodeToString(digest[:])
	}
	// bcrypt would ignore the bytes past its limit.
	return bcrypt.CompareHashAndPassword([]byte(stored), []byte(password)) == nil && len(password) <= bcryptMaxBytes
}

type argonHash struct {
	id             bool
	memory, passes uint32
	threads        uint8
	salt, key      []byte
}

func parseArgon(m []string) (hash, error) {
	memory, errM := strconv.ParseUint(m[2], 10, 32)
	passes, errT := strconv.ParseUint(m[3], 10, 32)
	threads, errP := strconv.ParseUint(m[4], 10, 8)
	salt, errSalt := base64.RawStdEncoding.DecodeString(m[5])
	key, errKey := base64.RawStdEncoding.DecodeString(m[6])
	if errors.Join(errM, errT, errP, errSalt, errKey) != nil ||
		passes < 1 || threads < 1 || threads > maxArgonThreads || memory < 8*threads ||
		memory > maxArgonMemory || memory*passes > maxArgonWork || len(key) < 16 || len(key) > maxArgonKeyBytes {
		return nil, errCost
	}
	return argonHash{m[1] == "id", uint32(memory), uint32(passes), uint8(threads), salt, key}, nil
}

// blankArgon has the parameters that OWASP recommends, and a key that matches nothing.
func blankArgon() argonHash {
	h := argonHash{id: true, memory: 19 << 10, passes: 2, threads: 1, salt: make([]byte, 16), key: make([]byte, 32)}
	_, _ = rand.Read(h.salt) // never fails
	return h
}

func (h argonHash) derive(password string) []byte {
	derive := argon2.Key
	if h.id {
		derive = argon2.IDKey
	}
	return derive([]byte(password), h.salt, h.passes, h.memory, h.threads, uint32(len(h.key))) //nolint:gosec // At most maxArgonKeyBytes.
}

func (h argonHash) matches(password string) bool {
	return subtle.ConstantTimeCompare(h.derive(password), h.key) == 1
}

func hashArgon(password string) string {
	h, encode := blankArgon(), base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=19$m=%d,t=%d,p=%d$%s$%s", h.memory, h.passes, h.threads, encode(h.salt), encode(h.derive(password)))
}

// blankBcrypt has the trigger's cost, and matches nothing.
var blankBcrypt = bcryptHash("$2a$10$" + strings.Repeat(".", 53))
