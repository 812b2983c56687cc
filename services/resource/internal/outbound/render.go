package outbound

import (
	"bytes"
	"context"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"strings"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/services/resource/internal/input"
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
	address, err := c.render(c.XRequest.URL, maxURLBytes, checkSegment)
	if err != nil {
		return nil, err
	}
	body, err := c.render(c.XRequest.Body, c.MaxBytes, nil)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, c.XRequest.Method, string(address), bytes.NewReader(body))
	if err != nil || request.URL.Scheme != "http" && request.URL.Scheme != "https" {
		return nil, reasonError("its URL, with the properties filled in, is not an http or https URL")
	}
	for _, header := range c.XRequest.Headers {
		text, err := c.render(header.Value, maxHeaderBytes, checkHeader)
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

// check says what is wrong with a value, given the text before it.
type check func(before []byte, text string) (problem string)

// checkSegment refuses what a server would read as a step up the path, even escaped.
func checkSegment(before []byte, text string) string {
	if !bytes.Contains(before, []byte("?")) && bytes.HasSuffix(bytes.TrimRight(before, "."), []byte("/")) && (text == "." || text == "..") {
		return "cannot be . or .. in the path of a URL"
	}
	return ""
}

func checkHeader(_ []byte, text string) string {
	if !dialect.IsHeaderValue(text) {
		return "holds a control character, which cannot stand in a header"
	}
	return ""
}

func (c Call) render(template dialect.Template, maxBytes int, check check) ([]byte, error) {
	var text []byte
	for _, part := range template {
		if part.IsLiteral() {
			text = append(text, part.Literal...)
			continue
		}
		v, err := c.valueOf(part)
		if err != nil {
			return nil, err
		}
		if check != nil {
			if problem := check(text, v.Text); problem != "" {
				return nil, blame(part, problem)
			}
		}
		if text = appendEscaped(text, v, part.Escape); len(text) > maxBytes {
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

func appendEscaped(dst []byte, v value.Value, escape dialect.Escape) []byte {
	switch escape {
	case dialect.EscapeURL:
		// %20 is a space in a path and in a query; + is one only in a query.
		return append(dst, strings.ReplaceAll(url.QueryEscape(v.Text), "+", "%20")...)
	case dialect.EscapeJSONString:
		return value.AppendEscaped(dst, v.Text)
	case dialect.EscapeJSONValue:
		return v.AppendJSON(dst)
	case dialect.EscapeXML:
		return append(dst, html.EscapeString(v.Text)...)
	default:
		return append(dst, v.Text...)
	}
}
