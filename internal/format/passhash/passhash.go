// Package passhash recognizes and verifies password hashes: Portico's own, and
// those of the systems that users move in from.
package passhash

import (
	"errors"
	"regexp"
	"strings"
)

// Why no password can match a stored value.
var (
	ErrUnknown = errors.New("the hash is of a kind that Portico cannot verify")
	ErrCost    = errors.New("the hash is malformed, or costs more than Portico allows")
)

// ErrNoHash means that a text is a password in the clear.
var ErrNoHash = errors.New("the text is no hash")

// Hash is a stored value that a password can be checked against.
type Hash interface {
	Matches(password string) bool
}

const (
	// label is how Spring Security, LDAP servers and Dovecot name a scheme.
	label = `\{[A-Za-z0-9@._-]{3,40}\}`
	// aspnetPrefix goes before ASP.NET Identity's hashes, which are bare base64.
	aspnetPrefix = "$aspnet$"
	aspnetBody   = `(AQAAAA[AEI]A[A-Za-z0-9+/]{50,}={0,2}|A[A-P][A-Za-z0-9+/]{63}[AQgw]==)`
)

// unmistakable lists the forms that no password has, including some that cannot be
// verified. The SQL function portico.hash_in has the same list. Each form in it also
// has likelyHash's prefix, so a process of release 0.1.0 never takes it for a password.
var unmistakable = regexp.MustCompile(`^(` + strings.Join([]string{
	`(\$sha256-bcrypt|\$wp|bcrypt(_sha256)?\$|` + label + `)?\$2[abxy]?\$[0-9]{2}\$[./A-Za-z0-9]{53}`,
	`(argon2|` + label + `)?\$argon2(id|i|d)\$(v=[0-9]{2}\$m=[0-9]+,[!-~]{11,}|m=[0-9]+,[!-~]{20,})`,
	`(` + label + `)?\$(1|5|6|7|y|gy|apr1|sha1|scrypt|fbscrypt|firescrypt|bcrypt-sha256|pbkdf2(-sha[0-9]{1,3})?)\$[!-~]*\$[./+=A-Za-z0-9]{20,}`,
	`\$[PH]\$[./A-Za-z0-9]{31}|\$S\$[./A-Za-z0-9]{52}`,
	`(pbkdf2[_:]sha[0-9]{1,3}[:$]|scrypt[:$][0-9]+[:$])[!-~]*\$[+/=A-Za-z0-9]{27,}`,
	`(md5|sha1|sha256|sha512)\$[!-~]*\$[0-9a-f]{32,}`,
	`SCRAM-SHA-256\$[0-9]+:[!-~]{40,}`,
	`\{(S?SHA(256|384|512)?|S?MD5|sha256|(PBKDF2|pbkdf2|scrypt)[A-Za-z0-9@._-]{0,30})\}[!-~]{24,}`,
	`\$aspnet\$` + aspnetBody,
}, "|") + `)$`)

var (
	bareASPNET   = regexp.MustCompile(`^` + aspnetBody + `$`)
	leadingLabel = regexp.MustCompile(`^` + label)
	likelyHash   = regexp.MustCompile(`(?i)^(\$[a-z0-9_-]{1,20}\$|\{[a-z0-9@._-]{3,40}\}|(pbkdf2|argon2|bcrypt|scrypt|scram-sha|sha|md5)[a-z0-9_-]{0,12}[$:])\S{20,}$`)
	hexDigest    = regexp.MustCompile(`^(md5|\\x)?([0-9a-fA-F]{32}|[0-9a-fA-F]{40}|[0-9a-fA-F]{64}|[0-9a-fA-F]{128})$`)
)

// Recognize reports whether text is unmistakably a hash, and returns it as it is stored.
func Recognize(text string) (stored string, ok bool) {
	stored = strings.Trim(text, " \t\r\n")
	if bareASPNET.MatchString(stored) {
		stored = aspnetPrefix + stored
	}
	return stored, unmistakable.MatchString(stored)
}

// Resembles reports whether text is a hash, or starts as hashes do.
func Resembles(text string) bool {
	_, ok := Recognize(text)
	return ok || likelyHash.MatchString(text)
}

// IsForeign reports whether stored is a hash in another form than Portico writes.
func IsForeign(stored string) bool {
	_, ok := Recognize(stored)
	return ok && !ownBcrypt.MatchString(stored) && !ownArgon.MatchString(stored)
}

// form is one way to write a hash. parse is given the pattern's submatches.
type form struct {
	pattern *regexp.Regexp
	parse   func(m []string) (Hash, error)
}

var forms = []form{
	{bcryptForm, parseBcrypt},
	{argonForm, parseArgon},
	{djangoPBKDF2, parseDjangoPBKDF2},
	{werkzeugPBKDF2, parseWerkzeugPBKDF2},
	{modularPBKDF2, parseModularPBKDF2},
	{aspnetForm, parseASPNET},
	{djangoScrypt, parseDjangoScrypt},
	{werkzeugScrypt, parseWerkzeugScrypt},
	{modularScrypt, parseModularScrypt},
	{firebaseScrypt, parseFirebaseScrypt},
	{shaCryptForm, parseSHACrypt},
	{md5CryptForm, parseMD5Crypt},
	{phpassForm, parsePHPass},
}

// Parse reads a stored value, and checks it against the limits on cost. Those keep
// a hash from taking a core for more than a few seconds.
func Parse(text string) (Hash, error) {
	stored, ok := Recognize(text)
	if !ok && !likelyHash.MatchString(text) && !hexDigest.MatchString(text) {
		return nil, ErrNoHash
	}
	stored = leadingLabel.ReplaceAllString(stored, "")
	for _, f := range forms {
		if m := f.pattern.FindStringSubmatch(stored); ok && m != nil {
			return f.parse(m)
		}
	}
	return nil, ErrUnknown
}
