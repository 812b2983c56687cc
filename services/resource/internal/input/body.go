package input

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/portico-api/portico/internal/fault"
)

func (v *Values) readBody(r *http.Request, maxBytes int64) error {
	body, err := readAll(r, maxBytes)
	if body == "" || err != nil {
		return err
	}
	if coding := r.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return fault.New(fault.UnsupportedMedia, "The body must not be compressed")
	}
	// A type that cannot be parsed is refused below, as an unknown one.
	mediaType, options, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	from, err := charsetNamed(options["charset"])
	if err != nil {
		return err
	}
	switch {
	case mediaType == "application/json", strings.HasSuffix(mediaType, "+json"):
		v.json, err = parseJSON(body, from)
	case mediaType == "application/x-www-form-urlencoded":
		v.form, err = parseForm(body, from)
	case mediaType == "multipart/form-data":
		v.form, err = parseMultipart(body, options["boundary"], from)
	default:
		err = fault.New(fault.UnsupportedMedia,
			"The Content-Type must be application/json, application/x-www-form-urlencoded or multipart/form-data")
	}
	return err
}

func readAll(r *http.Request, maxBytes int64) (string, error) {
	if r.Body == nil || r.Body == http.NoBody {
		return "", nil
	}
	var (
		body []byte
		err  error
	)
	if r.ContentLength <= maxBytes {
		body, err = io.ReadAll(io.LimitReader(r.Body, maxBytes+1))
	}
	_, cutOff := errors.AsType[*http.MaxBytesError](err)
	switch {
	case cutOff, r.ContentLength > maxBytes, int64(len(body)) > maxBytes:
		return "", fault.New(fault.TooLarge, "The body is larger than %d bytes", maxBytes)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return "", fault.Wrap(err, fault.Timeout, "The body did not arrive in time")
	case err != nil:
		return "", fault.Wrap(err, fault.Invalid, "The body is incomplete")
	default:
		return string(body), nil
	}
}

// parseMultipart reads a file as it does any field: as text.
func parseMultipart(body, boundary string, from *charset) (fields, error) {
	var form fields
	for reader := multipart.NewReader(strings.NewReader(body), boundary); ; {
		part, err := reader.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF means that the body was cut off
			return form, nil
		}
		var text []byte
		if err == nil {
			text, err = io.ReadAll(part)
		}
		if err != nil {
			return nil, fault.New(fault.Invalid, "The body is not a complete multipart form")
		}
		if form, err = form.with(part.FormName(), string(text), from); err != nil {
			return nil, err
		}
	}
}

// charset is an encoding that the caller has declared. Nil is UTF-8.
type charset struct{ encoding encoding.Encoding }

func charsetNamed(name string) (*charset, error) {
	if name == "" || strings.EqualFold(name, "utf-8") || strings.EqualFold(name, "utf8") {
		return nil, nil
	}
	known, err := htmlindex.Get(name)
	if err != nil {
		return nil, fault.New(fault.UnsupportedMedia, "The charset of the body is unknown: send UTF-8")
	}
	return &charset{known}, nil
}

func (c *charset) decode(text string) string {
	if c == nil {
		return text
	}
	decoded, err := c.encoding.NewDecoder().String(text)
	if err != nil {
		return text // and is judged as UTF-8
	}
	return decoded
}
