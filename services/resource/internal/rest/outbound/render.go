package outbound

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/services/resource/internal/rest/input"
)

const (
	maxURLBytes    = 16 << 10
	maxHeaderBytes = 64 << 10
)

// Call is an XRequest with all that fills it in. Nothing else of the caller's
// request is here, so none of it can be passed on.
type Call struct {
	XRequest   *dialect.XRequest
	Scope      value.Scope
	Properties map[string]string
	// MaxBytes bounds the body that is sent, and the one that comes back.
	MaxBytes int
}

func (c Call) request(ctx context.Context) (*http.Request, error) {
	address, err := c.render(c.XRequest.URL, maxURLBytes, c.checkURL)
	if err != nil {
		return nil, err
	}
	body, err := c.render(c.XRequest.Body, c.MaxBytes, c.checkBody)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, c.XRequest.Method, escapePath(string(address)), bytes.NewReader(body))
	if err != nil || request.URL.Scheme != "http" && request.URL.Scheme != "https" {
		return nil, reasonError("its URL, with the properties filled in, is not an http or https URL")
	}
	for _, header := range c.XRequest.Headers {
		text, err := c.render(header.Value, maxHeaderBytes, header.Problem)
		if err != nil {
			return nil, err
		}
		request.Header.Add(header.Name, string(text))
	}
	if request.UserAgent() == "" {
		request.Header.Set("User-Agent", "Portico")
	}
	return request, nil
}

// check says what is wrong with the text as part i of a template.
type check func(i int, text string) (problem string)

func (c Call) checkURL(i int, text string) string {
	if c.XRequest.URL.IsDotSegment(i, text) {
		return dialect.DotSegment
	}
	return ""
}

func (c Call) checkBody(i int, text string) string {
	if escape := c.XRequest.Body[i].Escape; (escape == dialect.EscapeXML || escape == dialect.EscapeCDATA) && !dialect.IsXMLText(text) {
		return "holds a control character, which cannot stand in XML"
	}
	return ""
}

// escapePath escapes what the author left unescaped in the path. Otherwise net/url
// encodes the whole path anew, and a value's %2F becomes a slash.
func escapePath(address string) string {
	end := strings.IndexByte(address+"?", '?')
	return dialect.EscapeWholeURL.Apply(value.Value{Text: address[:end]}) + address[end:]
}

func (c Call) render(template dialect.Template, maxBytes int, check check) ([]byte, error) {
	var text []byte
	for i, part := range template {
		if part.IsLiteral() {
			text = append(text, part.Literal...)
			continue
		}
		v, err := c.valueOf(part)
		if err != nil {
			return nil, err
		}
		if problem := check(i, v.Text); problem != "" {
			return nil, blame(part, problem)
		}
		if text = append(text, part.Escape.Apply(v)...); len(text) > maxBytes {
			return nil, blame(part, fmt.Sprintf("is too long: at most %d bytes can be sent in its place", maxBytes))
		}
	}
	return text, nil
}

func (c Call) valueOf(part dialect.Part) (value.Value, error) {
	if part.Variable != nil {
		return c.Scope.Lookup(*part.Variable), nil
	}
	text, ok := c.Properties[part.Property]
	if !ok {
		return value.Value{}, blame(part, "is not set")
	}
	return value.Value{Kind: value.String, Text: text}, nil
}

func blame(part dialect.Part, problem string) error {
	switch names := (dialect.Template{part}).Parameters(); {
	case names != nil:
		return input.Invalid(names[0], problem)
	case part.Variable != nil:
		return reasonError(part.Variable.String() + " " + problem)
	default:
		return reasonError("the property " + part.Property + " " + problem)
	}
}
