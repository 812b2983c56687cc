package dialect

import (
	"errors"
	"fmt"
	"math/big"
	"net/mail"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/roles"
)

// ParamType is the type attribute of a Param. Empty allows any value.
type ParamType string

// The types of parameter.
const (
	TypeText     ParamType = "text"
	TypeNumber   ParamType = "number"
	TypeDate     ParamType = "date"
	TypeDateTime ParamType = "datetime"
	TypeTime     ParamType = "time"
	TypeEmail    ParamType = "email"
	TypeURL      ParamType = "url"
	TypeFile     ParamType = "file"
)

var paramTypes = []string{"text", "number", "date", "datetime", "time", "email", "url", "file"}

var expectations = map[ParamType]string{
	TypeText:     "text",
	TypeNumber:   "a number",
	TypeDate:     "a date such as 2030-12-31",
	TypeDateTime: "a date and time such as 2030-12-31T23:59:00Z",
	TypeTime:     "a time such as 23:59 or 23:59:00",
	TypeEmail:    "an email address",
	TypeURL:      "an http or https URL",
	TypeFile:     "a file in a multipart form",
}

var layouts = map[ParamType][]string{
	TypeDate: {time.DateOnly},
	TypeTime: {time.TimeOnly, "15:04"},
	TypeDateTime: {
		time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", "2006-01-02T15:04",
		"2006-01-02 15:04:05Z07:00", time.DateTime, "2006-01-02 15:04Z07:00", "2006-01-02 15:04",
	},
}

// LostPlus is the problem of a time whose offset was sent with an unescaped plus sign.
const LostPlus = "has a space before its offset: in a URL or a form, write + as %2B"

var lostPlus = regexp.MustCompile(` (\d\d:\d\d)$`)

// Param is the rule for one parameter.
type Param struct {
	Line     int
	Name     string
	Path     mpath.Path
	Type     ParamType
	Required bool
	Default  value.Value
	// Min and Max are nil where there is no bound.
	Min, Max *Bound
	// MaxLength is nil where there is no bound. Lengths count characters, or the bytes of a file.
	MinLength int
	MaxLength *int
	Pattern   *Pattern
	// Exists finds a row if the value is in the column that exists names.
	Exists *Statement
	// Message replaces the text of any error about the parameter, unless it is empty.
	Message string
}

// Bound is the least or greatest value of a number, date or time.
type Bound struct {
	Text string
	rank *big.Rat
}

// Check returns the value that the request goes on with. Its error completes the
// sentence "The parameter x …".
func (p *Param) Check(v value.Value) (value.Value, error) {
	if v.Blank() {
		if p.Required && p.Default.Blank() {
			return v, errors.New("is required")
		}
		return p.Default, nil
	}
	if file := v.Field.File(); file != nil && (p.Type == TypeFile || file.Binary) {
		return v, p.checkFile(file)
	}
	if p.Type == TypeFile && v.Kind == value.Array && v.Field != nil {
		return v, p.checkFiles(v.Field)
	}
	if !p.Type.admits(v) {
		if p.Type == TypeDateTime && v.Kind == value.Untyped && p.Type.admits(value.Value{Text: lostPlus.ReplaceAllString(v.Text, "+$1")}) {
			return v, errors.New(LostPlus)
		}
		return v, fmt.Errorf("must be %s", expectations[p.Type])
	}
	switch length := utf8.RuneCountInString(v.Text); {
	case length < p.MinLength:
		return v, fmt.Errorf("must have at least %d characters", p.MinLength)
	case p.MaxLength != nil && length > *p.MaxLength:
		return v, fmt.Errorf("must have at most %d characters", *p.MaxLength)
	case p.Pattern != nil && length > p.Pattern.maxLength:
		return v, fmt.Errorf("must have at most %d characters", p.Pattern.maxLength)
	case p.Pattern != nil && !p.Pattern.MatchString(v.Text):
		return v, errors.New("does not have the required form")
	case p.Min != nil && p.Type.rank(v).Cmp(p.Min.rank) < 0:
		return v, fmt.Errorf("must be at least %s", p.Min.Text)
	case p.Max != nil && p.Type.rank(v).Cmp(p.Max.rank) > 0:
		return v, fmt.Errorf("must be at most %s", p.Max.Text)
	}
	if p.Type == TypeNumber {
		v, _ = v.AsNumber()
	}
	return v, nil
}

// checkFiles checks a list of files, as in photos[].
func (p *Param) checkFiles(list *value.Field) error {
	for element := range list.All() {
		if _, err := p.Check(element); err != nil && !element.Blank() {
			return err
		}
	}
	return nil
}

func (p *Param) checkFile(file *value.File) error {
	switch {
	case p.Type != TypeFile && (p.Type != "" || p.Pattern != nil):
		return errors.New(value.NotText)
	case len(file.Data) < p.MinLength:
		return fmt.Errorf("must have at least %d bytes", p.MinLength)
	case p.MaxLength != nil && len(file.Data) > *p.MaxLength:
		return fmt.Errorf("must have at most %d bytes", *p.MaxLength)
	default:
		return nil
	}
}

func (t ParamType) admits(v value.Value) bool {
	switch t {
	case "":
		return true
	case TypeFile:
		return false
	case TypeText:
		return !v.Composite()
	case TypeNumber:
		_, ok := v.AsNumber()
		return ok
	case TypeEmail:
		address, err := mail.ParseAddress(v.Text)
		return err == nil && address.Address == v.Text
	case TypeURL:
		address, err := url.Parse(v.Text)
		return err == nil && address.Hostname() != "" && (address.Scheme == "http" || address.Scheme == "https") && !strings.Contains(v.Text, " ")
	default:
		return t.rank(v) != nil
	}
}

func (t ParamType) ordered() bool { return t == TypeNumber || layouts[t] != nil }

// rank places a value of an ordered type on a line; it is nil for other values.
func (t ParamType) rank(v value.Value) *big.Rat {
	if t == TypeNumber {
		return v.Rat()
	}
	for _, layout := range layouts[t] {
		if moment, err := time.Parse(layout, v.Text); err == nil {
			return new(big.Rat).SetInt64(moment.UnixMicro())
		}
	}
	return nil
}

func (c *compiler) param(e element) {
	p := &Param{Line: e.Line, Name: e.get("name"), Type: c.paramType(e), Required: c.boolean(e, "required"), Message: c.fixedMessage(e)}
	path, ok := c.parameterName(e, "name", p.Name)
	if !ok || c.uses > maxUses {
		return
	}
	p.Name, p.Path = path.Parameter(), path
	if path.Name == CallerVariable {
		c.errorf(e.Line, "$uid is the caller and never a parameter: remove this <Param>, or choose another name")
	}
	if i := slices.IndexFunc(c.request.Params, func(other *Param) bool { return other.Name == p.Name }); i >= 0 {
		c.errorf(e.Line, "the parameter %s is already declared on line %d: keep one", p.Name, c.request.Params[i].Line)
		return
	}
	c.bounds(e, p)
	p.Pattern, p.Exists = c.pattern(e), c.exists(e, path)
	if p.Type == TypeFile && p.Pattern != nil {
		c.errorf(e.line("pattern"), `a file has no pattern: check its name or type, as in <Param name="%s.type" pattern="image/.*"/>`, p.Name)
	}
	if text := e.raw("value"); text != "" {
		c.lintProperty(e.line("value"), text)
		var err error
		if p.Default, err = p.Check(value.Value{Kind: value.Untyped, Text: text}); err != nil {
			c.errorf(e.line("value"), "the default of %s %v", p.Name, err)
		}
	}
	c.request.Params = append(c.request.Params, p)
}

// parameterName compiles a name that stands in the attribute, with or without its $.
func (c *compiler) parameterName(e element, attribute, name string) (mpath.Path, bool) {
	path, ok := mpath.Input(strings.TrimPrefix(strings.TrimSpace(name), "$"))
	if !ok {
		c.errorf(e.line(attribute), "%s needs the name of a parameter, and %q is none: start with a letter, then use letters, digits and _", attribute, name)
		return path, false
	}
	c.use(e.line(attribute), path)
	return path, true
}

func (c *compiler) paramType(e element) ParamType {
	name := strings.ToLower(e.get("type"))
	switch {
	case slices.Contains(paramTypes, name):
		return ParamType(name)
	case e.has("type"):
		c.errorf(e.line("type"), "type=%q is not a type of parameter: %s", e.get("type"), suggest(name, paramTypes))
	case e.has("min") || e.has("max"):
		return TypeNumber
	}
	return ""
}

func (c *compiler) bounds(e element, p *Param) {
	if length := c.length(e, p.Type, "min"); length != nil {
		p.MinLength = *length
	}
	p.MaxLength = c.length(e, p.Type, "max")
	p.Min, p.Max = c.bound(e, p.Type, "min"), c.bound(e, p.Type, "max")
	if p.Min != nil && p.Max != nil && p.Min.rank.Cmp(p.Max.rank) > 0 || p.MaxLength != nil && p.MinLength > *p.MaxLength {
		c.errorf(e.Line, "no value of %s can pass, since its minimum is above its maximum: swap them", p.Name)
	}
}

func (c *compiler) bound(e element, t ParamType, name string) *Bound {
	if !e.has(name) || !t.ordered() {
		return nil
	}
	rank := t.rank(value.Value{Text: e.get(name)})
	if rank == nil {
		c.errorf(e.line(name), "%s=%q must be %s", name, e.get(name), expectations[t])
		return nil
	}
	return &Bound{Text: e.get(name), rank: rank}
}

// length reads minlength or maxlength, for which min or max stands in on a text.
func (c *compiler) length(e element, t ParamType, end string) *int {
	name := end + "length"
	if e.has(end) && !t.ordered() {
		if e.has(name) {
			c.errorf(e.line(end), "%s bounds numbers, dates and times, and %s is given: remove %[1]s", end, name)
		} else {
			c.warnf(e.line(end), "%s on a text bounds its length: write %s", end, name)
			name = end
		}
	}
	if !e.has(name) {
		return nil
	}
	length, err := strconv.Atoi(e.get(name))
	if err != nil || length < 0 {
		c.errorf(e.line(name), "%s=%q must be a whole number, 0 or more", name, e.get(name))
		return nil
	}
	return &length
}

var tableColumn = regexp.MustCompile(`^([\pL_][\pL\pN_]*|"[^"]+")\.([\pL_][\pL\pN_]*|"[^"]+")$`)

func (c *compiler) exists(e element, path mpath.Path) *Statement {
	if !e.has("exists") {
		return nil
	}
	match := tableColumn.FindStringSubmatch(e.get("exists"))
	if match == nil {
		c.errorf(e.line("exists"), `exists=%q must name a table and its column, as in exists="book.id"`, e.get("exists"))
		return nil
	}
	sql := fmt.Sprintf("select 1 from %s t where t.%s = %s limit 1", quoteName(match[1]), quoteName(match[2]), path)
	return c.statement(e.line("exists"), sql, nil)
}

// quoteName lets a reserved word, such as user, name a table.
func quoteName(name string) string {
	if name[0] == '"' {
		return name
	}
	// PostgreSQL folds a bare name just as roles are folded.
	return `"` + roles.Fold(name) + `"`
}
