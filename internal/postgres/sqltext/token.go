// Package sqltext reads PostgreSQL's SQL as far as its tokens: enough to split a
// script, and to find a word or a $variable without being misled by strings and
// comments. It assumes standard_conforming_strings, as the server does by default.
package sqltext

import (
	"fmt"
	"strings"
)

// Kind is the class of a Token.
type Kind uint8

// The kinds of token.
const (
	Space        Kind = iota
	Comment           // -- line or /* nested block */
	Word              // keyword or unquoted name
	QuotedName        // "name" or U&"name"
	String            // '…', also after E, U&, N, B or X, and continued over lines
	DollarString      // $tag$…$tag$
	Number
	Variable   // $name, $a[0].b, $[step][0].column, $?name or $*
	Positional // $1
	Operator   // also ::
	Punct      // any other single byte
)

// Token is a piece of SQL. The texts of a script's tokens add up to the script.
type Token struct {
	Kind   Kind
	Text   string
	Offset int // in bytes
	Line   int // of its first byte, from 1
}

// Blank reports whether the server ignores the token.
func (t Token) Blank() bool { return t.Kind == Space || t.Kind == Comment }

// Is reports whether the token is the given lower-case keyword or punctuation.
func (t Token) Is(text string) bool {
	switch t.Kind {
	case Word:
		return len(t.Text) == len(text) && lowerASCII(t.Text) == text
	case Operator, Punct:
		return t.Text == text
	default:
		return false
	}
}

// Name is the identifier that a Word or QuotedName stands for, and otherwise
// empty. The escapes of a U&"…" name are left as written.
func (t Token) Name() string {
	switch t.Kind {
	case Word:
		return lowerASCII(t.Text)
	case QuotedName:
		inner := t.Text[strings.IndexByte(t.Text, '"')+1 : len(t.Text)-1]
		return strings.ReplaceAll(inner, `""`, `"`)
	default:
		return ""
	}
}

// Significant returns the tokens that are not Blank.
func Significant(tokens []Token) []Token {
	kept := make([]Token, 0, len(tokens))
	for _, token := range tokens {
		if !token.Blank() {
			kept = append(kept, token)
		}
	}
	return kept
}

// Mentions reports whether one of the tokens is the identifier name.
func Mentions(tokens []Token, name string) bool {
	for _, token := range tokens {
		if token.Name() == name {
			return true
		}
	}
	return false
}

// SyntaxError is a string, name or comment that never ends.
type SyntaxError struct {
	Line    int
	Message string
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

// lowerASCII folds as the server does: other letters keep their case.
func lowerASCII(text string) string {
	for i := range len(text) {
		if 'A' <= text[i] && text[i] <= 'Z' {
			folded := []byte(text)
			for j, c := range folded {
				if 'A' <= c && c <= 'Z' {
					folded[j] = c + 'a' - 'A'
				}
			}
			return string(folded)
		}
	}
	return text
}
