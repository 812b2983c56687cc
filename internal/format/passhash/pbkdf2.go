package passhash

import (
	"cmp"
	"crypto/pbkdf2"
	"crypto/sha1" //nolint:gosec // Only to verify what other systems stored.
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"fmt"
	"hash"
	"regexp"
)

// digest is a hash function for PBKDF2. maxIterations is for a key of one block.
type digest struct {
	new           func() hash.Hash
	maxIterations int
}

var digests = map[string]digest{
	"sha1":   {sha1.New, 6_000_000},
	"sha256": {sha256.New, 3_000_000},
	"sha512": {sha512.New, 1_000_000},
}

var (
	djangoPBKDF2   = regexp.MustCompile(`^pbkdf2_(sha[0-9]+)\$([0-9]+)\$([^$]+)\$([^$]+)$`)
	werkzeugPBKDF2 = regexp.MustCompile(`^pbkdf2:(sha[0-9]+):([0-9]+)\$([^$]+)\$([^$]+)$`)
	// passlib writes the bare number, and the PHC string format "i=".
	modularPBKDF2 = regexp.MustCompile(`^\$pbkdf2(?:-(sha[0-9]+))?\$(?:i=)?([0-9]+)(?:,l=[0-9]+)?\$([^$]+)\$([^$]+)$`)
	aspnetForm    = regexp.MustCompile(`^\$aspnet\$(.+)$`)
)

type pbkdf2Hash struct {
	digest     digest
	iterations int
	salt, key  []byte
}

func newPBKDF2(digestName string, iterations int, salt, key []byte) (Hash, error) {
	d, ok := digests[digestName]
	if !ok {
		return nil, ErrUnknown
	}
	if !usable(salt, key) {
		return nil, ErrCost
	}
	size := d.new().Size()
	if most := d.maxIterations / ((len(key) + size - 1) / size); iterations < 1 || iterations > most {
		return nil, fmt.Errorf("%w: this PBKDF2 may have %d iterations", ErrCost, most)
	}
	return pbkdf2Hash{d, iterations, salt, key}, nil
}

func (h pbkdf2Hash) Matches(password string) bool {
	key, err := pbkdf2.Key(h.digest.new, password, h.salt, h.iterations, len(h.key))
	return err == nil && equal(key, h.key)
}

func parseDjangoPBKDF2(m []string) (Hash, error) {
	return newPBKDF2(m[1], number(m[2]), []byte(m[3]), fromBase64(m[4]))
}

func parseWerkzeugPBKDF2(m []string) (Hash, error) {
	return newPBKDF2(m[1], number(m[2]), []byte(m[3]), fromHex(m[4]))
}

func parseModularPBKDF2(m []string) (Hash, error) {
	return newPBKDF2(cmp.Or(m[1], "sha1"), number(m[2]), fromBase64(m[3]), fromBase64(m[4]))
}

// parseASPNET reads version 2, which is 0, salt, key; and version 3, which is 1,
// digest, iterations, the salt's length, salt, key.
func parseASPNET(m []string) (Hash, error) {
	const v2Bytes, v3HeaderBytes = 49, 13
	data := fromBase64(m[1])
	if len(data) == v2Bytes && data[0] == 0 {
		return newPBKDF2("sha1", 1000, data[1:17], data[17:])
	}
	if len(data) < v3HeaderBytes {
		return nil, ErrCost
	}
	field := func(i int) int { return int(binary.BigEndian.Uint32(data[1+4*i:])) }
	saltBytes, rest := field(2), data[v3HeaderBytes:]
	if saltBytes < 0 || saltBytes > len(rest) {
		return nil, ErrCost
	}
	return newPBKDF2(map[int]string{0: "sha1", 1: "sha256", 2: "sha512"}[field(0)], field(1), rest[:saltBytes], rest[saltBytes:])
}
