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
var ErrWrongKey = errors.New("--master-key is not the key that this data was stored with; to change it, pass the old one as --previous-master-key")

// Box seals and opens values with AES-256-GCM.
type Box struct {
	// keys[0] seals. All of them open.
	keys []cipher.AEAD
}

// NewBox derives the encryption key from masterKey. The box also opens what was
// sealed under a previous key; empty ones are ignored.
func NewBox(masterKey string, previous ...string) (*Box, error) {
	box := new(Box)
	err := box.add(masterKey, "--master-key")
	for _, key := range previous {
		if key != "" && err == nil {
			err = box.add(key, "--previous-master-key")
		}
	}
	if err != nil {
		return nil, err
	}
	return box, nil
}

func (b *Box) add(masterKey, flag string) error {
	if len(masterKey) < minKeyLength {
		return fmt.Errorf("%s needs %d characters or more: make one with `openssl rand -hex 32`", flag, minKeyLength)
	}
	key, err := hkdf.Key(sha256.New, []byte(masterKey), nil, "portico secrets at rest", 32)
	if err != nil {
		return err
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	b.keys = append(b.keys, aead)
	return err
}

// Seal encrypts plain. The result opens only for the same purpose, so it is
// useless when copied into another row.
func (b *Box) Seal(plain []byte, purpose string) []byte {
	return b.keys[0].Seal([]byte{format}, nil, plain, []byte(purpose)) //nolint:gosec // This AEAD draws its own random nonce.
}

// Open undoes Seal.
func (b *Box) Open(sealed []byte, purpose string) ([]byte, error) {
	plain, _, err := b.open(sealed, purpose)
	return plain, err
}

func (b *Box) open(sealed []byte, purpose string) (plain []byte, outdated bool, err error) {
	if len(sealed) == 0 || sealed[0] != format {
		return nil, false, ErrWrongKey
	}
	for i, key := range b.keys {
		if plain, err := key.Open(nil, nil, sealed[1:], []byte(purpose)); err == nil {
			return plain, i > 0, nil
		}
	}
	return nil, false, ErrWrongKey
}
