// Package migration decides which of a deploy's SQL files run, and in what
// order. It knows the file names of the common migration tools.
package migration

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/postgres/sqltext"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/manage/sqlscript"
)

// History has the digest of each migration that a backend has recorded, by name.
type History map[string][]byte

// Migration is a file that a deploy records.
type Migration struct {
	// File is the path that messages repeat, and Name is what the history knows.
	File, Name string
	// Digest is of the text, so that saving a file in another encoding is no edit.
	Digest []byte
	// Replaces is the recorded digest, if the migration runs again.
	Replaces []byte
	// Statements is empty if the file has been applied, or must never run.
	Statements []sqlscript.Statement
}

const oneTransaction = "a deploy is one transaction, whatever a migration's markers say"

// Run runs the migration in the deploy's transaction. PostgreSQL's refusal is a *client.SQLError.
func (m Migration) Run(ctx context.Context, conn *pgconn.PgConn) error {
	// Deferred constraints are checked with their file, and the search path ends with it.
	after := sqlscript.Fixed(0, `set constraints all immediate; `+platformdb.ResetSQL(conn, "search_path"))
	for _, statement := range slices.Concat(m.Statements, after) {
		_, err := statement.Run(ctx, conn, new(int))
		if failed, ok := errors.AsType[*client.SQLError](err); ok && cures[failed.Code] != "" {
			failed.Message = strings.TrimSuffix(failed.Message, ".") + "; " + oneTransaction + ": " + cures[failed.Code]
		}
		if err != nil {
			return err
		}
	}
	return nil
}

const runAlone = "run this statement with `portico sql`"

// cures are for what works with a tool that commits after each file or statement.
var cures = map[string]string{
	pgerrcode.ActiveSQLTransaction:          runAlone,
	pgerrcode.InvalidTransactionTermination: runAlone,
	pgerrcode.UnsafeNewEnumValueUsage:       "add the value in one deploy, and use it in the next",
}

// inTransaction returns the statements to run in the deploy's transaction.
func inTransaction(statements []sqlscript.Statement) (kept []sqlscript.Statement, failure *client.SQLError) {
	for _, s := range statements {
		switch {
		case s.StartsWith("begin"), s.StartsWith("start"), s.StartsWith("commit"), s.StartsWith("end"):
		case s.ControlsTransaction():
			return nil, &client.SQLError{Line: s.Line, Message: "a deploy is one transaction, which a migration cannot control: remove this statement"}
		case s.StartsWith("create", "index", "concurrently"), s.StartsWith("create", "unique", "index", "concurrently"),
			s.StartsWith("drop", "index", "concurrently"):
			return nil, &client.SQLError{Line: s.Line, Message: "CONCURRENTLY cannot run inside a transaction block, and " + oneTransaction +
				": remove the word, or " + runAlone}
		default:
			kept = append(kept, s)
		}
	}
	return kept, nil
}

// isEmpty also knows the statement that `goose create` puts in a new file.
func isEmpty(statements []sqlscript.Statement) bool {
	return len(statements) == 0 || len(statements) == 1 && statements[0].Text == `SELECT 'up SQL query'`
}

var placeholder = regexp.MustCompile(`(?:^|[^$])(\$\{[A-Za-z_][\w.:-]*\})`)

// checkPlaceholders refuses what Flyway would fill in, also inside strings.
func checkPlaceholders(statements []sqlscript.Statement) *client.SQLError {
	for _, s := range statements {
		for _, at := range placeholder.FindAllStringSubmatchIndex(s.Text, -1) {
			if !inComment(s.Statement, at[2]) {
				return &client.SQLError{
					Line: s.Line + strings.Count(s.Text[:at[2]], "\n"),
					Message: "Flyway fills in the placeholder " + s.Text[at[2]:at[3]] +
						`, and Portico does not: write its value, or '$' || '{…}' if it is text`,
				}
			}
		}
	}
	return nil
}

func inComment(s sqltext.Statement, offset int) bool {
	i, found := slices.BinarySearchFunc(s.Tokens, s.Tokens[0].Offset+offset, func(t sqltext.Token, at int) int { return t.Offset - at })
	if !found {
		i--
	}
	return s.Tokens[i].Kind == sqltext.Comment
}
