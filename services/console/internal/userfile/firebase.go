package userfile

import (
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/portico-api/portico/internal/format/passhash"
)

// firebaseConfig is a project's password hash parameters, which its export leaves out.
type firebaseConfig struct{ signerKey, saltSeparator, rounds, memoryCost string }

var (
	// firebaseParameter reads the text that Firebase's console shows, and the JSON of its API.
	firebaseParameter = regexp.MustCompile(`(\w+)"?[ \t]*[:=][ \t]*"?([\w+/=-]*)`)
	digits            = regexp.MustCompile(`^[0-9]{1,2}$`)
	firebaseCells     = regexp.MustCompile(`^(\S+@\S+)? (?i:true|false) [0-9.,E+]*$`)
	standardBase64    = strings.NewReplacer("-", "+", "_", "/")
)

func parseFirebaseConfig(text string) (*firebaseConfig, error) {
	var c firebaseConfig
	for _, m := range firebaseParameter.FindAllStringSubmatch(text, 100) {
		switch strings.TrimPrefix(letters(m[1]), "base") {
		case "signerkey":
			c.signerKey = standardBase64.Replace(m[2])
		case "saltseparator":
			c.saltSeparator = standardBase64.Replace(m[2])
		case "rounds":
			c.rounds = m[2]
		case "memcost", "memorycost":
			c.memoryCost = m[2]
		case "algorithm":
			if m[2] != "SCRYPT" {
				return nil, errors.New("the Firebase hash parameters name another algorithm than SCRYPT, which Portico cannot verify")
			}
		}
	}
	if c.signerKey == "" || c.saltSeparator == "" || !digits.MatchString(c.rounds) || !digits.MatchString(c.memoryCost) {
		return nil, errors.New("the Firebase hash parameters need base64_signer_key, base64_salt_separator, rounds and mem_cost: copy the whole hash_config from Firebase's console")
	}
	return &c, nil
}

// hash joins a hash and its salt into one text. c is nil if no parameters were given.
func (c *firebaseConfig) hash(key, salt string) (string, error) {
	key, salt = standardBase64.Replace(key), standardBase64.Replace(salt)
	if _, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(key, "=")); c == nil || err != nil {
		return "", errors.New("the password has a separate salt, and Portico verifies only Firebase's hashes of that kind: " +
			"give the project's password hash parameters (--firebase-hash-config), or write null for a user without a password")
	}
	stored := fmt.Sprintf("$fbscrypt$v=1,n=%s,r=%s,p=1,ss=%s,sk=%s$%s$%s", c.memoryCost, c.rounds, c.saltSeparator, c.signerKey, salt, key)
	if _, err := passhash.Parse(stored); err != nil {
		return "", fmt.Errorf("the password's hash or salt is damaged, or the Firebase hash parameters are not this project's: %w", err)
	}
	return stored, nil
}

// firebaseHeader recognizes the CSV of `firebase auth:export`, which has no header.
func firebaseHeader(line string, separator rune) (h header, ok bool) {
	const fewestCells, email, emailVerified, createdAt = 26, 1, 2, 23
	if strings.Count(line, string(separator)) >= maxColumns {
		return h, false
	}
	cells, err := newCSVReader(line, separator, true).Read()
	if err != nil || len(cells) < fewestCells || !firebaseCells.MatchString(trim(cells[email])+" "+trim(cells[emailVerified])+" "+trim(cells[createdAt])) {
		return h, false
	}
	h = header{separator: separator, padded: true, cells: make([]string, maxColumns), columns: make([]column, maxColumns)}
	for i, name := range map[int]string{1: "email", 3: "passwordHash", 4: "salt", 25: "phoneNumber", 26: "disabled", 27: "customAttributes"} {
		h.cells[i], h.columns[i] = name, columnOfField(name)
	}
	return h, true
}
