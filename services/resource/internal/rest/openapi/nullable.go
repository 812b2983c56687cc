package openapi

import (
	"slices"

	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// nullability is what a statement's text shows about its result's nulls. The server
// names each column's table, but does not say whether a join can leave that table out.
type nullability struct {
	// unknown is set where any column can be null, as far as the text shows.
	unknown bool
	// outer holds every name on the optional side of a LEFT JOIN.
	outer []string
	// counted holds the result columns that are a count or an EXISTS.
	counted []string
}

// addsNulls are the words of the other constructs that put nulls in a table's columns.
var addsNulls = []string{"rollup", "cube", "grouping", "merge", "natural"}

func nullabilityOf(sql string) (n nullability) {
	all, err := sqltext.Lex(sql)
	tokens := sqltext.Significant(all)
	n.unknown = err != nil
	for i, token := range tokens {
		rest := tokens[i+1:]
		joins := startsWith(rest, "join") || startsWith(rest, "outer")
		switch {
		case slices.ContainsFunc(addsNulls, token.Is), joins && (token.Is("right") || token.Is("full")):
			n.unknown = true
		case (token.Is("old") || token.Is("new")) && sqltext.Mentions(tokens[:i], "returning"):
			n.unknown = true
		case joins && token.Is("left"):
			n.outer = append(n.outer, joinedNames(rest)...)
		}
	}
	// A LATERAL query on the optional side can return the other side's columns.
	n.unknown = n.unknown || slices.Contains(n.outer, "lateral")
	// A WITH query on the optional side hides its tables' names.
	for i, token := range tokens {
		if slices.Contains(n.outer, token.Name()) && definesQuery(tokens[i+1:]) {
			n.unknown = true
		}
	}
	if !slices.ContainsFunc(tokens, func(t sqltext.Token) bool { return t.Is("union") || t.Is("except") || t.Is("intersect") }) {
		n.counted = countedColumns(tokens)
	}
	return n
}

func startsWith(tokens []sqltext.Token, text string) bool {
	return len(tokens) > 0 && tokens[0].Is(text)
}

// skipParentheses returns what follows the parentheses that tokens starts with.
func skipParentheses(tokens []sqltext.Token) []sqltext.Token {
	for i, depth := 0, 0; i < len(tokens); i++ {
		if tokens[i].Is("(") {
			depth++
		} else if tokens[i].Is(")") {
			depth--
		}
		if depth == 0 {
			return tokens[i+1:]
		}
	}
	return nil
}

// definesQuery reports whether tokens follow the name of a WITH query.
func definesQuery(tokens []sqltext.Token) bool {
	if startsWith(tokens, "(") {
		tokens = skipParentheses(tokens)
	}
	return startsWith(tokens, "as") && slices.ContainsFunc([]string{"(", "materialized", "not"}, func(next string) bool { return startsWith(tokens[1:], next) })
}

// joinedNames lists the names from a JOIN up to its own ON or USING.
func joinedNames(tokens []sqltext.Token) (names []string) {
	open := 0
	for i, token := range tokens {
		switch {
		case token.Is("join") && (i == 0 || !tokens[i-1].Is("cross")):
			open++
		// DISTINCT ON and ORDER BY … USING end no join.
		case token.Is("on") && !tokens[max(0, i-1)].Is("distinct"), token.Is("using") && startsWith(tokens[i+1:], "("):
			if open--; open == 0 {
				return names
			}
		case token.Name() != "":
			names = append(names, token.Name())
		}
	}
	return names
}

// countedColumns names the outermost result columns that are count(…) or exists(…), and no more than that.
func countedColumns(tokens []sqltext.Token) (names []string) {
	for len(tokens) > 1 {
		if tokens[0].Is("(") {
			tokens = skipParentheses(tokens)
			continue
		}
		before, function := tokens[0], tokens[1]
		tokens = tokens[1:]
		if !before.Is("select") && !before.Is(",") || !function.Is("count") && !function.Is("exists") || !startsWith(tokens[1:], "(") {
			continue
		}
		name, rest := function.Name(), skipParentheses(tokens[1:])
		if startsWith(rest, "as") && len(rest) > 1 {
			name, rest = rest[1].Name(), rest[2:]
		}
		if len(rest) == 0 || rest[0].Is(",") || rest[0].Is("from") {
			names = append(names, name)
		}
	}
	return names
}
