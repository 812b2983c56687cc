package login

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"

	"github.com/portico-api/portico/internal/feed"
)

// Stamps travel in tokens, which outlive a release: both forms are fixed.

// passwordStamp changes with the stored password, and says nothing about it.
func passwordStamp(key []byte, stored string) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(stored))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil)[:16])
}

const positionForm = "@%d.%d"

func positionStamp(began feed.Position) string {
	return fmt.Sprintf(positionForm, began.Epoch, began.Seq)
}

func parsePositionStamp(stamp string) (began feed.Position, ok bool) {
	_, err := fmt.Sscanf(stamp, positionForm, &began.Epoch, &began.Seq)
	return began, err == nil
}
