package dialect

import (
	"regexp"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
)

// Template is a text with variables.
type Template []Part

// Part is a variable, a backend property or, if it is neither, literal text.
type Part struct {
	Literal  string
	Variable *mpath.Path
	Property string
	// Escape is how the value is written where it stands in a header or an XRequest.
	Escape Escape
}

// IsLiteral reports whether the part is fixed text.
func (p Part) IsLiteral() bool { return p.Variable == nil && p.Property == "" }

// Render fills in a template that has no properties. A null adds nothing, and
// makes complete false. A text over maxBytes is given up, and makes fits false.
func (t Template) Render(scope value.Scope, maxBytes int) (text string, complete, fits bool) {
	var rendered strings.Builder
	complete = true
	for _, part := range t {
		rendered.WriteString(part.Literal)
		if part.Variable != nil {
			v := scope.Lookup(*part.Variable)
			complete = complete && v.Kind != value.Null
			rendered.WriteString(part.Escape.Apply(v))
		}
		if rendered.Len() > maxBytes {
			return "", false, false
		}
	}
	return rendered.String(), complete, true
}

// Parameters names the variables of the template that the caller supplies.
func (t Template) Parameters() []string {
	var names []string
	for _, part := range t {
		if path := part.Variable; path != nil && path.Name != "" && path.Name != CallerVariable && path.Facet == mpath.Content {
			names = append(names, path.Parameter())
		}
	}
	return names
}

func (t Template) isLiteral() bool {
	return !slices.ContainsFunc(t, func(part Part) bool { return !part.IsLiteral() })
}

// templateBuilder gathers literal bytes between the other parts.
type templateBuilder struct {
	parts   Template
	literal []byte
}

func (b *templateBuilder) add(part Part) { b.parts = append(b.finish(), part) }

func (b *templateBuilder) finish() Template {
	if len(b.literal) > 0 {
		b.parts, b.literal = append(b.parts, Part{Literal: string(b.literal)}), nil
	}
	return b.parts
}

var property = regexp.MustCompile(`^\{\{\s*([\w.-]+)\s*\}\}`)

// template compiles text that starts on the given line. In it \$ is a dollar sign.
func (c *compiler) template(line int, text string, withProperties bool) Template {
	if !withProperties {
		c.lintProperty(line, text)
	}
	var b templateBuilder
	for text != "" {
		if path, n := c.scanText(text); n > 0 {
			c.useAsText(line, path)
			b.add(Part{Variable: &path})
			text = text[n:]
			continue
		}
		if withProperties && text[0] == '{' {
			if match := property.FindStringSubmatch(text); match != nil {
				b.add(Part{Property: match[1]})
				c.useProperty(line, match[1])
				text = text[len(match[0]):]
				continue
			}
		}
		if strings.HasPrefix(text, `\$`) {
			text = text[1:]
		}
		if text[0] == '\n' {
			line++
		}
		b.literal, text = append(b.literal, text[0]), text[1:]
	}
	return b.finish()
}

// scanText reads the variable at the start of a template's text.
func (c *compiler) scanText(text string) (mpath.Path, int) {
	if c.inMessage {
		if path, n := mpath.ScanOperand(text); path.Facet == mpath.Status {
			return path, n
		}
	}
	return mpath.Scan(text)
}

func (c *compiler) useProperty(line int, name string) {
	if _, known := c.properties[name]; !known {
		c.properties[name] = line
	}
}
