// Package form reads the bodies of the login routes.
package form

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/access/guard"
	"github.com/portico-api/portico/services/resource/internal/gateway"
)

// MaxBytes is the size of the largest form that holds no token.
const MaxBytes = 16 << 10

// Fields is the fields of a request's body. One that is empty counts as absent.
type Fields map[string]string

// Read returns the named fields of the body, which is a form or a JSON object. The
// query string is not read: a password there would end up in access logs.
func Read(x gateway.Exchange, maxBytes int64, names ...string) (Fields, error) {
	given, err := readBody(x.Request, http.MaxBytesReader(x.Writer, x.Request.Body, maxBytes), maxBytes, names)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(names, given.Has) && slices.ContainsFunc(names, x.Request.URL.Query().Has) {
		return nil, fault.New(fault.Invalid, wanted+"in the URL")
	}
	fields := make(Fields, len(names))
	for _, name := range names {
		if len(given[name]) > 1 {
			return nil, fault.New(fault.Invalid, "The body has the field %s more than once", name)
		}
		fields[name] = guard.AsText(given.Get(name))
	}
	return fields, nil
}

const wanted = "Send the fields in the body, as a form (application/x-www-form-urlencoded) or as application/json, not "

func readBody(r *http.Request, limited io.Reader, maxBytes int64, names []string) (url.Values, error) {
	body, err := io.ReadAll(limited)
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	text := bytes.TrimLeft(body, "\ufeff \t\r\n")
	switch {
	case err != nil:
	case len(body) == 0:
		return nil, nil
	// `curl -d` calls any body a form.
	case mediaType == "application/json", mediaType == "application/x-www-form-urlencoded" && bytes.HasPrefix(text, []byte("{")):
		return parseJSON(text, names)
	case mediaType == "application/x-www-form-urlencoded", mediaType == "multipart/form-data":
		r.Body = io.NopCloser(bytes.NewReader(body))
		if err = r.ParseForm(); err == nil {
			err = r.ParseMultipartForm(maxBytes)
		}
		if err == nil || errors.Is(err, http.ErrNotMultipart) {
			return r.PostForm, nil
		}
	case mediaType == "":
		return nil, fault.New(fault.Invalid, wanted+"without a Content-Type")
	default:
		return nil, fault.New(fault.Invalid, wanted+"as %.100s", mediaType)
	}
	return nil, fault.New(fault.Invalid, "The body must be a form or JSON, of at most %d KiB", maxBytes>>10)
}

// parseJSON returns the named members. Each must be a string or null: a number
// may have lost a password's leading zeros before it was sent.
func parseJSON(text []byte, names []string) (url.Values, error) {
	if !utf8.Valid(text) || !json.Valid(text) || text[0] != '{' {
		return nil, fault.New(fault.Invalid, "The body is not a JSON object in UTF-8")
	}
	given := url.Values{}
	for name, raw := range value.FromJSON(string(text)).Members() {
		if !slices.Contains(names, name) {
			continue
		}
		var member string
		if err := json.Unmarshal([]byte(raw), &member); err != nil {
			return nil, fault.New(fault.Invalid, "The field %s must be a JSON string: put its value in quotes", name)
		}
		given.Add(name, member)
	}
	return given, nil
}

// ReadRequired is Read for a small form whose fields must all be there.
func ReadRequired(x gateway.Exchange, names ...string) (Fields, error) {
	fields, err := Read(x, MaxBytes, names...)
	if err != nil {
		return nil, err
	}
	return fields, fields.Require(names...)
}

// Require names the first of the fields that is missing.
func (f Fields) Require(names ...string) error {
	for _, name := range names {
		if f[name] == "" {
			return fault.New(fault.Invalid, "The body needs the field %s, once", name)
		}
	}
	return nil
}
