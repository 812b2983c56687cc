package harness

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"

	"golang.org/x/crypto/argon2"
)

// CheapHash returns the password's argon2id hash of the lowest cost. Portico
// stores it as it is, and checks it in no time.
func CheapHash(password string) string {
	const memory, passes, threads = 8, 1, 1
	salt, encode := []byte(rand.Text()[:16]), base64.RawStdEncoding.EncodeToString
	key := argon2.IDKey([]byte(password), salt, passes, memory, threads, 32)
	return fmt.Sprintf("$argon2id$v=19$m=%d,t=%d,p=%d$%s$%s", memory, passes, threads, encode(salt), encode(key))
}
