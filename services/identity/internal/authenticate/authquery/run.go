package authquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/postgres/platformdb"
)

const (
	// MaxRoles is how many roles a user may hold. The triggers of usr_role have the same number.
	MaxRoles = 1000
	// maxRows leaves room for a role that is granted more than once.
	maxRows = 10 * MaxRoles
)

// Arguments is the values of $user and $pass.
type Arguments struct{ User, Pass string }

// visitor is given each row, as text, with the index of the login that found it.
type visitor func(login int, fields []pgconn.FieldDescription, values [][]byte) error

// run is how the query went for one login.
type run struct {
	rows int
	err  error
}

// each runs the query once for each login, all in one round trip, and returns an
// error or nil for each. Credentials that do not fit their column's type find no row.
func (q *query) each(ctx context.Context, conn *pgx.Conn, logins []Arguments, visit visitor) []error {
	errs := make([]error, len(logins))
	for i, r := range q.pipeline(ctx, conn, logins, visit) {
		// A prepared statement fails once its table has changed under `select *`.
		if state := platformdb.SQLState(r.err); r.rows == 0 && (state == pgerrcode.FeatureNotSupported || state == pgerrcode.InvalidSQLStatementName) {
			r = q.pipeline(ctx, conn, logins[i:i+1], func(_ int, fields []pgconn.FieldDescription, values [][]byte) error {
				return visit(i, fields, values)
			})[0]
		}
		errs[i] = r.withoutSecret(logins[i].Pass)
	}
	return errs
}

func (r run) withoutSecret(pass string) error {
	pgErr, ok := errors.AsType[*pgconn.PgError](r.err)
	switch {
	case !ok:
		return r.err
	case r.rows == 0 && pgerrcode.IsDataException(pgErr.Code):
		return nil
	// Only errors about the schema are sure not to quote the password.
	case !pgerrcode.IsSyntaxErrororAccessRuleViolation(pgErr.Code) || strings.Contains(pgErr.Message, pass) && pass != "":
		return &pgconn.PgError{Severity: pgErr.Severity, Code: pgErr.Code, Message: "the query failed"}
	}
	return r.err
}

// pipeline gives each login a transaction of its own, so that what the query
// does or sets for one of them touches no other.
func (q *query) pipeline(ctx context.Context, conn *pgx.Conn, logins []Arguments, visit visitor) []run {
	runs := make([]run, len(logins))
	if len(logins) == 0 {
		return runs
	}
	pg := conn.PgConn()
	err := q.prepareOn(ctx, pg)
	if err == nil {
		pipeline := pg.StartPipeline(ctx)
		for _, login := range logins {
			pipeline.SendQueryPrepared(q.name, q.arguments(login), nil, nil)
			pipeline.SendPipelineSync()
		}
		if err = pipeline.Flush(); err == nil {
			for i := range runs {
				runs[i] = readRun(pipeline, i, visit)
			}
		}
		err = cmp.Or(err, pipeline.Close())
	}
	for i := range runs {
		if runs[i].err = cmp.Or(runs[i].err, err); runs[i].err != nil {
			delete(pg.CustomData(), q.name)
		}
	}
	return runs
}

// prepareOn replaces the statement that an earlier query left under the same name.
func (q *query) prepareOn(ctx context.Context, pg *pgconn.PgConn) error {
	if pg.CustomData()[q.name] == q {
		return nil
	}
	if err := pg.Deallocate(ctx, q.name); err != nil {
		return err
	}
	_, err := pg.Prepare(ctx, q.name, q.sql, nil)
	pg.CustomData()[q.name] = q
	return err
}

func (q *query) arguments(login Arguments) [][]byte {
	args := make([][]byte, len(q.variables))
	for i, variable := range q.variables {
		if variable == userVariable {
			args[i] = []byte(login.User)
		} else {
			args[i] = []byte(login.Pass)
		}
	}
	return args
}

// readRun reads up to the end of one login's transaction.
func readRun(pipeline *pgconn.Pipeline, login int, visit visitor) (r run) {
	for {
		next, err := pipeline.GetResults()
		switch next := next.(type) {
		case *pgconn.PipelineSync:
			return r
		case *pgconn.ResultReader:
			for r.err == nil && next.NextRow() {
				if r.rows++; r.rows > maxRows {
					r.err = fmt.Errorf("the query gives more than %d rows for one user", maxRows)
				} else {
					r.err = visit(login, next.FieldDescriptions(), next.Values())
				}
			}
			_, err = next.Close()
		default:
			if _, refused := errors.AsType[*pgconn.PgError](err); !refused || platformdb.IsOutage(err) {
				return run{err: cmp.Or(r.err, err, pgconn.ErrConnClosed)}
			}
		}
		r.err = cmp.Or(r.err, err)
	}
}
