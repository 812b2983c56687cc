// Package sqlscript runs an owner's SQL scripts, as the backend's own role.
package sqlscript

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/postgres/pool"
	"github.com/portico-api/portico/internal/postgres/watch"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/catalog"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
)

// maxOutputBytes bounds the rows and notices that one script returns.
const maxOutputBytes = 8 << 20

// Service answers the call that runs a script.
type Service struct {
	db      *pgxpool.Pool
	catalog *catalog.Catalog
}

// New returns the service.
func New(db *pgxpool.Pool, backends *catalog.Catalog) *Service {
	return &Service{db: db, catalog: backends}
}

// Register answers the call.
func (s *Service) Register(server *bus.Server) { contract.RunSQL.Handle(server, s.run) }

// Session lends fn a connection whose changes are recorded under ctx's actor.
// A script can leave anything on it, so it is closed afterwards, which also
// rolls back a transaction that is still open.
func Session(ctx context.Context, db *pool.Database, fn func(*pgx.Conn) error) error {
	return db.Use(ctx, func(conn *pgx.Conn) error {
		defer func() { _ = conn.Close(ctx) }()
		if err := introduce(ctx, conn); err != nil {
			return err
		}
		if db.Extensions != nil {
			db.Extensions.Attach(conn.PgConn(), db.Credentials.BackendID)
		}
		return fn(conn)
	})
}

// introduce tells the session who acts, and that it serves no request.
func introduce(ctx context.Context, conn *pgx.Conn) error {
	if _, err := conn.Exec(ctx, prepared.SetNoCaller); err != nil {
		return err
	}
	_, err := conn.Exec(ctx, `select pg_catalog.set_config('portico.actor', $1, false)`, pgx.QueryExecModeExec, bus.Actor(ctx))
	return err
}

func (s *Service) run(ctx context.Context, script contract.Script) (client.SQLResult, error) {
	backend, err := s.catalog.FindActive(ctx, script.Backend)
	if err != nil {
		return client.SQLResult{}, err
	}
	parsed, syntax := Parse(script.SQL, backend.Name)
	if syntax == nil && parsed.DownLine > 0 && len(parsed.Statements) == 0 {
		syntax = &client.SQLError{Line: parsed.DownLine, Message: "the script has only a Down section, which never runs: remove the marker to run it"}
	}
	if syntax != nil {
		return client.SQLResult{Error: syntax}, nil //nolint:nilerr // A fault of the script is part of its result.
	}
	r := &run{room: maxOutputBytes}
	db := backend.DB
	db.OnNotice = r.notice
	err = Session(ctx, &db, func(conn *pgx.Conn) error { return r.checked(ctx, conn, backend.Name, parsed.Statements) })
	for _, warning := range parsed.Warnings {
		r.warn(warning.Error())
	}
	if parsed.DownLine > 0 {
		r.warn(fmt.Sprintf("line %d: the Down section was not run", parsed.DownLine))
	}
	if r.redefined {
		// No trigger reports a replaced view or a dropped table.
		err = errors.Join(err, feed.Record(context.WithoutCancel(ctx), s.db,
			feed.Entry{BackendID: backend.ID, Type: feed.SchemaChanged, Keys: []string{feed.KeySchema}}))
	}
	return r.result, err
}

// run is one script's progress.
type run struct {
	result  client.SQLResult
	notices []string
	room    int
	// redefined is set unless the script is known to have left the schema as it was.
	redefined bool
}

// checked runs the statements between two checkpoints.
func (r *run) checked(ctx context.Context, conn *pgx.Conn, backend string, statements []Statement) error {
	// If this fails the script still runs, since it may be the cure.
	before, err := takeCheckpoint(ctx, conn, backend)
	if conn.IsClosed() {
		return err
	}
	r.redefined = true
	err = r.all(ctx, conn.PgConn(), statements)
	if failed, ok := errors.AsType[*client.SQLError](err); ok {
		r.result.Error = failed
	} else if err != nil {
		return err
	}
	after, err := takeCheckpoint(ctx, conn, backend)
	if err != nil {
		return fault.Wrap(err, fault.Unavailable,
			"The script has run, but Portico could not check its triggers afterwards; run `portico backend repair %s`", backend)
	}
	r.redefined = after.digest != before.digest || slices.ContainsFunc(statements, mayRedefine)
	for _, f := range before.faults {
		if f.Problem == watch.Restored && !slices.Contains(after.faults, f) {
			r.warn(f.Warning(backend))
		}
	}
	for _, f := range after.faults {
		if r.redefined || f.Silent() || f.Problem == watch.Restored {
			r.warn(f.Warning(backend))
		}
	}
	return nil
}

func (r *run) warn(warning string) {
	if n := len(r.result.Statements); n > 0 {
		r.result.Statements[n-1].Notices = append(r.result.Statements[n-1].Notices, warning)
	}
}

func (r *run) notice(notice *pgconn.Notice) {
	if notice.Code == feed.NoticeCode {
		return
	}
	if r.room -= len(notice.Message) + 8; r.room >= 0 {
		r.notices = append(r.notices, notice.Message)
	}
}

func (r *run) all(ctx context.Context, conn *pgconn.PgConn, statements []Statement) error {
	for _, statement := range statements {
		r.notices = nil
		var words []string
		if statement.Text, words = statement.QuotedValuesAsText(); len(words) > 0 {
			// The words are not repeated: one may be a password.
			r.notices = []string{"double-quoted values were taken as text; in PostgreSQL, text goes in 'single quotes'"}
		}
		result, err := statement.Run(ctx, conn, &r.room)
		if err != nil && conn.IsClosed() && ctx.Err() == nil {
			return fault.Wrap(err, fault.Unavailable, "The connection to PostgreSQL was lost at line %d. "+
				"That statement, or its transaction, may or may not have been committed; the statements after it did not run", statement.Line)
		}
		if err != nil {
			return err
		}
		result.Notices = append(r.notices, result.Notices...)
		r.result.Statements = append(r.result.Statements, result)
	}
	if conn.TxStatus() != 'I' {
		return &client.SQLError{
			Line:    statements[len(statements)-1].Line,
			Message: "the script ends inside a transaction, which was rolled back: add COMMIT",
		}
	}
	return nil
}
