package passhash

import (
	"crypto/aes"
	"crypto/cipher"
	"fmt"
	"regexp"
	"slices"

	"golang.org/x/crypto/scrypt"
)

const (
	maxScryptWork   = 1 << 20 // N times r times p, so at most 128 MiB
	maxScryptFactor = 32      // r, and p
)

var (
	djangoScrypt   = regexp.MustCompile(`^scrypt\$([0-9]+)\$([^$]+)\$([0-9]+)\$([0-9]+)\$([^$]+)$`)
	werkzeugScrypt = regexp.MustCompile(`^scrypt:([0-9]+):([0-9]+):([0-9]+)\$([^$]+)\$([^$]+)$`)
	modularScrypt  = regexp.MustCompile(`^\$scrypt\$ln=([0-9]+),r=([0-9]+),p=([0-9]+)\$([^$]+)\$([^$]+)$`)
	// Firebase has no text form of its own. This is the one that Supabase stores.
	firebaseScrypt = regexp.MustCompile(`^\$fbscrypt\$v=1,n=([0-9]+),r=([0-9]+),p=([0-9]+),ss=([^$,]*),sk=([^$,]+)\$([^$]+)\$([^$]+)$`)
)

type scryptHash struct {
	n, r, p   int
	salt, key []byte
	// signerKey is Firebase's. Its key is the signer key, encrypted under scrypt's result.
	signerKey []byte
}

func (h scryptHash) checked() (Hash, error) {
	if h.r < 1 || h.r > maxScryptFactor || h.p < 1 || h.p > maxScryptFactor || h.n < 2 || h.n&(h.n-1) != 0 ||
		h.n > maxScryptWork/(h.r*h.p) || !usable(h.salt, h.key) {
		return nil, fmt.Errorf("%w: scrypt's limits are N*r*p=%d, and %d for r and p", ErrCost, maxScryptWork, maxScryptFactor)
	}
	return h, nil
}

func (h scryptHash) Matches(password string) bool {
	if h.signerKey == nil {
		key, err := scrypt.Key([]byte(password), h.salt, h.n, h.r, h.p, len(h.key))
		return err == nil && equal(key, h.key)
	}
	secret, err := scrypt.Key([]byte(password), h.salt, h.n, h.r, h.p, 32)
	if err != nil {
		return false
	}
	block, err := aes.NewCipher(secret)
	if err != nil {
		return false
	}
	key := make([]byte, len(h.signerKey))
	cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(key, h.signerKey) //nolint:gosec // Firebase's algorithm has a zero IV.
	return equal(key, h.key)
}

func powerOfTwo(exponent string) int { return 1 << min(number(exponent), 30) }

func parseDjangoScrypt(m []string) (Hash, error) {
	return scryptHash{n: number(m[1]), r: number(m[3]), p: number(m[4]), salt: []byte(m[2]), key: fromBase64(m[5])}.checked()
}

func parseWerkzeugScrypt(m []string) (Hash, error) {
	return scryptHash{n: number(m[1]), r: number(m[2]), p: number(m[3]), salt: []byte(m[4]), key: fromHex(m[5])}.checked()
}

func parseModularScrypt(m []string) (Hash, error) {
	return scryptHash{n: powerOfTwo(m[1]), r: number(m[2]), p: number(m[3]), salt: fromBase64(m[4]), key: fromBase64(m[5])}.checked()
}

func parseFirebaseScrypt(m []string) (Hash, error) {
	separator, signerKey, salt, key := fromBase64(m[4]), fromBase64(m[5]), fromBase64(m[6]), fromBase64(m[7])
	if len(salt) == 0 || len(signerKey) != len(key) {
		return nil, fmt.Errorf("%w: Firebase's hash needs a salt, and is as long as the signer key", ErrCost)
	}
	return scryptHash{powerOfTwo(m[1]), number(m[2]), number(m[3]), slices.Concat(salt, separator), key, signerKey}.checked()
}
