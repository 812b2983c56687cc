package authenticate

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"

	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/format/passhash"
)

// Stamps travel in tokens, which outlive a release: both forms are fixed.

const stampBytes = 16

// passwordStamp changes with the stored password, and says nothing about it.
func passwordStamp(key []byte, stored string) string {
	return base64.RawURLEncoding.EncodeToString(keyedDigest(key, stored))
}

func keyedDigest(key []byte, text string) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(text))
	return mac.Sum(nil)[:stampBytes]
}

// replacementSalt is the salt of the hash that replaces an imported one. It follows
// from the old stamp, under the backend's key. So the new hash itself shows which
// stamp it stands in for, and nobody else can make a hash that does.
func replacementSalt(key []byte, oldStamp string) []byte {
	// No stored value holds a NUL, so this digest is nobody's stamp.
	return keyedDigest(key, "\x00replaces "+oldStamp)
}

// stampHolds reports whether stored is the value that the stamp was made of, or its replacement.
func stampHolds(key []byte, stamp, stored string) bool {
	if hmac.Equal([]byte(passwordStamp(key, stored)), []byte(stamp)) {
		return true
	}
	hash, _ := passhash.Parse(stored)
	argon, ok := hash.(passhash.Argon2)
	return ok && hmac.Equal(argon.Salt(), replacementSalt(key, stamp))
}

const positionForm = "@%d.%d"

func positionStamp(began feed.Position) string {
	return fmt.Sprintf(positionForm, began.Epoch, began.Seq)
}

func parsePositionStamp(stamp string) (began feed.Position, ok bool) {
	_, err := fmt.Sscanf(stamp, positionForm, &began.Epoch, &began.Seq)
	return began, err == nil
}
