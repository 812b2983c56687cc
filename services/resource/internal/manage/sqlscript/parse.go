package sqlscript

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/portico-api/portico/internal/postgres/sqltext"
	"github.com/portico-api/portico/pkg/client"
)

// Script is what a text of SQL gives a backend to run.
type Script struct {
	Statements []Statement
	// DownLine is where a Down section starts that holds more than comments, or 0.
	DownLine int
	Warnings []*client.SQLError
}

// Parse splits a text into statements. It leaves out a migration tool's Down
// sections, and moves the objects of a pg_dump into the schema.
func Parse(text, schema string) (Script, *client.SQLError) {
	if at := strings.IndexByte(text, 0); at >= 0 {
		return Script{}, refuse(lineAt(text, at), "SQL cannot hold a NUL byte")
	}
	up, downLine, failure := upSections(strings.TrimPrefix(text, "\ufeff"))
	if failure != nil {
		return Script{}, failure
	}
	script := Script{DownLine: downLine}
	isDump := false
	for part, syntax := range sqltext.Parts(up) {
		isDump = isDump || showsDump(part)
		switch {
		case syntax != nil:
			return Script{}, refuse(syntax.Line, "%s", syntax.Message)
		case part.DataCutOff && isDump:
			return Script{}, refuse(part.Line, `the dump is cut off: no line \. ends the data of this COPY`)
		case part.Encoding() != "":
			// The text has been decoded, and reaches the server as UTF-8.
			script.Statements = append(script.Statements, Fixed(part.Line, `set client_encoding = 'UTF8'`)...)
		case part.Command != "":
			if failure := checkCommand(part); failure != nil {
				return Script{}, failure
			}
		case part.Text != "":
			script.Statements = append(script.Statements, Statement{Statement: part.Statement, data: part.Data})
		}
	}
	if isDump {
		failure = script.adoptDump(schema)
	}
	return script, failure
}

// Fixed returns the statements of Portico's own SQL, whose errors are reported at the given line.
func Fixed(line int, sql string) (statements []Statement) {
	parsed, _ := sqltext.Split(sql)
	for _, statement := range parsed {
		statement.Line = line
		statements = append(statements, Statement{Statement: statement})
	}
	return statements
}

func refuse(line int, format string, args ...any) *client.SQLError {
	return &client.SQLError{Line: line, Message: fmt.Sprintf(format, args...)}
}

func lineAt(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }

var (
	// idleCommand matches the commands that ask for what holds here anyway.
	idleCommand = regexp.MustCompile(`^\\((un)?restrict\s+\w+|set\s+ON_ERROR_STOP(\s+(?i:on|true|1))?;?)$`)
	commandName = regexp.MustCompile(`^\\([a-zA-Z_]{1,30}|.)`)
)

// checkCommand repeats only the name of a command, since its arguments may hold a password.
func checkCommand(part sqltext.Part) *client.SQLError {
	if idleCommand.MatchString(part.Command) {
		return nil
	}
	name, cure := commandName.FindString(part.Command), "remove it"
	switch name {
	case `\c`, `\connect`:
		cure = "remove it, or dump one database with pg_dump and without --create"
	case `\i`, `\ir`, `\include`, `\include_relative`:
		cure = "put that file's SQL here, or in a file of its own"
	case `\copy`:
		cure = `write COPY … FROM stdin; then the data, then a line \.`
	case `\g`, `\gx`:
		cure = "end the statement with a semicolon"
	case `\set`, `\gset`, `\gexec`, `\if`:
		cure = "write the values into the SQL, or use a DO block"
	}
	return refuse(part.Line, "%s is a command of psql, not SQL: %s", name, cure)
}
