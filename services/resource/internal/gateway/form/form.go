// Package form reads the bodies of the login routes.
package form

import (
	"errors"
	"mime"
	"net/http"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/access/guard"
	"github.com/portico-api/portico/services/resource/internal/gateway"
)

// MaxBytes is the size of the largest form that holds no token.
const MaxBytes = 16 << 10

// Fields is the fields of a request's body. One that is empty counts as absent.
type Fields map[string]string

// Read returns the named fields of the body. The query string is not read:
// a password there would end up in access logs.
func Read(x gateway.Exchange, maxBytes int64, names ...string) (Fields, error) {
	x.Request.Body = http.MaxBytesReader(x.Writer, x.Request.Body, maxBytes)
	err := x.Request.ParseForm()
	if err == nil {
		err = x.Request.ParseMultipartForm(maxBytes)
	}
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return nil, fault.New(fault.Invalid, "The body must be a form of at most %d KiB", maxBytes>>10)
	}
	if !slices.ContainsFunc(names, x.Request.PostForm.Has) {
		if err := explainNoFields(x.Request, names); err != nil {
			return nil, err
		}
	}
	fields := make(Fields, len(names))
	for _, name := range names {
		if len(x.Request.PostForm[name]) > 1 {
			return nil, fault.New(fault.Invalid, "The form in the body has the field %s more than once", name)
		}
		fields[name] = guard.AsText(x.Request.PostForm.Get(name))
	}
	return fields, nil
}

// explainNoFields says where the fields are, if they were sent in another way than as a form.
func explainNoFields(r *http.Request, names []string) error {
	const wanted = "Send the fields in the body as a form (application/x-www-form-urlencoded), not "
	for key := range r.PostForm {
		// `curl -d` calls any body a form.
		if strings.HasPrefix(strings.TrimSpace(key), "{") {
			return fault.New(fault.Invalid, wanted+"as JSON")
		}
	}
	switch mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); {
	case slices.ContainsFunc(names, r.URL.Query().Has):
		return fault.New(fault.Invalid, wanted+"in the URL")
	case r.ContentLength == 0, mediaType == "application/x-www-form-urlencoded", mediaType == "multipart/form-data":
		return nil
	case mediaType == "":
		return fault.New(fault.Invalid, wanted+"without a Content-Type")
	default:
		return fault.New(fault.Invalid, wanted+"as %.100s", mediaType)
	}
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
			return fault.New(fault.Invalid, "The form in the body needs the field %s, once", name)
		}
	}
	return nil
}
