package sqlscript

import (
	"iter"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/postgres/sqltext"
	"github.com/portico-api/portico/pkg/client"
)

// The comments by which migration tools divide a file: goose and sql-migrate
// (+goose Up, +migrate Up), dbmate (migrate:up), node-pg-migrate (Up Migration),
// Play (!Ups), tern (create above / drop below) and MyBatis (//@UNDO).
const (
	tools      = `(?:goose|migrate|micrate)\b`
	annotation = `\+[ \t]*` + tools
	upPattern  = `--+[ \t]*(?:` + annotation + `[ \t]*up\b|migrate:up\b|migrate:[ \t]+up\s*$|up migration[\s:-]*$|!ups\b)`
	ternMarker = `create above / drop below`
)

var (
	upMarker   = regexp.MustCompile(`(?i)^` + upPattern)
	nextUp     = regexp.MustCompile(`(?im)^[ \t]*` + strings.ReplaceAll(upPattern, `[ \t]`, `[\t\p{Zs}]`))
	downMarker = regexp.MustCompile(`(?i)^--+\s*(?:` + annotation +
		`\s*down\b|migrate:down\b|migrate:\s+down\s*$|down migration[\s:-]*$|!downs\b|` + ternMarker + `|//\s*@undo\b)`)
	endMarker   = regexp.MustCompile(`(?i)^--+\s*` + annotation + `\s*statement(?:begin|end)\s*$`)
	otherMarker = regexp.MustCompile(`(?i)^--+\s*` + annotation + `\s*(?:no transaction|envsub on|envsub off)\s*$`)
	anyMarker   = regexp.MustCompile(`(?i)^--+\s*\+` + tools)
	// upHeading is also an ordinary comment, which may follow a statement.
	upHeading = regexp.MustCompile(`(?i)^--+\s*up migration`)
	// markerWord is in every comment that this file acts on.
	markerWord = regexp.MustCompile(`(?i)goose|mi[gc]rat|down|!ups|undo|above|changeset|precondition|property|ignoreLines`)
	// vagueDown may head a Down section, or be an ordinary comment.
	vagueDown = regexp.MustCompile(`(?i)^--[\s=*#@+\[-]*(?:down|undo|(?:migrate|goose) down|migration:? ?down)[\s=*#:\]-]*$`)
	// liquibaseRule decides whether, or how often, Liquibase runs a changeset.
	liquibaseRule = regexp.MustCompile(`(?i)^--\s*(?:changeset\s+\S+:.*\s(?:(?:context|contextFilter|labels|dbms):|(?:runAlways|runOnChange|ignore):true)` +
		`|precondition-[a-z-]+\s|property\s+name:|ignoreLines:)`)
)

// HasMarkers reports whether a migration tool has marked the text's sections.
func HasMarkers(text string) bool {
	for comment := range comments(text) {
		if upMarker.MatchString(comment.Text) || downMarker.MatchString(comment.Text) {
			return true
		}
	}
	return false
}

// comment is a real comment, and not a part of a string or of a COPY's data.
type comment struct {
	sqltext.Token
	// first is the line of the text's first statement, if that starts before the comment.
	first int
	// headsStatement is set if the comment stands before a statement, and outside any other.
	headsStatement bool
}

func comments(text string) iter.Seq[comment] {
	return func(yield func(comment) bool) {
		first := sqltext.Part{Offset: len(text)}
		isDown := func(comment string) bool { return downMarker.MatchString(plainSpaces(comment)) }
		for part := range sqltext.PartsBetween(text, isDown) { //nolint:errcheck // Parse reports the syntax of what runs.
			if first.Text == "" && part.Text != "" {
				first = part
			}
			for _, token := range part.Comments {
				token.Text = plainSpaces(token.Text)
				c := comment{Token: token, headsStatement: part.Text != "" && token.Offset < part.Offset}
				if first.Offset < token.Offset {
					c.first = first.Line
				}
				if !yield(c) {
					return
				}
			}
		}
	}
}

// plainSpaces undoes what a copy from a web page does to a marker.
func plainSpaces(text string) string {
	return strings.Map(func(r rune) rune {
		if isOddSpace(r) {
			return ' '
		}
		return r
	}, text)
}

func isOddSpace(r rune) bool { return r >= utf8.RuneSelf && unicode.In(r, unicode.Zs, unicode.Cf) }

// mayHaveMarkers spares a large file without any from being read twice.
func mayHaveMarkers(text string) bool {
	for line := range strings.Lines(text) {
		if _, rest, found := strings.Cut(line, "--"); found && markerWord.MatchString(rest) {
			return true
		}
	}
	return false
}

// sections copies a text without its Down sections. Every line keeps its number.
type sections struct {
	up       strings.Builder
	downLine int
	// marked is set once a marker has said which section follows.
	marked, tern bool
}

func upSections(text string) (up string, downLine int, failure *client.SQLError) {
	if !mayHaveMarkers(text) {
		return text, 0, nil
	}
	var s sections
	for line := 1; text != ""; {
		down, failure := s.copyUp(text)
		if failure != nil {
			failure.Line += line - 1
			return "", 0, failure
		}
		line += strings.Count(text[:down], "\n")
		text = text[down:]
		// A Down section need not be valid SQL, so its end is found by lines.
		end := len(text)
		if match := nextUp.FindStringIndex(text); match != nil {
			end = match[0]
		}
		if s.downLine == 0 && holdsSQL(text[:end]) {
			s.downLine = line
		}
		lines := strings.Count(text[:end], "\n")
		s.up.WriteString(strings.Repeat("\n", lines))
		line, text = line+lines, text[end:]
	}
	return s.up.String(), s.downLine, s.checkVariables()
}

func holdsSQL(text string) bool {
	for part, syntax := range sqltext.Parts(text) {
		if syntax != nil || part.Text != "" {
			return true
		}
	}
	return false
}

// copyUp copies the text up to its first Down marker, whose offset it returns.
// A marker ends the statement before it, even one without a semicolon.
func (s *sections) copyUp(text string) (down int, failure *client.SQLError) {
	copied := 0
	endStatement := func(c comment) {
		s.up.WriteString(text[copied:c.Offset] + ";")
		copied = c.Offset
	}
	for c := range comments(text) {
		switch {
		case downMarker.MatchString(c.Text):
			s.marked, s.tern = true, strings.Contains(c.Text, ternMarker)
			endStatement(c)
			return c.Offset, nil
		case upMarker.MatchString(c.Text):
			if !s.marked && c.first > 0 && !upHeading.MatchString(c.Text) {
				return 0, refuse(c.first, "this statement stands before the Up marker, and so in no section: move it below the marker")
			}
			s.marked = true
			endStatement(c)
		case endMarker.MatchString(c.Text):
			endStatement(c)
		case anyMarker.MatchString(c.Text) && !otherMarker.MatchString(c.Text):
			return 0, refuse(c.Line, "this annotation is unknown: write Up, Down, StatementBegin or StatementEnd")
		case c.headsStatement && vagueDown.MatchString(c.Text) && startsLine(text, c.Offset):
			return 0, refuse(c.Line, `this comment may start a Down section: write "-- migrate:down" if it does, or else reword it`)
		case liquibaseRule.MatchString(c.Text):
			return 0, refuse(c.Line, "Portico runs every statement once, and cannot follow this rule of Liquibase: remove it")
		}
	}
	s.up.WriteString(text[copied:])
	return len(text), nil
}

func startsLine(text string, offset int) bool {
	before := strings.TrimRight(text[:offset], " \t")
	return before == "" || strings.HasSuffix(before, "\n")
}

var (
	envsub       = regexp.MustCompile(`(?i)^\s*--\s*\+goose\s+envsub\s+(on|off)\s*$`)
	envVariable  = regexp.MustCompile(`\$\{\w+[^}]*\}|\$[A-Za-z_]\w*`)
	ternTemplate = regexp.MustCompile(`\{\{-?\s*(?:\.\w|(?:template|env|if|range|install_snapshot)\s)`)
)

// checkVariables refuses what a tool would fill in. Those tools go by lines, also inside strings.
func (s *sections) checkVariables() *client.SQLError {
	if !s.marked {
		return nil
	}
	number, substituting := 0, false
	for line := range strings.Lines(s.up.String()) {
		number++
		switch match := envsub.FindStringSubmatch(plainSpaces(line)); {
		case match != nil:
			substituting = strings.EqualFold(match[1], "on")
		case strings.HasPrefix(strings.TrimLeft(line, "; \t"), "--"):
		case substituting && envVariable.MatchString(line):
			return refuse(number, "under ENVSUB ON, goose fills in this variable from the environment, and Portico does not: write its value")
		case s.tern && ternTemplate.MatchString(line):
			return refuse(number, "tern fills in this template, and Portico does not: write its result")
		}
	}
	return nil
}
