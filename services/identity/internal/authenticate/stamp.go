package authenticate

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/format/passhash"
)

// Stamps travel in tokens, which outlive a release: both forms are fixed.

const stampBytes = 16

// PasswordStamp changes with the stored password, and says nothing about it.
func PasswordStamp(key []byte, stored string) string {
	return base64.RawURLEncoding.EncodeToString(keyedDigest(key, stored))
}

func keyedDigest(key []byte, text string) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(text))
	return mac.Sum(nil)[:stampBytes]
}

// ReplacementSalt is the salt of the hash that replaces an imported one. It follows
// from the old stamp, under the backend's key. So the new hash itself shows which
// stamp it stands in for, and nobody else can make a hash that does.
func ReplacementSalt(key []byte, oldStamp string) []byte {
	// No stored value holds a NUL, so this digest is nobody's stamp.
	return keyedDigest(key, "\x00replaces "+oldStamp)
}

// StampHolds reports whether stored is the value that the stamp was made of, or its replacement.
func StampHolds(key []byte, stamp, stored string) bool {
	if hmac.Equal([]byte(PasswordStamp(key, stored)), []byte(stamp)) {
		return true
	}
	hash, _ := passhash.Parse(stored)
	argon, ok := hash.(passhash.Argon2)
	return ok && hmac.Equal(argon.Salt(), ReplacementSalt(key, stamp))
}

const positionForm = "@%d.%d"

// PositionStamp marks a login that cannot be run again with the log position at which it began.
func PositionStamp(began feed.Position) string {
	return fmt.Sprintf(positionForm, began.Epoch, began.Seq)
}

// ParsePositionStamp reports false for a PasswordStamp.
func ParsePositionStamp(stamp string) (began feed.Position, ok bool) {
	if !strings.HasPrefix(stamp, "@") {
		return began, false
	}
	_, err := fmt.Sscanf(stamp, positionForm, &began.Epoch, &began.Seq)
	return began, err == nil
}
