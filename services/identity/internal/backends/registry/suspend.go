package registry

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/feed"
)

func (r *Registry) suspend(ctx context.Context, request contract.Suspension) (bus.None, error) {
	backend, err := r.Named(ctx, request.Backend)
	if err != nil {
		return bus.None{}, err
	}
	change := feed.Entry{BackendID: backend.ID, Type: feed.BackendResumed}
	if request.Suspended {
		change.Type = feed.BackendSuspended
	}
	err = r.locked(ctx, backend.ID, func(tx pgx.Tx, _ state) error {
		if _, err := tx.Exec(ctx, `update backend set suspended = $2 where id = $1`, backend.ID, request.Suspended); err != nil {
			return err
		}
		return feed.Record(ctx, tx, change)
	})
	if err != nil || !request.Suspended {
		return bus.None{}, err
	}
	// Only once no node starts any more SQL is it worth ending what runs.
	if err := feed.WaitForNodes(ctx, r.conn); err != nil {
		return bus.None{}, err
	}
	if err := pgx.BeginFunc(ctx, r.db, func(tx pgx.Tx) error {
		return requireAuthority(ctx, tx, backend.ID, "The backend is suspended, but its running queries were not ended")
	}); err != nil {
		return bus.None{}, err
	}
	return bus.None{}, r.pool.Terminate(ctx, backend.DB.Credentials)
}
