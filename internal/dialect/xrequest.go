package dialect

import (
	"cmp"
	"encoding/json"
	"mime"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dialect/value"
)

// XRequest is a call to another HTTP API. Its Param elements have become part of
// the URL or the body, and each value in these knows its Escape.
type XRequest struct {
	Method  string
	URL     Template
	Headers []Header
	Body    Template
	// Expect are the statuses that let the request go on, such as 404 and 2xx. None means any.
	Expect []string
}

// Expects reports whether the request goes on after a response with the status.
func (x *XRequest) Expects(status int) bool {
	digits := strconv.Itoa(status)
	return x.Expect == nil || slices.Contains(x.Expect, digits) || slices.Contains(x.Expect, digits[:1]+"xx")
}

var statusOrClass = regexp.MustCompile(`^[2-5](\d\d|xx)$`)

func (c *compiler) expect(e element) []string {
	statuses := splitList(strings.ToLower(e.get("expect")))
	if e.has("expect") && (len(statuses) == 0 || slices.ContainsFunc(statuses, func(s string) bool { return !statusOrClass.MatchString(s) })) {
		c.errorf(e.line("expect"), `expect=%.80q is not a list of statuses: write expect="2xx" or expect="200,404"`, e.get("expect"))
	}
	if len(statuses) == 0 {
		return nil
	}
	return statuses
}

const (
	contentType = "Content-Type"
	typeJSON    = "application/json"
	typeForm    = "application/x-www-form-urlencoded"
)

// field is a Param of an XRequest.
type field struct {
	name  string
	value Template
}

func (c *compiler) xrequest(e element) *XRequest {
	x := &XRequest{Method: "GET", URL: c.url(e), Expect: c.expect(e)}
	if e.has("method") {
		x.Method = c.method(e)
	}
	var (
		fields    []field
		body      *element
		mediaType string
	)
	for _, node := range e.children {
		switch child := c.openLeaf(node); {
		case child.Name == "Param":
			fields = append(fields, c.field(child))
		case child.Name == "Header":
			header := c.header(child, true)
			if header.Name == contentType {
				mediaType = c.mediaType(child, header)
			}
			x.Headers = append(x.Headers, header)
		case body != nil:
			c.errorf(child.Line, "the <XRequest> already has the <Body> of line %d: keep one", body.Line)
		default:
			body = &child
		}
	}
	var implied string
	switch {
	case body != nil:
		x.Body, implied = c.body(*body, mediaType)
		x.URL = withQuery(x.URL, fields)
	case len(fields) == 0 || slices.Contains([]string{"GET", "HEAD", "DELETE"}, x.Method):
		x.URL = withQuery(x.URL, fields)
	case strings.Contains(mediaType, "json"):
		x.Body = jsonObject(fields)
	default:
		x.Body, implied = form(fields), typeForm
	}
	if mediaType == "" && implied != "" {
		x.Headers = append(x.Headers, Header{Name: contentType, Value: Template{{Literal: implied}}})
	}
	return x
}

func (c *compiler) mediaType(e element, header Header) string {
	mediaType, _, _ := strings.Cut(strings.ToLower(e.get("value")), ";")
	if !header.Value.isLiteral() || strings.HasPrefix(mediaType, "multipart/") {
		c.errorf(e.Line, "Content-Type decides how variables are escaped: write a fixed type other than multipart, such as %s", typeJSON)
	}
	_, options, _ := mime.ParseMediaType(e.get("value")) // a malformed type declares no charset
	c.checkCharset(e.Line, options["charset"])
	return mediaType
}

func (c *compiler) field(e element) field {
	for _, attribute := range e.Attributes {
		if attribute.Name != "name" && attribute.Name != "value" && slices.Contains(grammar["Param"].attributes, attribute.Name) {
			c.errorf(attribute.Line, "a <Param> of an <XRequest> has only name and value: check %s in a <Param> of the <Request>", attribute.Name)
		}
	}
	if e.get("name") == "" || !e.has("value") {
		c.errorf(e.Line, `a <Param> of an <XRequest> needs a name and a value: write <Param name="q" value="$q"/>`)
	}
	return field{e.get("name"), c.template(e.line("value"), e.raw("value"), true)}
}

// url compiles the address. Only its author and a property choose the host.
func (c *compiler) url(e element) Template {
	line := e.line("url")
	text, _, _ := strings.Cut(e.get("url"), "#")
	template := c.template(line, strings.ReplaceAll(text, " ", "%20"), true)
	var sample string
	for i, part := range template {
		_, afterScheme, _ := strings.Cut(sample, "://")
		switch {
		case part.Variable != nil && !strings.ContainsAny(afterScheme, "/?"):
			c.errorf(line, "%s would choose the host that is called: put it after a / or ?, and write the host or a {{property}} before it", part.Variable)
			return template
		case part.Property != "" && i == 0:
			sample = "https://host"
		case part.IsLiteral():
			sample += part.Literal
		default:
			if part.Variable != nil || strings.Contains(sample, "?") {
				template[i].Escape = EscapeURL
			}
			sample += "1"
		}
	}
	if parsed, err := url.Parse(sample); err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		c.errorf(line, `<XRequest> needs a url that starts with http://, https:// or a {{property}}, as in url="https://example.com/items/$id"`)
	}
	return template
}

func withQuery(address Template, fields []field) Template {
	if len(fields) == 0 {
		return address
	}
	separator := "?"
	if slices.ContainsFunc(address, func(part Part) bool { return strings.Contains(part.Literal, "?") }) {
		separator = "&"
	}
	return slices.Concat(address, Template{{Literal: separator}}, form(fields))
}

func form(fields []field) Template {
	var template Template
	separator := ""
	for _, f := range fields {
		template = append(template, Part{Literal: separator + url.QueryEscape(f.name) + "="})
		for _, part := range f.value {
			part.Literal, part.Escape = url.QueryEscape(part.Literal), EscapeURL
			template = append(template, part)
		}
		separator = "&"
	}
	return template
}

func jsonObject(fields []field) Template {
	var template Template
	separator := "{"
	for _, f := range fields {
		template = append(template, Part{Literal: string(value.AppendString([]byte(separator), f.name)) + ":"})
		separator = ","
		if len(f.value) == 1 && f.value[0].Variable != nil {
			template = append(template, Part{Variable: f.value[0].Variable, Escape: EscapeJSONValue})
			continue
		}
		template = append(template, Part{Literal: `"`})
		for _, part := range f.value {
			part.Literal, part.Escape = string(value.AppendEscaped(nil, part.Literal)), EscapeJSONString
			template = append(template, part)
		}
		template = append(template, Part{Literal: `"`})
	}
	return append(template, Part{Literal: "}"})
}

// body compiles a Body, whose first character tells its type if no header does.
func (c *compiler) body(e element, declared string) (template Template, mediaType string) {
	text, line := e.trimmedText()
	template = c.template(line, text, true)
	if match := xmlEncoding.FindStringSubmatch(text); match != nil {
		c.checkCharset(line, match[1])
	}
	implied := "text/plain; charset=utf-8"
	if len(template) > 0 && template[0].IsLiteral() {
		implied = cmp.Or(map[byte]string{'{': typeJSON, '[': typeJSON, '<': "application/xml"}[template[0].Literal[0]], implied)
	}
	escape := EscapeNone
	switch mediaType = cmp.Or(declared, implied); {
	case strings.Contains(mediaType, "json"):
		if text != "" && !escapeAsJSON(template) {
			c.errorf(line, `the <Body> is not JSON: check its quotes and commas; a variable stands alone or inside a string, as in {"n": $n, "s": "Hi $name"}`)
		}
		return template, mediaType
	case strings.Contains(mediaType, "urlencoded"):
		escape = EscapeURL
	case strings.Contains(mediaType, "xml"), strings.Contains(mediaType, "html"):
		escapeAsXML(template)
		return template, mediaType
	}
	for i := range template {
		template[i].Escape = escape
	}
	return template, mediaType
}

var xmlEncoding = regexp.MustCompile(`^<\?xml[^>]*encoding\s*=\s*["']([^"']*)`)

// escapeAsXML marks each value as inside or outside a CDATA section.
func escapeAsXML(template Template) {
	escape := EscapeXML
	for i, part := range template {
		switch opened, closed := strings.LastIndex(part.Literal, cdataStart), strings.LastIndex(part.Literal, cdataEnd); {
		case opened > closed:
			escape = EscapeCDATA
		case closed > opened:
			escape = EscapeXML
		}
		template[i].Escape = escape
	}
}

// checkCharset warns of a body that is announced as what it is not.
func (c *compiler) checkCharset(line int, charset string) {
	if charset != "" && !strings.EqualFold(strings.ReplaceAll(charset, "-", ""), "utf8") {
		c.warnf(line, "the body is sent as UTF-8, and the other service would read it as %s: write UTF-8", charset)
	}
}

// escapeAsJSON marks each value as inside or outside a string, and reports whether
// the whole is JSON for any values.
func escapeAsJSON(template Template) bool {
	var sample []byte
	inString, escaping := false, false
	for i, part := range template {
		switch {
		case part.IsLiteral():
			for _, c := range []byte(part.Literal) {
				inString = inString != (c == '"' && !escaping)
				escaping = c == '\\' && !escaping
			}
			sample = append(sample, part.Literal...)
		case inString:
			template[i].Escape, sample = EscapeJSONString, append(sample, 'x')
		default:
			template[i].Escape, sample = EscapeJSONValue, append(sample, "null"...)
		}
	}
	return json.Valid(sample)
}
