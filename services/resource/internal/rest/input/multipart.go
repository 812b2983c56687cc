package input

import (
	"cmp"
	"encoding/base64"
	"io"
	"mime"
	"mime/multipart"
	"strings"

	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
)

const (
	unknownType = "application/octet-stream"
	// binaryStandIn is the text of a binary file's field. It makes the field count as given, and reaches no step.
	binaryStandIn = "(file)"
)

func parseMultipart(body, boundary string, from *charset) (form, error) {
	if boundary == "" {
		return form{}, fault.New(fault.Invalid, "The Content-Type has no boundary: let the client set that header for a multipart form")
	}
	var (
		pairs []pair
		// contents holds all parts, which are never longer than the body, so that none has to grow.
		contents strings.Builder
		buffer   = copyBuffer(int64(len(body)))
	)
	contents.Grow(len(body))
	for reader := multipart.NewReader(strings.NewReader(body), boundary); len(pairs) <= maxFields; {
		part, err := reader.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF means that the body was cut off
			break
		}
		start := contents.Len()
		if err == nil {
			_, err = io.CopyBuffer(&contents, contentOf(part), buffer)
		}
		if err != nil {
			return form{}, fault.New(fault.Invalid, "The body is not a complete multipart form: check its boundary, and that its lines end in CRLF")
		}
		pairs = append(pairs, pairOf(part, contents.String()[start:]))
	}
	return decodeForm(pairs, from)
}

func contentOf(part *multipart.Part) io.Reader {
	if strings.EqualFold(part.Header.Get("Content-Transfer-Encoding"), "base64") {
		return base64.NewDecoder(base64.StdEncoding, part)
	}
	return part
}

// pairOf takes a part for a file if it has a file name, even an empty one, or a type that is not text.
func pairOf(part *multipart.Part, content string) pair {
	// A malformed header declares nothing.
	mediaType, options, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
	_, disposition, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition"))
	field := pair{name: part.FormName(), text: content, charset: options["charset"]}
	path, named := disposition["filename"]
	if !named && (mediaType == "" || strings.HasPrefix(mediaType, "text/") || strings.HasSuffix(mediaType, "json")) {
		return field
	}
	field.file = &value.File{Name: path, Type: cmp.Or(mediaType, unknownType), Data: content}
	if unmarked, ok := strings.CutPrefix(content, "\ufeff"); ok && path != "" {
		field.text, field.charset = unmarked, "utf-8"
	}
	return field
}

// decodeFile also reads the file as text, if it is that. The form's charset is from.
func (p *pair) decodeFile(from *charset) error {
	path, ok := from.decode(p.file.Name)
	if !ok || CheckText("", path) != nil {
		return Invalid(p.name, "has a file name that is not UTF-8 text")
	}
	// Some clients send the file's whole path.
	p.file.Name = path[strings.LastIndexAny(path, `/\`)+1:]
	// Browsers and curl escape a quote in this way, and leave a percent sign as it is.
	p.file.Name = strings.ReplaceAll(p.file.Name, "%22", `"`)
	if p.decodeText(from) != nil {
		p.text, p.file.Binary = binaryStandIn, true
	}
	return nil
}
