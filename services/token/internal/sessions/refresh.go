package sessions

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"github.com/portico-api/portico/internal/contract"
)

const (
	prefix      = contract.RefreshTokenPrefix
	handleBytes = 16
	// maxSpent bounds the rotations that are remembered within one grace period.
	maxSpent = 16
)

var encoding = base64.RawURLEncoding.Strict()

// RefreshToken is a refresh token: a handle that its whole family shares, and a secret
// of its own. Only someone who has held a token of the family knows the handle,
// so one row recognises all spent tokens, however many there were.
type RefreshToken [handleBytes + sha256.Size]byte

func newToken() (t RefreshToken) {
	_, _ = rand.Read(t[:]) // never fails
	return t
}

// ParseRefreshToken reports false for text that does not have a refresh token's form.
func ParseRefreshToken(text string) (t RefreshToken, ok bool) {
	encoded, found := strings.CutPrefix(text, prefix)
	if !found || len(encoded) != encoding.EncodedLen(len(t)) {
		return RefreshToken{}, false
	}
	n, err := encoding.Decode(t[:], []byte(encoded))
	return t, err == nil && n == len(t)
}

// Text is the token as its holder gets it.
func (t RefreshToken) Text() string { return prefix + encoding.EncodeToString(t[:]) }

// Family is the id of the token's family.
func (t RefreshToken) Family() []byte { return digest(t[:handleBytes]) }

// A token is too random to guess, so a fast digest protects it.
func digest(secret []byte) []byte {
	sum := sha256.Sum256(secret)
	return sum[:]
}

// successor takes both the token, which is not stored, and the salt, which is not given out.
func (t RefreshToken) successor(salt string) RefreshToken {
	mac := hmac.New(sha256.New, []byte(salt))
	mac.Write(t[:])
	copy(t[handleBytes:], mac.Sum(nil))
	return t
}

// chain is a family's live token, and the latest rotations that led to it.
type chain struct {
	Live  []byte     `json:"live"`
	Spent []rotation `json:"spent,omitempty"` // oldest first
}

type rotation struct {
	Digest []byte    `json:"digest"`
	Salt   string    `json:"salt"`
	At     time.Time `json:"at"`
}

// redeem returns the token that follows t, or false if t was spent before the
// grace period. Within it, t leads to the token that is live already: the chain
// never forks, so a thief and the rightful holder are bound to collide later.
func (c chain) redeem(t RefreshToken, now time.Time, grace time.Duration) (chain, RefreshToken, bool) {
	presented := digest(t[:])
	recent := slices.DeleteFunc(slices.Clone(c.Spent), func(r rotation) bool { return now.Sub(r.At) >= grace })
	if bytes.Equal(presented, c.Live) {
		spent := rotation{presented, rand.Text(), now}
		next := t.successor(spent.Salt)
		recent = append(recent, spent)
		return chain{digest(next[:]), recent[max(0, len(recent)-maxSpent):]}, next, true
	}
	at := slices.IndexFunc(recent, func(r rotation) bool { return bytes.Equal(r.Digest, presented) })
	if at < 0 {
		return c, RefreshToken{}, false
	}
	for _, r := range recent[at:] {
		t = t.successor(r.Salt)
	}
	return c, t, true
}
