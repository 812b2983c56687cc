package argument

import (
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
)

// maxDimensions is PostgreSQL's limit.
const maxDimensions = 6

// embeddedJSON reads the array or object that a text holds.
func embeddedJSON(text string) (value.Value, bool) {
	if start := strings.TrimLeft(text, " \t\r\n"); start == "" || start[0] != '[' && start[0] != '{' || !json.Valid([]byte(text)) {
		return value.Value{}, false
	}
	return value.FromJSON(text), true
}

// listOf returns the elements of a JSON array, or of a field that is repeated or has brackets.
func listOf(v value.Value) (iter.Seq[value.Value], bool) {
	if v.Field.Repeated() || v.Field != nil && v.Composite() {
		return v.Field.All(), v.Field.IsList()
	}
	return v.Elements(), v.Kind == value.Array
}

// isSingle reports whether an array takes the value as its one element, as in ?ids=1.
func isSingle(v value.Value) bool {
	if v.Field.Repeated() || v.Composite() || v.Kind != value.Untyped && v.Field == nil {
		return false
	}
	return !arrayStart.MatchString(v.Text)
}

func (e encoder) array(t *Type, v value.Value) (string, error) {
	if t.Element.Kind == Bytes && v.Field.File() != nil {
		text, _, err := e.appendArray(nil, t, v.Field.All(), 1)
		return string(text), err
	}
	if embedded, ok := embeddedJSON(v.Text); ok && v.Kind == value.Untyped && !v.Field.Repeated() && embedded.Kind == value.Array {
		v = embedded
	}
	elements, ok := listOf(v)
	switch {
	case ok:
	case isSingle(v):
		if kind := t.Element.Kind; strings.Contains(v.Text, ",") && (kind == Integer || kind == Decimal) {
			return "", t.misfit()
		}
		elements = slices.Values([]value.Value{v})
	case v.Field != nil && v.Composite():
		return "", t.misfit()
	default:
		return e.arrayLiteral(t, v.Text)
	}
	text, _, err := e.appendArray(nil, t, elements, 1)
	return string(text), err
}

// appendArray also returns the number of dimensions, which all elements must share.
func (e encoder) appendArray(dst []byte, t *Type, elements iter.Seq[value.Value], depth int) (_ []byte, dimensions int, err error) {
	if depth > maxDimensions {
		return nil, 0, refuse(fmt.Sprintf("has more than %d dimensions", maxDimensions))
	}
	holdsLists := slices.Contains([]Kind{JSON, Array, Range, Multirange}, t.Element.Kind)
	dst = append(dst, '{')
	i := 0
	for element := range elements {
		if i > 0 {
			dst = append(dst, t.Delimiter)
		}
		inner := 0
		if element.Kind == value.Array && !holdsLists {
			dst, inner, err = e.appendArray(dst, t, element.Elements(), depth+1)
		} else {
			dst, err = e.appendQuoted(dst, t.Element, element, "NULL")
		}
		if err != nil {
			return nil, 0, inside(mpath.Segment{Index: i}, err)
		}
		if i++; i > 1 && inner != dimensions {
			return nil, 0, refuse("mixes elements of different depths: nest them all alike")
		}
		dimensions = inner
	}
	return append(dst, '}'), dimensions + 1, nil
}

// appendQuoted appends a value as an element, a bound or an attribute.
func (e encoder) appendQuoted(dst []byte, t *Type, v value.Value, null string) ([]byte, error) {
	text, isNull, err := e.encode(t, v)
	switch {
	case err != nil:
		return nil, err
	case len(dst)+len(text) > e.maxBytes:
		return nil, ErrTooLarge
	case isNull:
		return append(dst, null...), nil
	}
	dst = append(dst, '"')
	for _, c := range []byte(text) {
		if c == '"' || c == '\\' {
			dst = append(dst, '\\')
		}
		dst = append(dst, c)
	}
	return append(dst, '"'), nil
}

func (e encoder) multirange(t *Type, v value.Value) (string, error) {
	ranges, ok := listOf(v)
	if !ok {
		texts, ok := splitMultirange(v.Text)
		if !ok {
			return "", t.misfit()
		}
		ranges = slices.Values(texts)
	}
	var (
		text []byte
		i    int
	)
	for element := range ranges {
		encoded, err := e.rangeOf(t.Element, element)
		if err != nil {
			return "", inside(mpath.Segment{Index: i}, err)
		}
		if text, i = append(append(text, ','), encoded...), i+1; len(text) > e.maxBytes {
			return "", ErrTooLarge
		}
	}
	return "{" + string(text[min(1, len(text)):]) + "}", nil
}

func (e encoder) rangeOf(t *Type, v value.Value) (string, error) {
	text := strings.TrimSpace(v.Text)
	if strings.EqualFold(text, "empty") {
		return text, nil
	}
	bounds, end := splitRecord(text, "[(", "])")
	if len(bounds) != 2 || end != len(text) {
		return "", t.misfit()
	}
	dst, err := e.appendQuoted([]byte{text[0]}, t.Element, bounds[0], "")
	if err == nil {
		dst, err = e.appendQuoted(append(dst, ','), t.Element, bounds[1], "")
	}
	return string(dst) + text[end-1:], err
}

func (e encoder) composite(t *Type, v value.Value) (string, error) {
	attributes, err := e.attributes(t, v)
	if err != nil {
		return "", err
	}
	dst := []byte{'('}
	for i, field := range t.Fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		if dst, err = e.appendQuoted(dst, field.Type, attributes[i], ""); err != nil {
			return "", inside(mpath.Segment{Key: field.Name}, err)
		}
	}
	return string(dst) + ")", nil
}

// attributes returns a value for each field of the type, from an object or a row's literal.
func (e encoder) attributes(t *Type, v value.Value) ([]value.Value, error) {
	if embedded, ok := embeddedJSON(v.Text); ok && v.Kind == value.Untyped {
		v = embedded
	}
	if v.Kind != value.Object {
		text := strings.TrimSpace(v.Text)
		attributes, end := splitRecord(text, "(", ")")
		if len(attributes) != max(1, len(t.Fields)) || end != len(text) {
			return nil, t.misfit()
		}
		return attributes, nil
	}
	attributes := make([]value.Value, len(t.Fields))
	for name, member := range v.Members() {
		i := slices.IndexFunc(t.Fields, func(field Field) bool { return field.Name == name })
		switch {
		case i < 0 && e.verbatim: // jsonb_populate_record is asked to pick its members
		case i < 0:
			return nil, inside(mpath.Segment{Key: name}, refuse("is no attribute of its type: check its name, or leave it out"))
		case v.Field != nil:
			attributes[i], _ = v.Member(name, false)
		default:
			attributes[i] = value.FromJSON(member)
		}
	}
	return attributes, nil
}
