// Package secret encrypts small values at rest under a master key.
package secret

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
	"fmt"
)

const (
	minKeyLength = 32
	// format is the first byte of every sealed value.
	format = 1
)

// ErrWrongKey means that a value was sealed under another master key, or altered.
var ErrWrongKey = errors.New("--master-key is not the key that this data was stored with")

// Box seals and opens values with AES-256-GCM.
type Box struct {
	aead cipher.AEAD
}

// NewBox derives the encryption key from masterKey.
func NewBox(masterKey string, _ ...string) (*Box, error) {
	if len(masterKey) < minKeyLength {
		return nil, fmt.Errorf("--master-key needs %d characters or more: make one with `openssl rand -hex 32`", minKeyLength)
	}
	key, err := hkdf.Key(sha256.New, []byte(masterKey), nil, "portico secrets at rest", 32)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	return &Box{aead}, err
}

// Seal encrypts plain. The result opens only for the same purpose, so it is
// useless when copied into another row.
func (b *Box) Seal(plain []byte, purpose string) []byte {
	return b.aead.Seal([]byte{format}, nil, plain, []byte(purpose)) //nolint:gosec // This AEAD draws its own random nonce.
}

// Open undoes Seal.
func (b *Box) Open(sealed []byte, purpose string) ([]byte, error) {
	if len(sealed) == 0 || sealed[0] != format {
		return nil, ErrWrongKey
	}
	plain, err := b.aead.Open(nil, nil, sealed[1:], []byte(purpose))
	if err != nil {
		return nil, ErrWrongKey
	}
	return plain, nil
}
