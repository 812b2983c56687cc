package sqltext

import (
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
)

const (
	spaces    = " \t\n\r\f\v"
	operators = "+-*/<>=~!@#%^&|`?"
	// unterminated is the length of a token whose end is missing.
	unterminated = -1
)

var unterminatedMessages = map[Kind]string{
	Comment:      "this comment never ends: close it with */",
	QuotedName:   `this quoted name never ends: close it with "`,
	String:       "this string never ends: close it with ', and write a quote inside it as ''",
	DollarString: "this dollar-quoted string never ends: close it with the $tag$ that opens it",
}

// Lex returns all tokens of sql, blanks included. Its error is a *SyntaxError.
func Lex(sql string) ([]Token, error) {
	var tokens []Token
	for offset, line := 0, 1; offset < len(sql); {
		kind, n := scan(sql[offset:])
		if n == unterminated {
			return nil, &SyntaxError{Line: line, Message: unterminatedMessages[kind]}
		}
		text := sql[offset : offset+n]
		tokens = append(tokens, Token{Kind: kind, Text: text, Offset: offset, Line: line})
		offset += n
		line += strings.Count(text, "\n")
	}
	return tokens, nil
}

// scan returns the kind and length of the first token of s, which is not empty.
func scan(s string) (Kind, int) {
	switch c := s[0]; {
	case isSpace(c):
		return Space, skip(s, 0, isSpace)
	case strings.HasPrefix(s, "--"):
		return Comment, lineEnd(s, 0)
	case strings.HasPrefix(s, "/*"):
		return Comment, blockCommentEnd(s)
	case c == '\'':
		return String, stringEnd(s, 0, false)
	case c == '"':
		return QuotedName, quoteEnd(s, 0, false)
	case c == '$':
		return scanDollar(s)
	case isDigit(c), c == '.' && len(s) > 1 && isDigit(s[1]):
		return Number, numberEnd(s)
	case isWordStart(c):
		return scanWord(s)
	case strings.HasPrefix(s, "::"):
		return Operator, 2
	case isOperator(c):
		return Operator, operatorEnd(s)
	default:
		return Punct, 1
	}
}

func scanWord(s string) (Kind, int) {
	switch {
	case len(s) > 1 && s[1] == '\'' && strings.IndexByte("eEnNbBxX", s[0]) >= 0:
		return String, stringEnd(s, 1, s[0] == 'e' || s[0] == 'E')
	case strings.HasPrefix(s, "u&'"), strings.HasPrefix(s, "U&'"):
		return String, stringEnd(s, 2, false)
	case strings.HasPrefix(s, `u&"`), strings.HasPrefix(s, `U&"`):
		return QuotedName, quoteEnd(s, 2, false)
	default:
		return Word, skip(s, 0, func(c byte) bool { return isTagByte(c) || c == '$' })
	}
}

func scanDollar(s string) (Kind, int) {
	if n := skip(s, 1, isDigit); n > 1 {
		return Positional, n
	}
	if n := skip(s, 1, isTagByte); n < len(s) && s[n] == '$' {
		tag := s[:n+1]
		body := strings.Index(s[len(tag):], tag)
		if body < 0 {
			return DollarString, unterminated
		}
		return DollarString, body + 2*len(tag)
	}
	if _, n := mpath.ScanOperand(s); n > 0 {
		return Variable, n
	}
	return Punct, 1
}

// stringEnd follows the string whose quote is at open through its continuations.
func stringEnd(s string, open int, escapes bool) int {
	for {
		end := quoteEnd(s, open, escapes)
		if end == unterminated {
			return unterminated
		}
		if open = continuation(s, end); open < 0 {
			return end
		}
	}
}

// continuation finds the quote that resumes a string after a line break, or -1.
func continuation(s string, i int) int {
	for broken := false; i < len(s); {
		switch {
		case isSpace(s[i]):
			broken = broken || s[i] == '\n' || s[i] == '\r'
			i++
		case strings.HasPrefix(s[i:], "--"):
			i = lineEnd(s, i)
		case s[i] == '\'' && broken:
			return i
		default:
			return -1
		}
	}
	return -1
}

func quoteEnd(s string, open int, escapes bool) int {
	quote := s[open]
	for i := open + 1; i < len(s); i++ {
		switch {
		case escapes && s[i] == '\\', s[i] == quote && i+1 < len(s) && s[i+1] == quote:
			i++
		case s[i] == quote:
			return i + 1
		}
	}
	return unterminated
}

func blockCommentEnd(s string) int {
	for i, depth := 0, 0; i+1 < len(s); i++ {
		switch s[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			if depth--; depth == 0 {
				return i + 2
			}
			i++
		}
	}
	return unterminated
}

func numberEnd(s string) int {
	i := skip(s, 0, isDigit)
	if i < len(s) && s[i] == '.' && !strings.HasPrefix(s[i:], "..") {
		i = skip(s, i+1, isDigit)
	}
	if i < len(s) && (s[i] == 'e' || s[i] == 'E') {
		digits := i + 1
		if digits < len(s) && (s[digits] == '+' || s[digits] == '-') {
			digits++
		}
		if end := skip(s, digits, isDigit); end > digits {
			return end
		}
	}
	return i
}

func operatorEnd(s string) int {
	i := 1
	for i < len(s) && isOperator(s[i]) && !strings.HasPrefix(s[i:], "--") && !strings.HasPrefix(s[i:], "/*") {
		i++
	}
	return i
}

func lineEnd(s string, i int) int {
	return skip(s, i, func(c byte) bool { return c != '\n' && c != '\r' })
}

func skip(s string, i int, while func(byte) bool) int {
	for i < len(s) && while(s[i]) {
		i++
	}
	return i
}

func isSpace(c byte) bool    { return strings.IndexByte(spaces, c) >= 0 }
func isOperator(c byte) bool { return strings.IndexByte(operators, c) >= 0 }
func isDigit(c byte) bool    { return '0' <= c && c <= '9' }
func isTagByte(c byte) bool  { return isWordStart(c) || isDigit(c) }

func isWordStart(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c == '_' || c >= 0x80
}
