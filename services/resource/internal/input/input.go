// Package input reads a request's parameters from its query string and its body.
// All text that it hands on is UTF-8 without NUL, which PostgreSQL cannot store.
package input

import (
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
)

// maxFields bounds a query string, and a form.
const maxFields = 1000

// Values are the parameters of one request.
type Values struct {
	query, form fields
	json        value.Value
}

// Read takes in the query string and the whole body, which may have up to
// maxBodyBytes. Its error is a *fault.Error.
func Read(r *http.Request, maxBodyBytes int64) (Values, error) {
	query, err := parseForm(r.URL.RawQuery, nil)
	if err != nil {
		return Values{}, err
	}
	values := Values{query: query}
	err = values.readBody(r, maxBodyBytes)
	return values, err
}

// Get returns a parameter. The body wins over the query string.
func (v *Values) Get(path mpath.Path) value.Value {
	if root, ok := v.json.Member(path.Name, false); ok {
		if found, ok := root.At(path.Segments, false); ok {
			return found
		}
	}
	name := path.Parameter()
	if found, ok := v.form.get(name); ok {
		return found
	}
	found, _ := v.query.get(name)
	return found
}

// Invalid is the error for a parameter; problem completes "The parameter x …".
func Invalid(name, problem string) *fault.Error {
	return fault.New(fault.Invalid, "The parameter %.100s %s", name, problem)
}

// CheckText refuses a parameter that is not text.
func CheckText(name, text string) error {
	switch {
	case strings.Contains(text, "\x00"):
		return Invalid(name, "holds a NUL character")
	case !utf8.ValidString(text):
		return Invalid(name, "is not UTF-8 text")
	default:
		return nil
	}
}

type field struct{ name, text string }

type fields []field

// get returns the first field of that name.
func (f fields) get(name string) (value.Value, bool) {
	for _, candidate := range f {
		if candidate.name == name {
			return value.Value{Kind: value.Untyped, Text: candidate.text}, true
		}
	}
	return value.Value{}, false
}

func (f fields) with(name, text string, from *charset) (fields, error) {
	if len(f) == maxFields {
		return nil, fault.New(fault.Invalid, "The request has more than %d parameters", maxFields)
	}
	name, text = from.decode(name), from.decode(text)
	if CheckText("", name) != nil {
		return nil, fault.New(fault.Invalid, "The name of a parameter is not UTF-8 text")
	}
	return append(f, field{name, text}), CheckText(name, text)
}

// parseForm differs from url.ParseQuery in that a semicolon is text, and in that
// its errors name the parameter.
func parseForm(encoded string, from *charset) (fields, error) {
	var form fields
	for pair := range strings.SplitSeq(encoded, "&") {
		if pair == "" {
			continue
		}
		escapedName, escapedText, _ := strings.Cut(pair, "=")
		name, nameErr := url.QueryUnescape(escapedName)
		text, err := url.QueryUnescape(escapedText)
		if nameErr != nil || err != nil {
			return nil, Invalid(escapedName, "has a malformed escape: write % as %25")
		}
		if form, err = form.with(name, text, from); err != nil {
			return nil, err
		}
	}
	return form, nil
}
