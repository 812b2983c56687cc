package input

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
)

// maxFields bounds a query string, and a form.
const maxFields = 1000

// pair is a field as it was sent.
type pair struct {
	name, text string
	// charset is that of a multipart form's part, if it names one.
	charset string
	file    *value.File // if the part is one
}

// parseForm differs from url.ParseQuery in that a semicolon is text, and in that
// its errors name the parameter.
func parseForm(encoded string, from *charset) (form, error) {
	var pairs []pair
	for field := range strings.SplitSeq(encoded, "&") {
		if field == "" {
			continue
		}
		escapedName, escapedText, _ := strings.Cut(field, "=")
		name, nameErr := url.QueryUnescape(escapedName)
		text, err := url.QueryUnescape(escapedText)
		if nameErr != nil || err != nil {
			return form{}, Invalid(escapedName, "has a malformed escape: write % as %25")
		}
		if pairs = append(pairs, pair{name: name, text: text}); len(pairs) > maxFields {
			break
		}
	}
	return decodeForm(pairs, from)
}

// decodeForm turns the fields into UTF-8. A browser names a form's charset in the field _charset_.
func decodeForm(pairs []pair, from *charset) (form, error) {
	if len(pairs) > maxFields {
		return form{}, fault.New(fault.Invalid, "The request has more than %d parameters", maxFields)
	}
	for _, field := range pairs {
		if field.name == "_charset_" {
			named, err := charsetNamed(field.text)
			if err != nil {
				return form{}, err
			}
			from = cmp.Or(from, named)
		}
	}
	for i := range pairs {
		if err := pairs[i].decode(from); err != nil {
			return form{}, err
		}
	}
	return newForm(pairs)
}

func (p *pair) decode(from *charset) error {
	var ok bool
	if p.name, ok = from.decode(p.name); !ok || CheckText("", p.name) != nil {
		return fault.New(fault.Invalid, "The name of a parameter is not UTF-8 text")
	}
	if p.file != nil {
		return p.decodeFile(from)
	}
	return p.decodeText(from)
}

func (p *pair) decodeText(from *charset) (err error) {
	var ok bool
	if p.charset != "" {
		if from, err = charsetNamed(p.charset); err != nil {
			return err
		}
	}
	if p.text, ok = from.decode(p.text); !ok {
		return Invalid(p.name, "is not in the charset that the request names: send UTF-8")
	}
	return CheckText(p.name, p.text)
}
