package dump

import (
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// unqualifyDefinition frees a statement of its schema's name. PostgreSQL leaves
// that out while it is on the search path, but for the subject of the
// definitions that it writes whole. Those are the ones in capitals.
func unqualifyDefinition(sql, schema string) string {
	if strings.HasPrefix(sql, "CREATE ") {
		return unqualify(sql, schema)
	}
	return sql
}

// unqualify removes "schema." from the first name that starts with it.
func unqualify(sql, schema string) string {
	tokens, err := sqltext.Lex(sql)
	if err != nil {
		return sql
	}
	for i, token := range tokens {
		if phrase(tokens).qualifies(i, schema) {
			return sql[:token.Offset] + sql[tokens[i+2].Offset:]
		}
	}
	return sql
}

// phrase is tokens that can be asked about at any index.
type phrase []sqltext.Token

// has reports whether these lower-case keywords or marks start at index i.
func (p phrase) has(i int, words ...string) bool {
	return i >= 0 && i+len(words) <= len(p) && slices.EqualFunc(p[i:i+len(words)], words, sqltext.Token.Is)
}

// name is a copy, so that keeping it does not keep the statement.
func (p phrase) name(i int) string {
	if i >= len(p) {
		return ""
	}
	const maxNameBytes = 63
	name := p[i].Name()
	return strings.Clone(name[:min(len(name), maxNameBytes)])
}

func (p phrase) qualifies(i int, schema string) bool {
	return i+2 < len(p) && p.name(i) == schema && p.has(i+1, ".") && !p.has(i-1, ".")
}

// bodyNames reports whether the body of a function may name the schema. It may
// as well mean a table of that name, which is why bodies are not rewritten.
func bodyNames(statement sqltext.Statement, schema string) bool {
	return slices.ContainsFunc(statement.Tokens, func(token sqltext.Token) bool {
		return token.Kind == sqltext.DollarString && (strings.Contains(token.Text, schema+".") || strings.Contains(token.Text, schema+`".`))
	})
}
