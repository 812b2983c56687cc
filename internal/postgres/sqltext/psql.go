package sqltext

import (
	"iter"
	"regexp"
	"slices"
	"strings"
)

// Part is a piece of a script as psql reads it: a statement, a command of psql's
// own, or the comments at the end.
type Part struct {
	// Statement has only a Line in a command, and nothing in the last comments.
	Statement
	// Command runs from a backslash to the end of its line.
	Command string
	// Offset is where the statement or the command starts, in bytes.
	Offset int
	// Comments are those before the statement, and inside it.
	Comments []Token
	// Data is the lines that follow a COPY … FROM STDIN. DataCutOff is set if no line `\.` ends them.
	Data       string
	DataCutOff bool
}

// Parts splits a script as Split does, but knows psql's commands and the data of
// a COPY. It reads no further than it is asked to. An error is the last value,
// and comes with the comments that lead up to it.
func Parts(script string) iter.Seq2[Part, *SyntaxError] {
	return PartsBetween(script, func(string) bool { return false })
}

// PartsBetween is Parts for a script in which some comments end a part, as a semicolon does.
func PartsBetween(script string, divides func(comment string) bool) iter.Seq2[Part, *SyntaxError] {
	return func(yield func(Part, *SyntaxError) bool) {
		for r := (reader{script: script, line: 1, divides: divides}); r.offset < len(script); {
			part, err := r.next()
			if !yield(part, err) || err != nil {
				return
			}
		}
	}
}

type reader struct {
	script       string
	offset, line int
	divides      func(comment string) bool
}

func (r *reader) rest() string { return r.script[r.offset:] }

func (r *reader) take(n int) string {
	text := r.rest()[:n]
	r.offset += n
	r.line += strings.Count(text, "\n")
	return text
}

func startsCommand(s string) bool {
	return len(s) > 1 && s[0] == '\\' && (isWordStart(s[1]) || strings.IndexByte(".!?", s[1]) >= 0)
}

func (r *reader) next() (part Part, err *SyntaxError) {
	var (
		tokens  []Token
		length  int // up to the last significant token
		open    nesting
		divided bool
	)
	for r.rest() != "" && !startsCommand(r.rest()) {
		kind, n := scan(r.rest())
		if n == unterminated {
			return part, &SyntaxError{Line: r.line, Message: unterminatedMessages[kind]}
		}
		token := Token{Kind: kind, Offset: r.offset, Line: r.line}
		if token.Text = r.take(n); kind == Comment {
			part.Comments = append(part.Comments, token)
			if divided = r.divides(token.Text); divided {
				break
			}
		}
		if length == 0 && (token.Blank() || token.Is(";")) {
			continue
		}
		if !token.Blank() {
			if open.ends(tokens, token) {
				break
			}
			length = len(tokens) + 1
		}
		tokens = append(tokens, token)
	}
	if length == 0 {
		part.Line, part.Offset = r.line, r.offset
		if !divided {
			part.Command = strings.TrimSpace(r.take(lineEnd(r.rest(), 0)))
		}
		return part, nil
	}
	first, last := tokens[0], tokens[length-1]
	part.Offset = first.Offset
	part.Statement = Statement{Text: r.script[first.Offset : last.Offset+len(last.Text)], Line: first.Line, Tokens: tokens[:length:length]}
	if part.Copies("from", "stdin") {
		err = r.readData(&part)
	}
	return part, err
}

func (r *reader) takeLine() string {
	if end := strings.IndexByte(r.rest(), '\n'); end >= 0 {
		return r.take(end + 1)
	}
	return r.take(len(r.rest()))
}

func (r *reader) readData(part *Part) *SyntaxError {
	line := r.line
	if tokens, err := Lex(r.takeLine()); err != nil || len(Significant(tokens)) > 0 {
		return &SyntaxError{Line: line, Message: "the data of a COPY starts on the next line: end this line after the semicolon"}
	}
	start := r.offset
	for r.rest() != "" {
		end := r.offset
		if strings.TrimRight(r.takeLine(), spaces) == `\.` {
			part.Data = r.script[start:end]
			return nil
		}
	}
	part.Data, part.DataCutOff = r.script[start:], true
	return nil
}

// Copies reports whether the statement is a COPY "from" "stdin", or "to" "stdout".
func (s Statement) Copies(direction, stream string) bool {
	if !s.StartsWith("copy") {
		return false
	}
	tokens := Significant(s.Tokens)
	i := slices.IndexFunc(tokens, func(t Token) bool { return t.Is(stream) })
	return i > 0 && tokens[i-1].Is(direction)
}

var setsEncoding = regexp.MustCompile(`(?i)^(?:set (?:session |local )?(?:"?client_encoding"? (?:=|to)|names)|\\encoding) ['"]?([\w-]+)['"]?;?$`)

// Encoding returns the name that a SET client_encoding, a SET NAMES or psql's
// \encoding gives. The name is "default" for a RESET, and "" for any other part.
func (p Part) Encoding() string {
	words := strings.Fields(p.Command)
	if p.StartsWith("reset", "client_encoding") {
		return "default"
	}
	if p.StartsWith("set") {
		for _, token := range Significant(p.Tokens) {
			words = append(words, token.Text)
		}
	}
	if match := setsEncoding.FindStringSubmatch(strings.Join(words, " ")); match != nil {
		return match[1]
	}
	return ""
}
