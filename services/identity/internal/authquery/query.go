// Package authquery compiles and runs the SQL of mtg_config: the auth queries,
// which say who a user is, and password_query, which finds their stored password.
package authquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/platform"
	"github.com/portico-api/portico/internal/sqltext"
)

const (
	maxQueryBytes = 16 << 10
	// maxRows bounds a user's roles, and maxValueBytes a subject or a role.
	maxRows       = 1000
	maxValueBytes = 1024

	userVariable = "$user"
	passVariable = "$pass"
)

// query is one statement with each variable bound apart, so that each takes the
// type that its place needs.
type query struct {
	sql       string
	variables []string
	tokens    []sqltext.Token
	columns   []pgconn.FieldDescription
}

// compile checks text against the backend's schema without running it.
func compile(ctx context.Context, conn *pgx.Conn, text string) (*query, error) {
	if len(text) > maxQueryBytes {
		return nil, fmt.Errorf("it is longer than %d bytes", maxQueryBytes)
	}
	statements, err := sqltext.Split(text)
	if err != nil {
		return nil, err
	}
	if len(statements) != 1 {
		return nil, errors.New("it must be one SELECT statement")
	}
	q := &query{tokens: statements[0].Tokens}
	for _, token := range q.tokens {
		if token.Kind != sqltext.Variable && token.Kind != sqltext.Positional {
			continue
		}
		if token.Text != userVariable && token.Text != passVariable {
			return nil, fmt.Errorf("it uses %s, and the only variables are $user and $pass", token.Text)
		}
		q.variables = append(q.variables, token.Text)
	}

	err = q.prepare(ctx, conn, "")
	if state := platform.SQLState(err); state == pgerrcode.IndeterminateDatatype || state == pgerrcode.AmbiguousFunction {
		err = q.prepare(ctx, conn, "::text")
	}
	if err == nil && len(q.columns) == 0 {
		err = errors.New("it returns no columns")
	}
	return q, err
}

func (q *query) prepare(ctx context.Context, conn *pgx.Conn, cast string) error {
	var sql strings.Builder
	bound := 0
	for _, token := range q.tokens {
		if token.Kind == sqltext.Variable {
			bound++
			fmt.Fprintf(&sql, "$%d%s", bound, cast)
		} else {
			sql.WriteString(token.Text)
		}
	}
	q.sql = sql.String()
	// A try that fails must not end the transaction in which a query is being set.
	inTransaction := conn.PgConn().TxStatus() == 'T'
	if inTransaction {
		if _, err := conn.Exec(ctx, `savepoint prepare_query`); err != nil {
			return err
		}
	}
	description, err := conn.PgConn().Prepare(ctx, "", q.sql, nil)
	if err == nil {
		q.columns = description.Fields
	} else if inTransaction {
		_, lost := conn.Exec(ctx, `rollback to savepoint prepare_query`)
		err = cmp.Or(lost, err)
	}
	return err
}

func (q *query) uses(variable string) bool { return slices.Contains(q.variables, variable) }

// each runs the query and calls visit with every row, as text. Credentials that
// do not fit their column's type find no row.
func (q *query) each(ctx context.Context, conn *pgx.Conn, user, pass string, visit func(pgx.Rows) error) error {
	args := []any{pgx.QueryResultFormats{pgx.TextFormatCode}}
	for _, variable := range q.variables {
		if variable == userVariable {
			args = append(args, user)
		} else {
			args = append(args, pass)
		}
	}
	count, err := q.visit(ctx, conn, args, visit)
	if count == 0 && platform.SQLState(err) == pgerrcode.FeatureNotSupported {
		// A cached statement fails once after its table has changed.
		count, err = q.visit(ctx, conn, args, visit)
	}
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		if count == 0 && pgerrcode.IsDataException(pgErr.Code) {
			return nil
		}
		// Only errors about the schema are sure not to quote the password.
		if !pgerrcode.IsSyntaxErrororAccessRuleViolation(pgErr.Code) || strings.Contains(pgErr.Message, pass) && pass != "" {
			return &pgconn.PgError{Severity: pgErr.Severity, Code: pgErr.Code, Message: "the query failed"}
		}
	}
	return err
}

func (q *query) visit(ctx context.Context, conn *pgx.Conn, args []any, visit func(pgx.Rows) error) (count int, err error) {
	rows, _ := conn.Query(ctx, q.sql, args...)
	defer rows.Close()
	for rows.Next() {
		if count++; count > maxRows {
			return count, fmt.Errorf("the query gives more than %d rows for one user", maxRows)
		}
		if err := visit(rows); err != nil {
			return count, err
		}
	}
	return count, rows.Err()
}
