package passhash

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/crypto/bcrypt"
)

const (
	maxBcryptCost  = 14
	bcryptMaxBytes = 72
)

var (
	ownBcrypt  = regexp.MustCompile(`^(\$sha256-bcrypt)?\$2[aby]\$[0-9]{2}\$[./A-Za-z0-9]{53}$`)
	bcryptForm = regexp.MustCompile(`^(\$sha256-bcrypt|\$wp|bcrypt\$|bcrypt_sha256\$|)(\$2[aby]\$([0-9]{2})\$[./A-Za-z0-9]{53})$`)
)

// prehashes are what each prefix does to a password first, so that all of it counts.
var prehashes = map[string]func(password []byte) string{
	// The trigger portico.hash_password.
	"$sha256-bcrypt": func(password []byte) string {
		digest := sha256.Sum256(password)
		return base64.StdEncoding.EncodeToString(digest[:])
	},
	// Django.
	"bcrypt_sha256$": func(password []byte) string {
		digest := sha256.Sum256(password)
		return hex.EncodeToString(digest[:])
	},
	// WordPress.
	"$wp": func(password []byte) string {
		mac := hmac.New(sha512.New384, []byte("wp-sha384"))
		mac.Write(password)
		return base64.StdEncoding.EncodeToString(mac.Sum(nil))
	},
}

// Bcrypt is a bcrypt hash.
type Bcrypt struct {
	hash    string
	prehash func(password []byte) string
}

// BlankBcrypt has the trigger's cost, and matches nothing.
func BlankBcrypt() Bcrypt { return Bcrypt{hash: "$2a$10$" + strings.Repeat(".", 53)} }

func parseBcrypt(m []string) (Hash, error) {
	if cost := number(m[3]); cost < bcrypt.MinCost || cost > maxBcryptCost {
		return nil, fmt.Errorf("%w: bcrypt's cost is %d to %d", ErrCost, bcrypt.MinCost, maxBcryptCost)
	}
	return Bcrypt{m[2], prehashes[m[1]]}, nil
}

// Matches ignores what lies past 72 bytes, as the system that made the hash did.
func (h Bcrypt) Matches(password string) bool {
	if h.prehash != nil {
		password = h.prehash([]byte(password))
	}
	return bcrypt.CompareHashAndPassword([]byte(h.hash), []byte(password[:min(len(password), bcryptMaxBytes)])) == nil
}

// Truncates reports whether a match leaves it open how the password ends.
func (h Bcrypt) Truncates(password string) bool {
	return h.prehash == nil && len(password) >= bcryptMaxBytes
}
