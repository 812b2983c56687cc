package dump

import (
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// The major versions of PostgreSQL that change what an import must do.
const (
	restrictsSearchPath = 17
	sharesIdentity      = 17
	namesNotNull        = 18
	noUnloggedParents   = 18
)

// laterKeywords were plain names in PostgreSQL 15, which writes them without quotes.
// A server writes its keywords in capitals, so in lower case these are always names.
var laterKeywords = []string{
	"json", "json_array", "json_arrayagg", "json_exists", "json_object", "json_objectagg", "json_query",
	"json_scalar", "json_serialize", "json_table", "json_value", "merge_action", "system_user",
}

// move makes a statement mean in this schema, on this server, what it meant where it was written.
type move struct {
	from, to string
	major    int
	// hidden are the backend's functions whose names this server has built in, and the exporting server had not.
	hidden []string
}

// rewrite returns the statement to run, or "" if nothing is left of it.
func (m move) rewrite(statement sqltext.Statement) string {
	words := phrase(sqltext.Significant(statement.Tokens))
	// edits holds the new text of a token, by its offset.
	edits := map[int]string{}
	if !dropColumnVersion(words, edits) {
		return ""
	}
	for _, word := range words {
		if word.Kind == sqltext.Word && slices.Contains(laterKeywords, word.Text) {
			edits[word.Offset] = `"` + word.Text + `"`
		}
	}
	if m.major >= noUnloggedParents && words.has(0, "create", "unlogged", "table") && partitioned(words) {
		// It never had an effect: the partitions hold the rows.
		edits[words[1].Offset] = ""
	}
	if m.from != m.to {
		m.renameQualifiers(words, edits)
		m.renameInPath(words, edits)
	}
	m.qualifyHidden(words, edits)

	var out strings.Builder
	for _, token := range statement.Tokens {
		if text, edited := edits[token.Offset]; edited {
			token.Text = text
		}
		out.WriteString(token.Text)
	}
	return out.String()
}

// dropColumnVersion takes pg_attver, which some servers set on every column for
// themselves, out of a column's options. It reports whether a statement is left.
func dropColumnVersion(words phrase, edits map[int]string) bool {
	const first, length = 8, 3 // of `alter table only T alter C set (name = value, …)`
	if !words.has(0, "alter", "table", "only") || !words.has(first-2, "set", "(") {
		return true
	}
	for i := first; i+length < len(words); i++ {
		if !words.has(i, "pg_attver", "=") {
			continue
		}
		option := words[i-1 : i+length] // with the comma before it
		if i == first {
			if words.has(i+length, ")") {
				return false
			}
			option = words[i : i+length+1]
		}
		for _, word := range option {
			edits[word.Offset] = ""
		}
	}
	return true
}

func partitioned(words phrase) bool {
	for i := range words {
		if words.has(i, ")", "partition", "by") {
			return true
		}
	}
	return false
}

// renameQualifiers follows the types and functions that are written with their
// schema, because a built-in has their name. In a query, "shop.name" may as well
// be a column of a table shop, so only a cast or a call counts there.
func (m move) renameQualifiers(words phrase, edits map[int]string) {
	inQuery := words.has(0, "comment", "on", "column") || words.has(0, "alter", "sequence") || words.has(0, "create") &&
		slices.ContainsFunc([]string{"view", "materialized", "policy", "rule", "trigger", "constraint"}, func(kind string) bool { return words.has(1, kind) })
	for i, word := range words {
		inQuery = inQuery || word.Text == "BEGIN" || word.Text == "RETURN"
		if words.qualifies(i, m.from) && (!inQuery || words.has(i-1, "::") || words.has(i+3, "(")) {
			edits[word.Offset] = pgx.Identifier{m.to}.Sanitize()
		}
	}
}

// renameInPath renames the schema in the SET search_path of a function's definition.
func (m move) renameInPath(words phrase, edits map[int]string) {
	for i := range words {
		if !words.has(0, "create", "or", "replace") || !words.has(i, "set", "search_path", "to") {
			continue
		}
		for at := i + 3; at < len(words) && (at == i+3 || words.has(at-1, ",")); at += 2 {
			if words[at].Text == "'"+m.from+"'" {
				edits[words[at].Offset] = "'" + m.to + "'"
			}
		}
	}
}

// qualifyHidden names the schema where a built-in could be found first.
func (m move) qualifyHidden(words phrase, edits map[int]string) {
	for i, word := range words {
		// After a call, a name and a parenthesis are an alias.
		call := slices.Contains(m.hidden, word.Name()) && words.has(i+1, "(") &&
			!words.has(i-1, ".") && !words.has(i-1, ")") && !words.has(i-1, "ordinality")
		commented := words.has(0, "comment") && !word.Is("is") && !words.has(i+1, ".") &&
			slices.ContainsFunc([]string{"type", "domain", "function", "procedure"}, func(kind string) bool { return words.has(i-2, "on", kind) })
		if call || commented {
			edits[word.Offset] = pgx.Identifier{m.to, word.Name()}.Sanitize()
		}
	}
}
