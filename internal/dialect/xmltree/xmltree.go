// Package xmltree reads a small XML document into elements that know their lines,
// and words its errors for someone who writes SQL inside XML.
package xmltree

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

const maxDepth = 16

// Element is an element with its content. Names keep their prefix, as in xsi:type.
type Element struct {
	Name       string
	Line       int
	Attributes []Attribute
	Children   []*Element
	// Text is the character data. A comment within it leaves its line breaks, so
	// that lines can be counted from TextLine.
	Text     string
	TextLine int
	// AttributesEnd is the offset after the last attribute, or else after the name.
	AttributesEnd int

	text []byte
}

// Attribute is an attribute, with offsets into the document.
type Attribute struct {
	Name, Value string
	Line        int
	// Start is at the blanks before the name; the value lies between its quotes.
	Start, ValueStart, ValueEnd int
}

// Error is the first place at which a document is not well formed.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

// Parse returns the root element. Its error is an *Error.
func Parse(document string) (*Element, error) {
	p := parser{document: document, line: 1}
	decoder := xml.NewDecoder(strings.NewReader(document))
	// The document is decoded already, whatever it declares.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for {
		token, err := decoder.RawToken()
		end := int(decoder.InputOffset())
		if errors.Is(err, io.EOF) {
			return p.finish()
		}
		if err != nil {
			return nil, p.explain(err, end)
		}
		source := document[p.offset:end]
		if err := p.take(token, source); err != nil {
			return nil, err
		}
		p.offset, p.line = end, p.line+strings.Count(source, "\n")
	}
}

type parser struct {
	document     string
	offset, line int // of the token being read
	root         *Element
	open         []*Element
}

func (p *parser) fail(format string, args ...any) error {
	return &Error{Line: p.line, Message: fmt.Sprintf(format, args...)}
}

func (p *parser) innermost() *Element {
	if len(p.open) == 0 {
		return nil
	}
	return p.open[len(p.open)-1]
}

func (p *parser) take(token xml.Token, source string) error {
	parent := p.innermost()
	switch token := token.(type) {
	case xml.StartElement:
		return p.start(token, source)
	case xml.EndElement:
		return p.end(qualified(token.Name))
	case xml.Directive:
		return p.fail("a DOCTYPE or entity declaration is not allowed: remove it")
	case xml.CharData:
		if parent != nil {
			parent.text = append(parent.text, token...)
		} else if stray := strings.TrimSpace(source); stray != "" {
			before, _, _ := strings.Cut(source, stray)
			p.line += strings.Count(before, "\n")
			return p.fail("text stands outside the root element: remove it, or put it in <!-- a comment -->")
		}
	default:
		if parent != nil {
			parent.text = append(parent.text, strings.Repeat("\n", strings.Count(source, "\n"))...)
		}
	}
	return nil
}

var attribute = regexp.MustCompile(`\s*([^\s=]+)\s*=\s*("[^"]*"|'[^']*')`)

func (p *parser) start(token xml.StartElement, source string) error {
	element := &Element{Name: qualified(token.Name), Line: p.line, TextLine: p.line + strings.Count(source, "\n")}
	switch parent := p.innermost(); {
	case len(p.open) == maxDepth:
		return p.fail("elements are nested more than %d deep", maxDepth)
	case parent == nil && p.root != nil:
		return p.fail("<%s> stands after the end of <%s>: a file has one root element", element.Name, p.root.Name)
	case parent == nil:
		p.root = element
	case parent == p.root && element.Name == parent.Name && len(token.Attr) == 0:
		return p.fail("<%[1]s> opens a second time: to close the one of line %[2]d, write </%[1]s>", element.Name, parent.Line)
	default:
		parent.Children = append(parent.Children, element)
	}
	at, line, seen := len("<")+len(element.Name), p.line, map[string]bool{}
	for _, attr := range token.Attr {
		name, match := qualified(attr.Name), attribute.FindStringSubmatchIndex(source[at:])
		if seen[name] {
			return p.fail("<%s> has the attribute %s twice: keep one", element.Name, name)
		}
		seen[name] = true
		base := p.offset + at
		element.Attributes = append(element.Attributes, Attribute{
			Name: name, Value: attr.Value, Line: line + strings.Count(source[at:at+match[2]], "\n"),
			Start: base, ValueStart: base + match[4] + 1, ValueEnd: base + match[5] - 1,
		})
		line += strings.Count(source[at:at+match[1]], "\n")
		at += match[1]
	}
	element.AttributesEnd = p.offset + at
	p.open = append(p.open, element)
	return nil
}

func (p *parser) end(name string) error {
	element := p.innermost()
	if element == nil {
		return p.fail("</%s> closes nothing: remove it", name)
	}
	if element.Name != name {
		return p.fail("</%[1]s> closes the <%[2]s> of line %[3]d: write </%[2]s>, or &lt; if that < was not meant as a tag",
			name, element.Name, element.Line)
	}
	element.Text, element.text = string(element.text), nil
	p.open = p.open[:len(p.open)-1]
	return nil
}

func (p *parser) finish() (*Element, error) {
	if element := p.innermost(); element != nil {
		p.line = element.Line
		return nil, p.fail("<%[1]s> is never closed: add </%[1]s>", element.Name)
	}
	if p.root == nil {
		return nil, p.fail("the file holds no XML element")
	}
	return p.root, nil
}

var markup = regexp.MustCompile(`^<[/!?]`)

// explain rewords the decoder's error, which it met at the offset end.
func (p *parser) explain(err error, end int) error {
	source, problem := p.document[p.offset:end], err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		problem = syntax.Msg
	}
	parent := p.innermost()
	amidText := parent != nil && strings.TrimSpace(string(parent.text)) != ""
	if amidText && strings.HasPrefix(source, "<") && !markup.MatchString(source) {
		return p.fail("a bare < starts a tag in XML: write &lt; (in SQL also lt, le, ne), or wrap the text in <![CDATA[ … ]]>")
	}
	p.line += strings.Count(strings.TrimSuffix(source, "\n"), "\n")
	switch {
	case strings.Contains(problem, "character entity"):
		return p.fail("a bare & starts an entity in XML: write &amp;, or wrap an element's text in <![CDATA[ … ]]>")
	case strings.Contains(problem, "unescaped <"):
		return p.fail("a bare < cannot stand in an attribute: write &lt; (in when also lt, le), or add the quote that is missing before it")
	case strings.Contains(problem, "unquoted or missing attribute value"):
		return p.fail(`an attribute's value needs straight quotes, as in method="GET"`)
	default:
		return p.fail("the XML is not well formed: %s", problem)
	}
}

func qualified(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}
