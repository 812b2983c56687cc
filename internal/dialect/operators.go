package dialect

import "github.com/portico-api/portico/internal/postgres/sqltext"

var operatorSymbols = map[string]string{"eq": "=", "ne": "<>", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}

// clause is the part of a statement that a token is in, as far as it matters here.
type clause uint8

const (
	expressions clause = iota
	tables             // where a word after a name is an alias
	assignments        // where = assigns
)

var (
	tableKeywords      = wordSet("from join into update using")
	expressionKeywords = wordSet("select where on having group order returning values limit offset when")

	// beforeOperand are keywords after which a word starts an operand.
	beforeOperand = wordSet("select distinct all as from where and or not on by having when then else case in is like ilike " +
		"between symmetric set returning limit offset with recursive over window using to escape collate for of both leading " +
		"trailing placing variadic")
	// afterOperand are keywords that cannot start one.
	afterOperand = wordSet("from where and or on as group order having limit offset fetch for union intersect except into " +
		"window returning when then else end is isnull notnull in like ilike between asc desc using join inner cross full natural")
)

func tokenAt(tokens []sqltext.Token, i int) sqltext.Token {
	if i < 0 || i >= len(tokens) {
		return sqltext.Token{}
	}
	return tokens[i]
}

func nesting(token sqltext.Token) int {
	switch {
	case token.Is("("):
		return 1
	case token.Is(")"):
		return -1
	default:
		return 0
	}
}

// keyword is the word at i in lower case, unless it is a column as in t.order.
func keyword(tokens []sqltext.Token, i int) string {
	if token := tokenAt(tokens, i); token.Kind == sqltext.Word && !tokenAt(tokens, i-1).Is(".") {
		return token.Name()
	}
	return ""
}

func clausesOf(tokens []sqltext.Token) []clause {
	clauses := make([]clause, len(tokens))
	var outer []clause
	current := expressions
	for i, token := range tokens {
		switch word := keyword(tokens, i); {
		case token.Is("("):
			outer, current = append(outer, current), expressions
		case token.Is(")") && len(outer) > 0:
			outer, current = outer[:len(outer)-1], outer[len(outer)-1]
		case word == "set" && current == tables:
			current = assignments
		case tableKeywords[word] && keyword(tokens, i-1) != "distinct":
			current = tables
		case expressionKeywords[word] && (word != "when" || current != assignments):
			current = expressions
		}
		clauses[i] = current
	}
	return clauses
}

// wordOperators finds eq, ne, lt, le, gt and ge where they stand between two
// operands. Anywhere else they are names.
func wordOperators(tokens []sqltext.Token, clauses []clause) map[int]string {
	found := map[int]string{}
	for i := range tokens {
		symbol, candidate := operatorSymbols[keyword(tokens, i)]
		if candidate && clauses[i] != tables && found[i-1] == "" && endsOperand(tokens, i-1) && startsOperand(tokens, i+1) {
			found[i] = symbol
		}
	}
	return found
}

func endsOperand(tokens []sqltext.Token, i int) bool {
	switch token := tokenAt(tokens, i); token.Kind {
	case sqltext.Space, sqltext.Operator, sqltext.Punct:
		return token.Is(")") || token.Is("]")
	default:
		return !beforeOperand[keyword(tokens, i)]
	}
}

func startsOperand(tokens []sqltext.Token, i int) bool {
	switch token := tokenAt(tokens, i); token.Kind {
	case sqltext.Space, sqltext.Operator, sqltext.Punct:
		return token.Is("(") || token.Is("-") || token.Is("+") || token.Is("~") || token.Is("@")
	default:
		return !afterOperand[keyword(tokens, i)]
	}
}
