package gateway

import (
	"encoding/json"
	"errors"
	"mime"
	"net/http"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/httpserve"
	"github.com/portico-api/portico/services/resource/internal/access/guard"
)

const (
	maxFormBytes = 16 << 10
	// maxOAuthFormBytes has room for the longest token.
	maxOAuthFormBytes = contract.MaxCredentialBytes + maxFormBytes
)

// form is the fields of a request's body. One that is empty counts as absent.
type form map[string]string

// readForm returns the named fields of the body. The query string is not read:
// a password there would end up in access logs.
func readForm(x exchange, maxBytes int64, names ...string) (form, error) {
	x.r.Body = http.MaxBytesReader(x.w, x.r.Body, maxBytes)
	err := x.r.ParseForm()
	if err == nil {
		err = x.r.ParseMultipartForm(maxBytes)
	}
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return nil, fault.New(fault.Invalid, "The body must be a form of at most %d KiB", maxBytes>>10)
	}
	if !slices.ContainsFunc(names, x.r.PostForm.Has) {
		if err := explainNoFields(x.r, names); err != nil {
			return nil, err
		}
	}
	fields := make(form, len(names))
	for _, name := range names {
		if len(x.r.PostForm[name]) > 1 {
			return nil, fault.New(fault.Invalid, "The form in the body has the field %s more than once", name)
		}
		fields[name] = guard.AsText(x.r.PostForm.Get(name))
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

// readRequired is readForm for a small form whose fields must all be there.
func readRequired(x exchange, names ...string) (form, error) {
	fields, err := readForm(x, maxFormBytes, names...)
	if err != nil {
		return nil, err
	}
	return fields, fields.require(names...)
}

func (f form) require(names ...string) error {
	for _, name := range names {
		if f[name] == "" {
			return fault.New(fault.Invalid, "The form in the body needs the field %s, once", name)
		}
	}
	return nil
}

// writeJSON sends an answer that no cache may keep.
func writeJSON[Body any](x exchange, status int, body Body) {
	encoded, _ := json.Marshal(body) // strings and numbers always encode
	header := x.w.Header()
	header.Set("Content-Type", "application/json")
	header.Set("Cache-Control", "no-store")
	header.Set("Pragma", "no-cache")
	httpserve.SetWriteDeadline(x.w, len(encoded))
	x.w.WriteHeader(status)
	_, _ = x.w.Write(append(encoded, '\n')) // a failed write means that the caller has gone
}
