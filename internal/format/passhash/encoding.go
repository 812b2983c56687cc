package passhash

import (
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"strconv"
	"strings"
)

const (
	minKeyBytes = 16
	maxKeyBytes = 128
	// maxSaltBytes is far above what any system writes. A salt is hashed again and again.
	maxSaltBytes = 256
)

// number returns 0, which no parameter may be, for digits that do not fit in 31 bits.
func number(digits string) int {
	n, err := strconv.ParseInt(digits, 10, 32)
	if err != nil {
		return 0
	}
	return int(n)
}

// fromBase64 takes text with or without padding, and passlib's "." for "+". It returns nil for anything else.
func fromBase64(text string) []byte {
	data, err := base64.RawStdEncoding.DecodeString(strings.ReplaceAll(strings.TrimRight(text, "="), ".", "+"))
	if err != nil {
		return nil
	}
	return data
}

func fromHex(text string) []byte {
	data, err := hex.DecodeString(text)
	if err != nil {
		return nil
	}
	return data
}

func usable(salt, key []byte) bool {
	return len(salt) > 0 && len(salt) <= maxSaltBytes && len(key) >= minKeyBytes && len(key) <= maxKeyBytes
}

func equal(a, b []byte) bool { return subtle.ConstantTimeCompare(a, b) == 1 }
