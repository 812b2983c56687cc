package input

import (
	"errors"
	"io"
	"mime"
	"net/http"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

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
		v.json, err = parseJSON(body, from, v.wholeBody)
	case mediaType == "application/x-www-form-urlencoded":
		err = v.readURLEncoded(body, from)
	case v.wholeBody:
		err = needsJSON()
	case mediaType == "multipart/form-data":
		v.form, err = parseMultipart(body, options["boundary"], from)
	default:
		err = fault.New(fault.UnsupportedMedia,
			"The Content-Type must be application/json, application/x-www-form-urlencoded or multipart/form-data")
	}
	return err
}

func needsJSON() error {
	return fault.New(fault.UnsupportedMedia, "This endpoint takes only JSON: send it as application/json")
}

func readAll(r *http.Request, maxBytes int64) (string, error) {
	if r.Body == nil || r.Body == http.NoBody {
		return "", nil
	}
	var (
		body strings.Builder
		err  error
	)
	if r.ContentLength <= maxBytes {
		body.Grow(int(max(0, r.ContentLength)))
		_, err = io.CopyBuffer(&body, io.LimitReader(r.Body, maxBytes+1), copyBuffer(r.ContentLength))
	}
	_, cutOff := errors.AsType[*http.MaxBytesError](err)
	switch {
	case cutOff, r.ContentLength > maxBytes, int64(body.Len()) > maxBytes:
		return "", fault.New(fault.TooLarge, "The body is larger than %d bytes", maxBytes)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return "", fault.Wrap(err, fault.Timeout, "The body did not arrive in time")
	case err != nil:
		return "", fault.Wrap(err, fault.Invalid, "The body is incomplete")
	default:
		return body.String(), nil
	}
}

// copyBuffer spares a small body the 32 KiB that io.Copy would take. A length below 0 is unknown.
func copyBuffer(length int64) []byte {
	const most = 32 << 10
	if length < 0 {
		length = 4 << 10
	}
	return make([]byte, min(length+1, most))
}

// readURLEncoded reads a body that is called a form, as curl and jQuery call any.
func (v *Values) readURLEncoded(body string, from *charset) (err error) {
	text := strings.TrimPrefix(body, "\ufeff")
	switch start := strings.TrimLeft(text, " \t\r\n'\""); {
	case isUTF16(body), looksLikeJSON(start):
		if v.json, err = parseJSON(body, from, v.wholeBody); err != nil {
			return fault.New(fault.Invalid, "%s (it is no form, so it was read as application/json)", fault.From(err).Message)
		}
	case v.wholeBody:
		return needsJSON()
	case strings.HasPrefix(start, "<"):
		return fault.New(fault.UnsupportedMedia, "The body is XML: send a form, or JSON as application/json")
	case strings.HasPrefix(start, "--") && strings.Contains(start, "\nContent-Disposition:"):
		return fault.New(fault.Invalid, "The body is a multipart form: send it as multipart/form-data, with its boundary")
	default:
		// A file ends with a line break, and one that belongs to a value is escaped.
		end := len(strings.TrimRight(text, " \t\r\n"))
		if i := strings.IndexAny(text[end:], "\r\n"); i >= 0 {
			text = text[:end+i]
		}
		v.form, err = parseForm(text, from)
	}
	return err
}

// looksLikeJSON also holds where something, such as a comment, stands before the JSON.
func looksLikeJSON(text string) bool {
	name, _, _ := strings.Cut(text, "=")
	_, inBraces, _ := strings.Cut(name, "{")
	return strings.HasPrefix(text, "{") || strings.Contains(inBraces, `"`) || strings.HasPrefix(text, "[") && !indexedName.MatchString(text)
}

// indexedName starts a form in which ASP.NET writes a list, as in [0].name=a.
var indexedName = regexp.MustCompile(`^\[\w*\][^\s=]*=`)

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

// decode reports false if the text is not in the charset.
func (c *charset) decode(text string) (string, bool) {
	if c == nil {
		return text, true
	}
	decoded, err := c.encoding.NewDecoder().String(text)
	if err != nil || !strings.ContainsRune(decoded, utf8.RuneError) {
		return decoded, err == nil
	}
	// A decoder writes U+FFFD for what it cannot read, but the text may also hold that character.
	replacement, err := c.encoding.NewEncoder().String(string(utf8.RuneError))
	return decoded, err == nil && strings.Contains(text, replacement)
}
