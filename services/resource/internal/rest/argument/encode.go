package argument

import (
	"encoding/hex"
	"errors"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
)

// Misfit is the problem of a value that its type does not hold.
const Misfit = "has a value that does not fit its type or size"

// ErrTooLarge stops a value whose text is over the limit.
var ErrTooLarge = errors.New("the value is too large")

// Error is the refusal of a value. It holds none of the value, which may be secret.
type Error struct {
	// Path leads to the refused part, as in [2].born.
	Path string
	// Problem completes "The parameter x …".
	Problem string
	// Ambiguous is set for a date whose day and month could be swapped.
	Ambiguous bool
}

func (e *Error) Error() string { return strings.TrimSpace(e.Path + " " + e.Problem) }

func refuse(problem string) error { return &Error{Problem: problem} }

func (t *Type) misfit() error { return refuse(strings.TrimSuffix(Misfit+": "+t.Advice(), ": ")) }

// inside places a refusal in an element or a member.
func inside(segment mpath.Segment, err error) error {
	if refusal, ok := errors.AsType[*Error](err); ok {
		if segment.Key != "" {
			refusal.Path = "." + segment.Key + refusal.Path
		} else {
			refusal.Path = "[" + strconv.Itoa(segment.Index) + "]" + refusal.Path
		}
	}
	return err
}

// Encode returns the value in PostgreSQL's text form, or nil for NULL. Its error is an
// *Error, or ErrTooLarge once the text has passed maxBytes.
func (t *Type) Encode(v value.Value, maxBytes int) ([]byte, error) {
	text, null, err := encoder{maxBytes: maxBytes}.encode(t, v)
	if null || err != nil {
		return nil, err
	}
	return []byte(text), nil
}

type encoder struct {
	maxBytes int
	// verbatim is set for a Part, which PostgreSQL reads as it was sent. What
	// would have to be rewritten to be read rightly is refused.
	verbatim bool
}

func (e encoder) encode(t *Type, v value.Value) (text string, null bool, err error) {
	switch file := v.Field.File(); {
	case t.ReadsAll() && v.Field.Repeated():
	case t.Kind == Bytes && file.Unchosen():
		return "", true, nil
	case t.Kind == Bytes && file != nil:
		return e.file(file)
	case t.Kind != Array && t.Kind != Composite && v.Field.HoldsBinary():
		return "", false, refuse(value.NotText)
	case v.Kind == value.Null, v.Kind == value.Untyped && v.Blank() && !t.mayBeEmpty():
		return "", true, nil
	}
	switch t.Kind {
	case Array:
		text, err = e.array(t, v)
	case Range:
		text, err = e.rangeOf(t, v)
	case Multirange:
		text, err = e.multirange(t, v)
	case Composite:
		text, err = e.composite(t, v)
	case JSON:
		if text = v.Text; v.Kind == value.String {
			text = string(v.AppendJSON(nil))
		}
	default:
		text, err = e.scalar(t, v)
	}
	if err == nil && t.Parts != nil {
		err = e.checkParts(t, text)
	}
	if err == nil && len(text) > e.maxBytes {
		err = ErrTooLarge
	}
	return text, false, err
}

func (e encoder) file(file *value.File) (text string, null bool, err error) {
	if hex.EncodedLen(len(file.Data)) > e.maxBytes {
		return "", false, ErrTooLarge
	}
	return string(hex.AppendEncode([]byte(`\x`), []byte(file.Data))), false, nil
}

// checkParts refuses a text, or JSON, that the statement's own casts would misread.
func (e encoder) checkParts(t *Type, text string) error {
	document, _ := embeddedJSON(text)
	e.verbatim = true
	for _, part := range t.Parts {
		whole := document
		if len(part.Path) == 0 && t.Kind != JSON && part.Type.Kind != Composite {
			whole = value.Value{Kind: value.Untyped, Text: text}
		}
		if err := e.checkPart(part.Type, whole, part.Path); err != nil {
			return err
		}
	}
	return nil
}

func (e encoder) checkPart(t *Type, v value.Value, path []mpath.Segment) error {
	if len(path) == 0 {
		_, _, err := e.encode(t, v)
		return err
	}
	if key := path[0].Key; key != "" {
		member, _ := v.Member(key, false)
		return inside(path[0], e.checkPart(t, member, path[1:]))
	}
	i := 0
	for element := range v.Elements() {
		if err := e.checkPart(t, element, path[1:]); err != nil {
			return inside(mpath.Segment{Index: i}, err)
		}
		i++
	}
	return nil
}
