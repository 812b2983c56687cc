package sqlscript

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/postgres/extension"
	"github.com/portico-api/portico/internal/postgres/sqltext"
	"github.com/portico-api/portico/pkg/client"
)

// createExtension asks the platform for the extension, in place of running the statement.
func (s Statement) createExtension(ctx context.Context, session *extension.Session, request extension.Request) (client.StatementResult, error) {
	known := len(session.Notes)
	schema, err := session.Provide(ctx, request)
	if err == nil && s.relocation != nil {
		err = s.relocation.add(ctx, session, request, schema)
	}
	if refused, ok := errors.AsType[*extension.RefusedError](err); ok {
		err = &client.SQLError{Line: s.Line, Message: refused.Message, Code: refused.Code}
	} else if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && pgErr.SeverityUnlocalized == "ERROR" {
		err = &client.SQLError{Line: s.Line, Message: pgErr.Message, Code: pgErr.Code}
	}
	return client.StatementResult{Tag: "CREATE EXTENSION", Notices: slices.Clone(session.Notes[known:])}, err
}

// relocation follows the extensions of a dump to where this database has them.
// That shows only when the dump's CREATE EXTENSION statements run.
type relocation struct {
	move *move
	// objects has the schema of each object, by its schema and name in the dump.
	objects map[[2]string]string
	// schemas has the schemas that take over objects from each schema of the dump.
	schemas map[string][]string
}

func newRelocation(m *move) *relocation {
	return &relocation{move: m, objects: map[[2]string]string{}, schemas: map[string][]string{}}
}

func (r *relocation) add(ctx context.Context, session *extension.Session, request extension.Request, schema string) error {
	if request.Schema == "" || request.Schema == schema {
		return nil
	}
	members, err := session.Members(ctx, request.Name)
	written := []string{request.Schema}
	if request.Schema == r.move.from && request.Schema != "public" {
		written = append(written, r.move.to) // The move took these objects for the dump's own.
	}
	for _, old := range written {
		if !slices.Contains(r.schemas[old], schema) {
			r.schemas[old] = append(r.schemas[old], schema)
		}
		for _, name := range members {
			if request.Schema != r.move.from || !r.move.objects[name] {
				r.objects[[2]string{old, name}] = schema
			}
		}
	}
	return err
}

// apply returns the text of a statement, with the extensions' objects in their schemas.
func (r *relocation) apply(s sqltext.Statement) string {
	if r == nil || len(r.objects) == 0 || s.StartsWith("insert") {
		return s.Text
	}
	// The move has put several tokens into some of s.Tokens.
	return r.rewrite(s.Text, s.CreatesRoutine())
}

func (r *relocation) rewrite(sql string, routine bool) string {
	tokens, err := sqltext.Lex(sql)
	if err != nil { // a body in another language
		return sql
	}
	var text strings.Builder
	inPath := false
	for i, token := range tokens {
		inPath = routine && token.Name() == "search_path" ||
			inPath && (token.Blank() || token.Is("to") || token.Is(",") || token.Kind == sqltext.String)
		switch schema := r.schemaAt(tokens, i); {
		case schema != "":
			token.Text = pgx.Identifier{schema}.Sanitize()
		case inPath:
			for _, schema := range r.schemas[unquote(token)] {
				token.Text += ", " + quote(schema)
			}
		case unquote(token) != "" && (namesObject(tokens, i) || namesDictionary(tokens, i)):
			token.Text = quote(r.rewrite(unquote(token), false))
		case routine && token.Kind == sqltext.DollarString:
			tag := dollarTag(token)
			token.Text = tag + r.rewrite(token.Text[len(tag):len(token.Text)-len(tag)], false) + tag
		}
		text.WriteString(token.Text)
	}
	return text.String()
}

// schemaAt returns the new schema, if the token at i qualifies an extension's object.
func (r *relocation) schemaAt(tokens []sqltext.Token, i int) string {
	if i+2 >= len(tokens) || !tokens[i+1].Is(".") || i > 0 && tokens[i-1].Is(".") {
		return ""
	}
	return r.objects[[2]string{tokens[i].Name(), objectName(tokens[i+2])}]
}

// namesDictionary knows unaccent('public.unaccent', …), the usual body of an immutable wrapper.
func namesDictionary(tokens []sqltext.Token, i int) bool {
	return i >= 2 && i+1 < len(tokens) && tokens[i-2].Is("unaccent") && tokens[i-1].Is("(") && tokens[i+1].Is(",")
}
