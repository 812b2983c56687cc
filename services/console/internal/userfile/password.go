package userfile

import (
	"errors"
	"regexp"
	"strings"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/format/passhash"
)

var (
	// noneMarker includes Django's unusable passwords, and the locked ones of /etc/shadow.
	noneMarker = regexp.MustCompile(`^((?i:[(<\[]?(nil|none|nan|#?n/?a|undefined|empty|unset|not[ _]set|no[ _]password|false)[)>\]]?)` +
		`|[-–—]+|!!?|\*|\*LK\*|\*NP\*|""|''|![A-Za-z0-9]{40}|!!?\$\w{1,2}\$\S{20,})$`)
	// placeholder is what a tool or a spreadsheet has put in a value's place. The last word is REDACTED, as Firebase encodes it.
	placeholder = regexp.MustCompile(`^([*•●·#?]{2,}|[xX]{4,}|\.{3,}|…|(?i:[(<\[*]*(redacted|filtered|hidden|masked|encrypted|removed|omitted)[)>\]*]*)` +
		`|[(<\[](?i:blob|binary)[^)>\]]*[)>\]]|System\.Byte\[\]|\[object Object\]|#(NAME\?|REF!|VALUE!|ERROR!|NUM!|NULL!|DIV/0!)|[0-9][.,][0-9]+E\+[0-9]+|UkVEQUNURUQ=)$`)

	// hashPart is found in a hash that was cut short, quoted or wrapped.
	hashPart = regexp.MustCompile(`\$2[abxy]?\$[0-9]{2}\$|\$argon2(id|i|d)\$|pbkdf2[-_:]sha|^\$[156PHS]\$.{8}|^\{(?i:noop|bcrypt|s?sha[0-9]*|md5|crypt)\}`)
	// digestInHex may have a salt or parameters on either side.
	digestInHex = regexp.MustCompile(`^(\S*[:$.*]|0x|\\+x|md5)?[0-9a-fA-F]{32,}([:$.]\S*)?$`)
	// digestInBase64 has padding, or the length of a digest with a sign that no word has, or is very long.
	digestInBase64 = regexp.MustCompile(`^(\S*[:$.])?([\w+/-]{22,}==?|[\w+/-]{40,})([:$.]\S*)?$`)
	shortBase64    = regexp.MustCompile(`^[A-Za-z0-9+/]{22,}$`)
	// passphrase is words that are joined without spaces.
	passphrase = regexp.MustCompile(`^([A-Za-z][a-z]{1,15}[0-9]{0,4}[-_.]){3,}[A-Za-z0-9][a-z0-9]{0,15}$`)
)

func mayBeHash(text string) bool {
	mixedCase := text != strings.ToLower(text) && text != strings.ToUpper(text)
	return passhash.Resembles(text) || hashPart.MatchString(text) || digestInHex.MatchString(text) ||
		mixedCase && !passphrase.MatchString(text) &&
			(digestInBase64.MatchString(text) || shortBase64.MatchString(text) && strings.ContainsAny(text, "+/"))
}

// readPassword decides what the entry's password is. Taken for a password, a hash
// or a marker would let in whoever has seen the file, or can guess the marker.
func (r *reader) readPassword(e entry, row *contract.UserRow) (err error) {
	text := trim(e.password)
	stored, isHash := passhash.Recognize(text)
	switch {
	case isHash:
		row.Password, r.hashes = stored, true
	case text == "":
		row.NoPassword = e.emptyMeansNone
	case sqlNull.MatchString(text), noneMarker.MatchString(text):
		row.NoPassword = true
	case placeholder.MatchString(text):
		return errors.New("the password was masked or lost when the file was made: export it again, or write null for a user without a password")
	case e.salt != "":
		row.Password, err = r.firebase.hash(text, e.salt)
		r.hashes = true
	case e.mustBeHash:
		return errors.New("the password is given as a hash, but is of no kind that Portico can verify: " +
			"write null for a user without a password or, if these are plain passwords, name the column password")
	case mayBeHash(text):
		return errors.New("the password looks like a hash of a kind that Portico cannot verify: " +
			"write null for a user without a password or, if it is no hash, set it with `portico user add`")
	default:
		row.Password, r.clear = e.password, true
	}
	return err
}
