package sqltext

import "strings"

// QuotedValuesAsText returns the statement with each double-quoted word that
// stands alone in an INSERT's VALUES list turned into a string, as MySQL reads
// it, and those words. Any other statement comes back unchanged.
func (s Statement) QuotedValuesAsText() (sql string, words []string) {
	if !s.StartsWith("insert") {
		return s.Text, nil
	}
	var rewritten strings.Builder
	start, copied := s.Tokens[0].Offset, 0
	for _, token := range loneQuotedValues(Significant(s.Tokens)) {
		word := token.Name()
		words = append(words, word)
		rewritten.WriteString(s.Text[copied : token.Offset-start])
		rewritten.WriteString("'" + strings.ReplaceAll(word, "'", "''") + "'")
		copied = token.Offset - start + len(token.Text)
	}
	return rewritten.String() + s.Text[copied:], words
}

func loneQuotedValues(tokens []Token) []Token {
	var (
		found    []Token
		depth    int
		inValues bool
	)
	for i := 1; i < len(tokens)-1; i++ {
		before, token, after := tokens[i-1], tokens[i], tokens[i+1]
		switch {
		case token.Is("("), token.Is("["):
			depth++
		case token.Is(")"), token.Is("]"):
			depth--
		case depth == 0 && inValues && !token.Is(","), depth == 0 && token.Is("select"):
			return found
		case depth == 0 && token.Is("values") && !before.Is("into") && !before.Is("."):
			inValues = true
		case depth == 1 && inValues && token.Text[0] == '"' &&
			(before.Is("(") || before.Is(",")) && (after.Is(")") || after.Is(",")):
			found = append(found, token)
		}
	}
	return found
}
