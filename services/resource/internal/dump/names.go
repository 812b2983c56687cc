package dump

import (
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/sqltext"
)

// unqualifyDefinition frees a statement of its schema's name. PostgreSQL leaves
// that out while it is on the search path, but for the subject of the
// definitions that it writes whole. Those are the ones in capitals.
func unqualifyDefinition(sql, schema string) string {
	if strings.HasPrefix(sql, "CREATE ") {
		return unqualify(sql, schema, 1)
	}
	return sql
}

// unqualify removes "schema." from the first n names that start with it.
func unqualify(sql, schema string, n int) string {
	tokens, err := sqltext.Lex(sql)
	if err != nil {
		return sql
	}
	var out strings.Builder
	for i := 0; i < len(tokens); i++ {
		if n > 0 && qualifies(tokens, i, schema) {
			i, n = i+2, n-1
		}
		out.WriteString(tokens[i].Text)
	}
	return out.String()
}

func qualifies(tokens []sqltext.Token, i int, schema string) bool {
	return i+2 < len(tokens) && tokens[i].Name() == schema && tokens[i+1].Is(".") && (i == 0 || !tokens[i-1].Is("."))
}

// movePath renames a schema in the SET search_path of a function's definition.
func movePath(statement sqltext.Statement, from, to string) string {
	var out strings.Builder
	inPath := false
	for _, token := range statement.Tokens {
		switch {
		case token.Is("search_path"):
			inPath = true
		case inPath && token.Text == "'"+from+"'":
			token.Text = "'" + to + "'"
		case token.Kind != sqltext.String && !token.Blank() && !token.Is("to") && !token.Is(","):
			inPath = false
		}
		out.WriteString(token.Text)
	}
	return out.String()
}

// bodyNames reports whether the body of a function may name the schema. It may
// as well mean a table of that name, which is why bodies are not rewritten.
func bodyNames(statement sqltext.Statement, schema string) bool {
	return slices.ContainsFunc(statement.Tokens, func(token sqltext.Token) bool {
		return token.Kind == sqltext.DollarString && (strings.Contains(token.Text, schema+".") || strings.Contains(token.Text, schema+`".`))
	})
}
