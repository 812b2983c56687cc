package dialect

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/dialect/xmltree"
	"github.com/portico-api/portico/internal/format/textfile"
)

func (c *compiler) roles(e element) []string {
	if !e.has("auth") {
		return nil
	}
	roles := strings.Split(e.get("auth"), ",")
	for i, role := range roles {
		roles[i] = strings.TrimSpace(role)
		switch lower := strings.ToLower(roles[i]); {
		case !isRole(roles[i]):
			c.errorf(e.line("auth"), `auth=%q has an empty or unreadable role: write auth="editor" or auth="editor,admin", `+
				"or remove the attribute", e.raw("auth"))
		case strings.Contains(lower, "*"):
			c.warnf(e.line("auth"), "auth has no wildcard, so only a caller with a role named %q gets in: "+
				`list the roles, or grant every user one role and write auth="member"`, roles[i])
		case strings.ContainsAny(lower, "|;&"):
			c.warnf(e.line("auth"), `%q is read as the name of one role: separate roles with commas, as in auth="editor,admin"`, roles[i])
		case strings.ContainsAny(lower[:1], "$!{"):
			c.warnf(e.line("auth"), "auth has no variables, properties or negation, so only a caller with a role named %q gets in: "+
				"name a role, and refuse other callers with a <Fail>", roles[i])
		case lower == "true", lower == "false":
			c.warnf(e.line("auth"), "auth names roles, so only a caller with the role %q gets in: name a role, or remove the attribute", roles[i])
		}
	}
	return roles
}

func isRole(role string) bool {
	return role != "" && role == strings.TrimSpace(role) && utf8.ValidString(role) &&
		!strings.ContainsFunc(role, func(r rune) bool { return r == ',' || !unicode.IsGraphic(r) })
}

// SetAuth returns the file with the root's auth attribute set to roles, or removed
// if there are none. Every other byte stays as it was, in the file's own encoding.
func SetAuth(data []byte, roles []string) ([]byte, error) {
	for _, role := range roles {
		if !isRole(role) {
			return nil, fmt.Errorf("%q cannot stand in auth: a role is not empty, and has no comma or control character", role)
		}
	}
	file, err := textfile.Read(data)
	if err != nil {
		return nil, err
	}
	if again, err := file.Encode(file.Text); err != nil || !bytes.Equal(again, data) {
		return nil, errors.New("the file cannot be written back in its encoding: save it as UTF-8")
	}
	root, err := xmltree.Parse(file.Text)
	if err != nil {
		return nil, err
	}
	list := html.EscapeString(strings.Join(roles, ","))
	changed, err := file.Encode(withAuth(file.Text, root, list))
	if err != nil {
		return file.Encode(withAuth(file.Text, root, characterReferences(list)))
	}
	return changed, nil
}

func withAuth(text string, root *xmltree.Element, list string) string {
	switch old, present := (element{Element: root}).attribute("auth"); {
	case present && list == "":
		return text[:old.Start] + text[old.ValueEnd+len(`"`):]
	case present:
		return text[:old.ValueStart] + list + text[old.ValueEnd:]
	case list == "":
		return text
	default:
		return text[:root.AttributesEnd] + ` auth="` + list + `"` + text[root.AttributesEnd:]
	}
}

// characterReferences spells text in ASCII, for a code page that lacks its letters.
func characterReferences(text string) string {
	var ascii []byte
	for _, r := range text {
		if r < utf8.RuneSelf {
			ascii = utf8.AppendRune(ascii, r)
		} else {
			ascii = fmt.Appendf(ascii, "&#%d;", r)
		}
	}
	return string(ascii)
}
