// Package input reads a request's parameters from its query string and its body.
// All text that it hands on is UTF-8 without NUL, which PostgreSQL cannot store.
package input

import (
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
)

// Values are the parameters of one request.
type Values struct {
	query, form form
	json        value.Value
}

// Read takes in the query string and the whole body, which may have up to
// maxBodyBytes. Its error is a *fault.Error.
func Read(r *http.Request, maxBodyBytes int64) (Values, error) {
	if strings.HasPrefix(r.URL.RawQuery, "{") || strings.HasPrefix(r.URL.RawQuery, "%7B%22") {
		return Values{}, fault.New(fault.Invalid, "The query string is JSON: write it as name=value&name=value")
	}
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
	if found, ok := v.form.get(path); ok {
		return found
	}
	found, _ := v.query.get(path)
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
