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

	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/postgres/sqltext"
)

const (
	maxQueryBytes = 16 << 10
	// maxValueBytes bounds a subject or a role.
	maxValueBytes = 1024

	userVariable = "$user"
	passVariable = "$pass"
)

// query is one statement with each variable bound apart, so that each takes the
// type that its place needs.
type query struct {
	// name is that of its prepared statement.
	name      string
	sql       string
	variables []string
	tokens    []sqltext.Token
	columns   []pgconn.FieldDescription
}

// compile checks text against the backend's schema without running it.
func compile(ctx context.Context, conn *pgx.Conn, name, text string) (*query, error) {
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
	q := &query{name: name, tokens: statements[0].Tokens}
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
	if state := platformdb.SQLState(err); state == pgerrcode.IndeterminateDatatype || state == pgerrcode.AmbiguousFunction {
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
