package registry

import (
	"context"
	"errors"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/platform"
)

// Transact runs fn in a transaction of the backend's own role. The changes that
// it makes are recorded under ctx's actor.
func (b Backend) Transact(ctx context.Context, fn func(pgx.Tx) error) error {
	err := b.DB.Use(ctx, func(conn *pgx.Conn) error {
		return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
			if _, err := tx.Exec(ctx, `select pg_catalog.set_config('portico.actor', $1, true)`, bus.Actor(ctx)); err != nil {
				return err
			}
			return fn(tx)
		})
	})
	return b.explain(err)
}

// explain tells the owner of an error that their own tables, constraints or
// triggers caused.
func (b Backend) explain(err error) error {
	_, described := errors.AsType[*fault.Error](err)
	pgErr, refused := errors.AsType[*pgconn.PgError](err)
	switch {
	case described || !refused || platform.IsOutage(err):
		return err
	case pgerrcode.IsSyntaxErrororAccessRuleViolation(pgErr.Code):
		return fault.New(fault.Conflict, "The backend's tables are not as Portico needs them (%s); run `portico backend repair %s`", pgErr.Message, b.Name)
	}
	return fault.New(fault.Conflict, "The backend's database refused the change: %s", pgErr.Message)
}
