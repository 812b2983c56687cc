package sqlscript

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/postgres/sqltext"
	"github.com/portico-api/portico/pkg/client"
)

// move takes the objects of a dump from their schema to a backend's.
type move struct {
	from, to string
	// objects are the names that the dump creates or fills. Any other name in
	// public is an extension's, or comes from an earlier file.
	objects map[string]bool
	// mention finds the schema, and perhaps a name in it, in a text that is not known to be SQL.
	mention *regexp.Regexp
}

func planMove(statements []Statement, to string) (*move, *client.SQLError) {
	m := &move{to: to, objects: map[string]bool{}}
	for _, s := range statements {
		schema, names := subjects(s.Statement)
		if schema == "" {
			continue
		}
		if m.from = cmp.Or(m.from, schema); schema != m.from {
			return nil, refuse(s.Line, "the dump has objects in the schemas %q and %q, and a backend has one schema: run pg_dump with --schema", m.from, schema)
		}
		for _, name := range names {
			m.objects[name] = true
		}
	}
	m.from = cmp.Or(m.from, "public")
	m.mention = regexp.MustCompile(`(?i)(?:^|[^\w.])"?` + regexp.QuoteMeta(strings.ToValidUTF8(m.from, "")) + `"?\.(?:"([^"]+)"|([\pL\d_$]+)|%|'|"')`)
	return m, nil
}

// subjects returns the schema in which a statement creates or fills something, and the names that it brings.
func subjects(s sqltext.Statement) (schema string, names []string) {
	tokens := sqltext.Significant(s.Tokens)
	switch {
	case s.StartsWith("set", "search_path") && len(tokens) == 6 && tokens[5].Is("pg_catalog"): // before 2018, pg_dump wrote bare names
		return tokens[3].Name(), nil
	case s.StartsWith("select", "pg_catalog") && len(tokens) > 5 && tokens[3].Is("setval"):
		inner, _ := sqltext.Lex(unquote(tokens[5]))
		return leadingName(inner)
	case s.StartsWith("create", "extension"), s.StartsWith("create", "cast"), s.StartsWith("create", "event"), s.StartsWith("create", "publication"):
		return "", nil
	case s.StartsWith("create"), s.StartsWith("copy"), s.StartsWith("insert"), s.StartsWith("alter", "table"),
		s.StartsWith("alter", "index"), s.StartsWith("comment", "on", "index"):
		schema, names = leadingName(tokens)
	}
	for i := 1; i < len(tokens) && !s.StartsWith("insert"); i++ {
		if tokens[i-1].Is("sequence") && tokens[i].Is("name") || tokens[i-1].Is("multirange_type_name") {
			_, more := leadingName(tokens[i:])
			names = append(names, more...)
		}
	}
	return schema, names
}

// leadingName returns the first qualified name, if only words come before it.
func leadingName(tokens []sqltext.Token) (schema string, names []string) {
	for i := 0; i+2 < len(tokens) && !tokens[i].Is("(") && !tokens[i].Is("as") && !tokens[i].Is("select"); i++ {
		if tokens[i+1].Is(".") {
			return tokens[i].Name(), []string{objectName(tokens[i+2])}
		}
	}
	return "", nil
}

// objectName is a name, or the symbol of an operator.
func objectName(t sqltext.Token) string { return cmp.Or(t.Name(), t.Text) }

func unquote(t sqltext.Token) string {
	if t.Kind != sqltext.String || t.Text[0] != '\'' {
		return ""
	}
	return strings.ReplaceAll(t.Text[1:len(t.Text)-1], "''", "'")
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func join(tokens []sqltext.Token) string {
	var text strings.Builder
	for _, token := range tokens {
		text.WriteString(token.Text)
	}
	return text.String()
}

func (m *move) statement(s sqltext.Statement) (sqltext.Statement, *client.SQLError) {
	if m.from == m.to {
		return s, nil
	}
	tokens := m.names(s.Tokens, true)
	if s.CreatesRoutine() || s.StartsWith("create", "trigger") {
		if failure := m.routine(tokens); failure != nil {
			return s, failure
		}
	}
	offset := 0
	for i := range tokens {
		tokens[i].Offset = offset
		offset += len(tokens[i].Text)
	}
	return sqltext.Statement{Text: join(tokens), Line: s.Line, Tokens: tokens}, nil
}

// names moves the qualified names, also those in strings such as 'public.t'::regclass.
// With onPath, the other names in public lose their schema, and the search path finds them.
// It changes the tokens in place.
func (m *move) names(tokens []sqltext.Token, onPath bool) []sqltext.Token {
	for i, token := range tokens {
		qualifies := token.Name() == m.from && i+2 < len(tokens) && tokens[i+1].Is(".") && (i == 0 || !tokens[i-1].Is("."))
		// Beside a table that is named as its schema, "a.b" may be a column.
		surely := qualifies && onPath && !m.objects[m.from]
		switch {
		case qualifies && m.objects[objectName(tokens[i+2])], surely && m.from != "public":
			token.Kind, token.Text = sqltext.QuotedName, pgx.Identifier{m.to}.Sanitize()
		case surely:
			token.Text, tokens[i+1].Text = "", ""
		case unquote(token) != "" && namesObject(tokens, i):
			if inner, err := sqltext.Lex(unquote(token)); err == nil {
				token.Text = quote(join(m.names(inner, onPath)))
			}
		}
		tokens[i] = token
	}
	return slices.DeleteFunc(tokens, func(t sqltext.Token) bool { return t.Text == "" })
}

var (
	objectTypes = []string{
		"regclass", "regcollation", "regconfig", "regdictionary", "regoper", "regoperator", "regproc", "regprocedure", "regtype",
	}
	objectFunctions = []string{"nextval", "currval", "setval", "pg_get_serial_sequence", "to_regclass"}
)

// namesObject reports whether PostgreSQL reads the string at i as the name of an object.
func namesObject(tokens []sqltext.Token, i int) bool {
	if i+2 < len(tokens) && tokens[i+1].Is("::") && slices.Contains(objectTypes, tokens[i+2].Name()) {
		return true
	}
	open := i - 1
	for open > 0 && tokens[open].Is("(") {
		open--
	}
	return open >= 0 && open < i-1 && slices.Contains(objectFunctions, tokens[open].Name())
}

// routine moves the search path and the body of a function, and checks its strings or a trigger's arguments.
func (m *move) routine(tokens []sqltext.Token) *client.SQLError {
	inPath := false
	for i, token := range tokens {
		switch {
		case token.Name() == "search_path":
			inPath = true
		case inPath && unquote(token) == m.from:
			if tokens[i].Text = quote(m.to); m.from == "public" {
				tokens[i].Text += ", 'public'" // which may have extensions
			}
		case token.Kind == sqltext.DollarString:
			text, failure := m.body(token)
			if failure != nil {
				return failure
			}
			tokens[i].Text = text
		case token.Kind == sqltext.String:
			if failure := m.checkText(token, 0); failure != nil {
				return failure
			}
		case !token.Blank() && !token.Is("to") && !token.Is("=") && !token.Is(","):
			inPath = false
		}
	}
	return nil
}

func dollarTag(t sqltext.Token) string { return t.Text[:strings.IndexByte(t.Text[1:], '$')+2] }

func (m *move) body(body sqltext.Token) (string, *client.SQLError) {
	tag := dollarTag(body)
	tokens, err := sqltext.Lex(body.Text[len(tag) : len(body.Text)-len(tag)])
	// In another language, or beside a table that is named as its schema, "a.b" can mean anything.
	if err != nil || m.objects[m.from] {
		return body.Text, m.checkText(body, 0)
	}
	tokens = m.names(tokens, false)
	for _, token := range tokens {
		if token.Kind == sqltext.String || token.Kind == sqltext.DollarString {
			if failure := m.checkText(token, body.Line-1); failure != nil {
				return "", failure
			}
		}
	}
	return tag + join(tokens) + tag, nil
}

// checkText refuses a string that names a moved object: it may be SQL that would fail when it runs, or only text.
func (m *move) checkText(text sqltext.Token, linesBefore int) *client.SQLError {
	for _, at := range m.mention.FindAllStringSubmatchIndex(text.Text, -1) {
		name := ""
		if at[2] >= 0 {
			name = text.Text[at[2]:at[3]]
		} else if at[4] >= 0 {
			name = strings.ToLower(text.Text[at[4]:at[5]])
		}
		if name == "" || m.objects[name] {
			return refuse(linesBefore+text.Line+strings.Count(text.Text[:at[1]], "\n"),
				"this string names the schema %q, whose objects move into the backend's schema: remove %q from it", m.from, m.from+".")
		}
	}
	return nil
}
