package argument

import (
	"encoding/json"
	"iter"
	"strconv"
	"strings"
)

// Leaves yields the single values in a text that Encode has written, each with its type.
// JSON, also in a text, yields itself and then each of its strings and numbers.
func (t *Type) Leaves(text string) iter.Seq2[*Type, string] {
	return func(yield func(*Type, string) bool) { t.walk(text, yield) }
}

func (t *Type) walk(text string, yield func(*Type, string) bool) bool {
	switch t.Kind {
	case Array:
		return t.walkArray(text, yield)
	case Composite:
		attributes, _ := splitRecord(text, "(", ")")
		for i, attribute := range attributes[:min(len(attributes), len(t.Fields))] {
			if !t.Fields[i].Type.walk(attribute.Text, yield) {
				return false
			}
		}
		return true
	case JSON, Text:
		return yield(t, text) && t.walkJSON(text, yield)
	default:
		return yield(t, text)
	}
}

func (t *Type) walkArray(text string, yield func(*Type, string) bool) bool {
	punctuation := "{}" + string(t.Delimiter)
	for rest := text[len(arrayStart.FindString(text)):]; ; {
		if rest = strings.TrimLeft(rest, punctuation+literalSpace); rest == "" {
			return true
		}
		element, length := scanElement(rest, punctuation)
		if length == 0 {
			return true
		}
		if !t.Element.walk(element.Text, yield) {
			return false
		}
		rest = rest[length:]
	}
}

func (t *Type) walkJSON(text string, yield func(*Type, string) bool) bool {
	if t.Kind != JSON {
		if _, ok := embeddedJSON(text); !ok {
			return true
		}
		t = &Type{Kind: JSON, Parts: t.Parts}
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	for {
		token, err := decoder.Token()
		if err != nil {
			return true
		}
		var leaf string
		switch token := token.(type) {
		case string:
			leaf = token
		case json.Number:
			leaf = token.String()
		case bool:
			leaf = strconv.FormatBool(token)
		default:
			continue
		}
		if !yield(t, leaf) {
			return false
		}
	}
}
