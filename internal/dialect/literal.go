package dialect

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/dialect/mpath"
)

// literalTemplate reads the text and the variables of a SQL string token.
func (c *compiler) literalTemplate(token string) Template {
	var b templateBuilder
	escapes := token[0] == 'e' || token[0] == 'E'
	for text := token[strings.IndexByte(token, '\'')+1 : len(token)-1]; text != ""; {
		path, n := mpath.Scan(text)
		switch {
		case n > 0 && !c.isJSONPath(path):
			b.add(Part{Variable: &path})
		case strings.HasPrefix(text, "''"):
			b.literal, n = append(b.literal, '\''), 2
		case text[0] == '\'':
			n = len(continuation.FindString(text))
		case escapes && text[0] == '\\':
			b.literal, n = appendEscape(b.literal, text)
		default:
			b.literal, n = append(b.literal, text[0]), 1
		}
		text = text[n:]
	}
	return b.finish()
}

var (
	// continuation is the gap in a string that goes on after a line break.
	continuation  = regexp.MustCompile(`^'(?:--[^\r\n]*|[^'])*'`)
	jsonPathIndex = regexp.MustCompile(`^(\d+|last(-\d+)?)$`)
	numericEscape = regexp.MustCompile(`^\\(?:([0-7]{1,3})|x([[:xdigit:]]{1,2})|` +
		`u([dD][89abAB][[:xdigit:]]{2})\\u([[:xdigit:]]{4})|u([[:xdigit:]]{4})|U([[:xdigit:]]{8}))`)
)

// isJSONPath tells PostgreSQL's '$[0].name' from the result of a step.
func (c *compiler) isJSONPath(path mpath.Path) bool {
	return c.earlier[path.Step] == nil && jsonPathIndex.MatchString(path.Step)
}

// appendEscape decodes the backslash escape at the start of an E string's text.
func appendEscape(dst []byte, text string) (decoded []byte, length int) {
	match := numericEscape.FindStringSubmatch(text)
	if match == nil {
		if i := strings.IndexByte("bfnrt", text[1]); i >= 0 {
			return append(dst, "\b\f\n\r\t"[i]), 2
		}
		return append(dst, text[1]), 2
	}
	number := func(digits string, base int) rune {
		n, _ := strconv.ParseInt(digits, base, 32) // out of range, it ends as U+FFFD
		return rune(n)
	}
	switch {
	case match[1] != "":
		dst = append(dst, byte(number(match[1], 8)&0xff))
	case match[2] != "":
		dst = append(dst, byte(number(match[2], 16)&0xff))
	case match[3] != "":
		dst = utf8.AppendRune(dst, utf16.DecodeRune(number(match[3], 16), number(match[4], 16)))
	default:
		dst = utf8.AppendRune(dst, number(match[5]+match[6], 16))
	}
	return dst, len(match[0])
}
