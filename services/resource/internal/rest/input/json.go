package input

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/format/textfile"
)

const maxJSONDepth = 64

// isUTF16 recognizes JSON as Windows tools save it, which its first bytes show beyond doubt.
func isUTF16(body string) bool {
	return len(body) >= 2 && (body[0] >= 0xfe && body[1] >= 0xfe || body[0] == 0 || body[1] == 0)
}

func parseJSON(body string, from *charset, mayBeArray bool) (value.Value, error) {
	if isUTF16(body) {
		if text, err := textfile.Decode([]byte(body)); err == nil {
			body, from = text, nil
		}
	}
	if marked, ok := strings.CutPrefix(body, "\ufeff"); ok {
		body, from = marked, nil
	}
	body, ok := from.decode(body)
	if !ok {
		return value.Value{}, fault.New(fault.Invalid, "The body is not in the charset that its Content-Type names: send UTF-8")
	}
	if !utf8.ValidString(body) {
		return value.Value{}, fault.New(fault.Invalid, "The body is not UTF-8: send UTF-8, or name its charset in the Content-Type")
	}
	if data := []byte(body); !json.Valid(data) {
		return value.Value{}, malformed(data)
	}
	document := value.FromJSON(body)
	switch {
	case mayBeArray && document.Kind == value.Array:
		if problem := inspect(document.Text, 0); problem != "" {
			return value.Value{}, fault.New(fault.Invalid, "The body %s", problem)
		}
	case mayBeArray && document.Kind != value.Object:
		return value.Value{}, fault.New(fault.Invalid, "The body must be a JSON object or array")
	case document.Kind != value.Object:
		return value.Value{}, fault.New(fault.Invalid, "The body must be a JSON object, whose members are the parameters")
	}
	for name, member := range document.Members() {
		if problem := inspect(member, 1); problem != "" {
			return value.Value{}, Invalid(name, problem)
		}
	}
	return document, nil
}

// malformed gives the place of the error, and none of the text, which may be secret.
func malformed(data []byte) error {
	line := 1
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
		line += strings.Count(string(data[:max(0, syntax.Offset-1)]), "\n")
	}
	return fault.New(fault.Invalid, "The body is not valid JSON, on line %d", line)
}

// inspect finds what is valid JSON, yet too deep or no text.
func inspect(member string, depth int) (problem string) {
	inString := false
	for i := 0; i < len(member); i++ {
		switch c := member[i]; {
		case c == '"':
			inString = !inString
		case c == '\\' && member[i+1] == 'u':
			r := escapedUnit(member[i:])
			if r == 0 {
				return "holds a NUL character"
			}
			if utf16.IsSurrogate(r) {
				if i += len(`\u0000`); utf16.DecodeRune(r, escapedUnit(member[i:])) == utf8.RuneError {
					return "holds half of a surrogate pair"
				}
			}
		case c == '\\':
			i++
		case inString:
		case c == '[', c == '{':
			if depth++; depth > maxJSONDepth {
				return fmt.Sprintf("is nested more than %d deep", maxJSONDepth)
			}
		case c == ']', c == '}':
			depth--
		}
	}
	return ""
}

// escapedUnit reads the \uXXXX at the start of text, or returns U+FFFD.
func escapedUnit(text string) rune {
	digits, ok := strings.CutPrefix(text, `\u`)
	if !ok {
		return utf8.RuneError
	}
	unit, _ := strconv.ParseUint(digits[:4], 16, 16) // the JSON is valid
	return rune(unit)
}
