package argument

import (
	"regexp"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
)

const literalSpace = " \t\n\r\v\f"

// arrayStart begins an array's literal, which may state its bounds.
var arrayStart = regexp.MustCompile(`^\s*(?:(?:\[[-+\d:]+\]\s*)+=\s*)?\{`)

// literalValue is a part of a literal. It is text of any type, yet only NULL is null: an empty one is not.
func literalValue(text string) value.Value {
	if text == "" {
		return value.Value{Kind: value.String}
	}
	return value.Value{Kind: value.Untyped, Text: text}
}

// arrayLiteral rewrites each element of {a,"b"}. PostgreSQL checks the braces.
func (e encoder) arrayLiteral(t *Type, text string) (_ string, err error) {
	start := arrayStart.FindString(text)
	switch {
	case start == "":
		return "", t.misfit()
	case t.Element.Kind == Text || t.Element.Kind == JSON:
		return text, nil
	}
	dst, punctuation := []byte(start), "{}"+string(t.Delimiter)
	for rest, i := text[len(start):], 0; rest != ""; {
		if strings.IndexByte(punctuation+literalSpace, rest[0]) >= 0 {
			dst, rest = append(dst, rest[0]), rest[1:]
			continue
		}
		element, length := scanElement(rest, punctuation)
		if length == 0 {
			return "", t.misfit()
		}
		if element.Kind == value.Untyped && t.Element.Kind == Array && isSingle(element) {
			return "", t.misfit()
		}
		if dst, err = e.appendQuoted(dst, t.Element, element, "NULL"); err != nil {
			return "", inside(mpath.Segment{Index: i}, err)
		}
		rest, i = rest[length:], i+1
	}
	return string(dst), nil
}

// scanElement reads an array's element, quoted or not. Its length is 0 if it is malformed.
func scanElement(text, punctuation string) (element value.Value, length int) {
	var unescaped []byte
	quoted := text[0] == '"'
	if quoted {
		length, punctuation = 1, `"`
	}
	for ; length < len(text); length++ {
		switch c := text[length]; {
		case c == '\\' && length+1 < len(text):
			length++
		case quoted && c == '"':
			return literalValue(string(unescaped)), length + 1
		case c == '"':
			return element, 0
		case strings.IndexByte(punctuation, c) < 0:
		case strings.EqualFold(strings.TrimRight(text[:length], literalSpace), "null"):
			return element, length
		default:
			return literalValue(strings.TrimRight(string(unescaped), literalSpace)), length
		}
		unescaped = append(unescaped, text[length])
	}
	return element, 0
}

// splitRecord reads the range or row at the start of the text, in which nothing at all is null.
// It returns no parts if there is none.
func splitRecord(text, opening, closing string) (parts []value.Value, end int) {
	if text == "" || strings.IndexByte(opening, text[0]) < 0 {
		return nil, 0
	}
	var part []byte
	for i, start, quoted := 1, 1, false; i < len(text); i++ {
		switch c := text[i]; {
		case i+1 < len(text) && (c == '\\' || quoted && c == '"' && text[i+1] == '"'):
			i++
			part = append(part, text[i])
		case c == '"':
			quoted = !quoted
		case quoted || c != ',' && strings.IndexByte(closing, c) < 0:
			part = append(part, c)
		default:
			var v value.Value
			if i > start {
				v = literalValue(string(part))
			}
			if parts, part, start = append(parts, v), nil, i+1; c != ',' {
				return parts, i + 1
			}
		}
	}
	return nil, 0
}

// splitMultirange reads {[1,2),[3,4)}, or one range on its own.
func splitMultirange(text string) (ranges []value.Value, ok bool) {
	text = strings.TrimSpace(text)
	if !strings.HasPrefix(text, "{") {
		return []value.Value{literalValue(text)}, true
	}
	rest, ok := strings.CutSuffix(text[1:], "}")
	for rest = strings.TrimSpace(rest); ok && rest != ""; {
		_, end := splitRecord(rest, "[(", "])")
		if isPrefixFold(rest, "empty") {
			end = len("empty")
		}
		ranges, rest = append(ranges, literalValue(rest[:end])), strings.TrimSpace(rest[end:])
		if rest != "" {
			rest, ok = strings.CutPrefix(rest, ",")
			rest = strings.TrimSpace(rest)
		}
		ok = ok && end > 0
	}
	return ranges, ok
}
