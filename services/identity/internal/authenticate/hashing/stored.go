package hashing

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"

	"github.com/portico-api/portico/internal/format/passhash"
)

// IsHash reports whether text has the form of a stored hash. Such a text never
// counts as a password, so that a leaked hash does not log in.
func IsHash(text string) bool { return passhash.Resembles(text) }

// Inspect says whether stored is a hash that Hash keeps. Its error says why no
// password could match it: it is a hash of another kind, or too costly.
func Inspect(stored string) (hashed bool, err error) {
	parsed, err := parse(stored)
	_, plain := parsed.(clearText)
	return err == nil && !plain, err
}

func parse(stored string) (passhash.Hash, error) {
	hash, err := passhash.Parse(stored)
	if errors.Is(err, passhash.ErrNoHash) {
		return clearText(stored), nil
	}
	return hash, err
}

// clearText is a password that an owner's own table keeps unhashed.
type clearText string

func (c clearText) Matches(password string) bool {
	stored, typed := sha256.Sum256([]byte(Normalize(string(c)))), sha256.Sum256([]byte(password))
	return subtle.ConstantTimeCompare(stored[:], typed[:]) == 1
}
