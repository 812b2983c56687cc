// Package input reads a request's parameters from its query string and its body.
// All text that it hands on is UTF-8 without NUL, which PostgreSQL cannot store.
// Only the Data of a value.File may hold any bytes.
package input

import (
	"fmt"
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
	// wholeBody is set for a request that reads $*.
	wholeBody bool
}

// Read takes in the query string and the whole body, which may have up to
// maxBodyBytes. Its error is a *fault.Error.
func Read(r *http.Request, maxBodyBytes int64) (Values, error) { return read(r, maxBodyBytes, false) }

// ReadWhole is Read for a request that uses its body as one value. The body must be
// JSON, and may be an array.
func ReadWhole(r *http.Request, maxBodyBytes int64) (Values, error) {
	return read(r, maxBodyBytes, true)
}

func read(r *http.Request, maxBodyBytes int64, wholeBody bool) (Values, error) {
	if strings.HasPrefix(r.URL.RawQuery, "{") || strings.HasPrefix(r.URL.RawQuery, "%7B%22") {
		return Values{}, fault.New(fault.Invalid, "The query string is JSON: write it as name=value&name=value")
	}
	query, err := parseForm(r.URL.RawQuery, nil)
	if err != nil {
		return Values{}, err
	}
	values := Values{query: query, wholeBody: wholeBody}
	err = values.readBody(r, maxBodyBytes)
	return values, err
}

// Get returns a parameter. The body wins over the query string.
func (v *Values) Get(path mpath.Path) value.Value {
	found, _ := v.find(path)
	return found
}

// Has reports whether the request has the parameter, even as null or empty.
func (v *Values) Has(path mpath.Path) bool {
	found, ok := v.find(path)
	return ok && !found.Field.File().Unchosen()
}

// HasBinary reports whether the request has a file that is not text.
func (v *Values) HasBinary() bool { return v.form.root.HoldsBinary() }

func (v *Values) find(path mpath.Path) (value.Value, bool) {
	if path.Name == mpath.WholeBody {
		return v.json, v.json.Kind != value.Null
	}
	if root, ok := v.json.Member(path.Name, false); ok {
		if found, ok := root.At(path.Segments, false); ok {
			return found, true
		}
	}
	if found, ok := v.form.get(path); ok {
		return found, true
	}
	return v.query.get(path)
}

// Invalid is the error for a parameter; problem completes "The parameter x …".
func Invalid(name, problem string) *fault.Error {
	invalid := fault.New(fault.Invalid, "The parameter %.100s %s", name, problem)
	invalid.Fields = []fault.Field{{Name: fmt.Sprintf("%.100s", name), Message: invalid.Message}}
	return invalid
}

// CheckText refuses a parameter that is not text.
func CheckText(name, text string) error {
	switch {
	case strings.Contains(text, "\x00"):
		return Invalid(name, "holds a NUL character")
	case !utf8.ValidString(text):
		return Invalid(name, value.NotText)
	default:
		return nil
	}
}
