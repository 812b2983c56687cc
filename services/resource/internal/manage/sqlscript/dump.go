package sqlscript

import (
	"regexp"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/postgres/sqltext"
	"github.com/portico-api/portico/pkg/client"
)

const emptyPath = `SELECT pg_catalog.set_config('search_path', '', false)`

// showsDump knows pg_dump's heading, and the statement that stays when a tool strips the comments.
func showsDump(part sqltext.Part) bool {
	return part.Text == emptyPath ||
		slices.ContainsFunc(part.Comments, func(c sqltext.Token) bool { return strings.TrimSpace(c.Text) == "-- PostgreSQL database dump" })
}

// These match a statement's outline.
var (
	// ofTheOldServer is what belongs to the dumped server's operator, or to its planner.
	ofTheOldServer = regexp.MustCompile(`^(?:alter .* owner to \S+$|(?:re)?set session authorization\b|` +
		`(?:create|drop|comment on) schema |(?:drop|comment on) extension |` +
		`set (?:\w+_timeout|client_min_messages|default_with_oids|search_path) |` +
		`select \* from pg_catalog \. pg_restore_(?:relation|attribute|extended)_stats )`)
	privilege   = regexp.MustCompile(`^(?:grant|revoke|alter default privileges) `)
	ofDatabase  = regexp.MustCompile(`^(?:create|drop|alter) database `)
	dumpSetting = regexp.MustCompile(`^set (check_function_bodies|xmloption|row_security|standard_conforming_strings|default_table\w+) `)
)

// outline is a statement's tokens with single spaces, its words in lower case, and no strings or quoted names.
func outline(s Statement) string {
	var words []string
	for _, token := range sqltext.Significant(s.Tokens) {
		switch token.Kind {
		case sqltext.Word:
			words = append(words, token.Name())
		case sqltext.String, sqltext.DollarString, sqltext.QuotedName:
			words = append(words, "…")
		default:
			words = append(words, token.Text)
		}
	}
	return strings.Join(words, " ")
}

// adoptDump makes the statements of a pg_dump fit a backend, which has one schema and one role.
func (s *Script) adoptDump(schema string) *client.SQLError {
	move, failure := planMove(s.Statements, schema)
	if failure != nil {
		return failure
	}
	var kept, resets []Statement
	relocation := newRelocation(move)
	for _, statement := range s.Statements {
		shape := ""
		if !statement.StartsWith("insert") { // which is most of a large dump
			shape = outline(statement)
		}
		switch {
		case ofDatabase.MatchString(shape):
			return refuse(statement.Line, "a backend is a schema, not a database: run pg_dump without --create")
		case statement.Text == emptyPath, ofTheOldServer.MatchString(shape) && !strings.Contains(shape, " rename "):
			continue
		case privilege.MatchString(shape):
			if len(s.Warnings) == 0 {
				s.Warnings = append(s.Warnings, refuse(statement.Line,
					"the dump's GRANT and REVOKE statements are skipped: a backend has one PostgreSQL role, and its resources say who may do what"))
			}
			continue
		}
		if setting := dumpSetting.FindStringSubmatch(shape); setting != nil && setting[1] != "standard_conforming_strings" {
			resets = append(resets, Fixed(statement.Line, "reset "+setting[1])...)
		} else if setting != nil {
			resets = append(resets, Fixed(statement.Line, "set standard_conforming_strings = on")...)
		}
		if statement.Statement, failure = move.statement(statement.Statement); failure != nil {
			return failure
		}
		statement.relocation = relocation
		kept = append(kept, statement)
	}
	s.Statements = slices.Concat(kept, resets)
	return nil
}
