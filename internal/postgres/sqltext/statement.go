package sqltext

import "slices"

// Statement is one statement of a script, without its semicolon and without the
// blanks and comments around it.
type Statement struct {
	Text string
	Line int
	// Tokens add up to Text. Their offsets and lines are those of the script.
	Tokens []Token
}

// Split returns the statements of a script, leaving out empty ones. A semicolon
// inside parentheses (the actions of a rule) or a BEGIN ATOMIC body ends nothing.
// Its error is a *SyntaxError.
func Split(script string) ([]Statement, error) {
	tokens, err := Lex(script)
	if err != nil {
		return nil, err
	}
	var statements []Statement
	for len(tokens) > 0 {
		if tokens[0].Blank() || tokens[0].Is(";") {
			tokens = tokens[1:]
			continue
		}
		n := statementLen(tokens)
		first, last := tokens[0], tokens[n-1]
		statements = append(statements, Statement{
			Text:   script[first.Offset : last.Offset+len(last.Text)],
			Line:   first.Line,
			Tokens: tokens[:n:n],
		})
		tokens = tokens[n:]
	}
	return statements, nil
}

// statementLen counts the tokens up to the last significant one of the first statement.
func statementLen(tokens []Token) (length int) {
	var open nesting
	for i, token := range tokens {
		if token.Blank() {
			continue
		}
		if open.ends(tokens[:i], token) {
			break
		}
		length = i + 1
	}
	return length
}

// nesting is what a statement has opened so far.
type nesting struct {
	parens   int
	inBody   bool
	previous Token
}

// ends takes the next significant token, and reports whether it ends the statement.
func (n *nesting) ends(before []Token, token Token) bool {
	switch {
	case token.Is("("):
		n.parens++
	case token.Is(")"):
		n.parens = max(0, n.parens-1)
	case n.parens > 0:
	case token.Is(";") && !n.inBody:
		return true
	case token.Is("atomic") && n.previous.Is("begin") && Statement{Tokens: before}.CreatesRoutine():
		n.inBody = true
	// Only the END of the body stands where a statement would start.
	case token.Is("end") && (n.previous.Is(";") || n.previous.Is("atomic")):
		n.inBody = false
	}
	n.previous = token
	return false
}

// CreatesRoutine reports whether the statement creates a function or a procedure.
func (s Statement) CreatesRoutine() bool {
	return s.StartsWith("create", "function") || s.StartsWith("create", "or", "replace", "function") ||
		s.StartsWith("create", "procedure") || s.StartsWith("create", "or", "replace", "procedure")
}

// Keywords returns up to n of the words that the statement starts with, in lower case.
func (s Statement) Keywords(n int) []string {
	var words []string
	for _, token := range s.Tokens {
		if token.Blank() {
			continue
		}
		if token.Kind != Word || len(words) == n {
			break
		}
		words = append(words, token.Name())
	}
	return words
}

// StartsWith reports whether the statement starts with these lower-case words.
func (s Statement) StartsWith(words ...string) bool {
	return slices.Equal(s.Keywords(len(words)), words)
}

// ControlsTransaction reports whether the statement begins or ends a transaction
// or a savepoint.
func (s Statement) ControlsTransaction() bool {
	words := s.Keywords(3)
	if len(words) == 0 {
		return false
	}
	switch words[0] {
	case "begin", "start", "commit", "end", "rollback", "abort", "savepoint", "release":
		return true
	default:
		// PREPARE transaction AS … prepares a statement of that name.
		return slices.Equal(words, []string{"prepare", "transaction"})
	}
}
