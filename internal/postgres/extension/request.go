package extension

import (
	"cmp"
	"strings"

	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// Request is a CREATE EXTENSION statement. Schema and Version may be empty.
type Request struct{ Name, Schema, Version string }

// Parse reads CREATE EXTENSION [IF NOT EXISTS] name [WITH] [SCHEMA s] [VERSION v] [CASCADE].
// Any other statement is left to PostgreSQL, which lets no backend create an extension.
func Parse(statement sqltext.Statement) (request Request, ok bool) {
	if !statement.StartsWith("create", "extension") {
		return request, false
	}
	rest := sqltext.Significant(statement.Tokens)[2:]
	if statement.StartsWith("create", "extension", "if", "not", "exists") {
		rest = rest[3:]
	}
	if len(rest) == 0 {
		return request, false
	}
	request.Name, rest = rest[0].Name(), rest[1:]
	if len(rest) > 0 && rest[0].Is("with") {
		rest = rest[1:]
	}
	for len(rest) > 0 {
		switch {
		case rest[0].Is("cascade"):
			rest = rest[1:]
		case rest[0].Is("schema") && len(rest) > 1 && rest[1].Name() != "":
			request.Schema, rest = rest[1].Name(), rest[2:]
		case rest[0].Is("version") && len(rest) > 1:
			request.Version, rest = cmp.Or(rest[1].Name(), strings.Trim(rest[1].Text, "'")), rest[2:]
		default:
			return Request{}, false
		}
	}
	return request, request.Name != ""
}
