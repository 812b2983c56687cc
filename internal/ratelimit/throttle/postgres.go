package throttle

import (
	"context"
	"crypto/sha256"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"go.uber.org/zap"
)

// postgresStore is the counts in a table, for a service that has no Redis. Each
// of an account's two counters has a row of failures and a row of running logins.
type postgresStore struct {
	db  *pgxpool.Pool
	log *zap.Logger
}

// InPostgres counts in the table sign_in_failure, whose owner removes the rows that have ended.
func InPostgres(db *pgxpool.Pool, log *zap.Logger) Store { return postgresStore{db, log} }

// errFull rolls back a reservation.
var errFull = errors.New("the limit is reached")

// row is one kind of count, and how long that count lasts.
type row struct {
	prefix string
	lasts  time.Duration
}

var failedRow, runningRow = row{"", window}, row{"running ", placeLasts}

// add changes both of the account's counts, and locks their rows. A count of zero has not begun.
func (r row) add(ctx context.Context, tx pgx.Tx, a account, amount int) (report, error) {
	standing := report{account: a}
	address, user := a.counters()
	for _, c := range []struct {
		name  string
		count *tally
	}{{address, &standing.OfAddress}, {user, &standing.OfUser}} {
		key := sha256.Sum256([]byte(r.prefix + c.name))
		if err := tx.QueryRow(ctx, `
			insert into sign_in_failure as f values ($1, greatest($2::int, 0), now() + $3::interval)
			on conflict (key) do update set
				failures = case when f.ends_at > now() then greatest(f.failures + $2, 0) else excluded.failures end,
				ends_at = case when f.ends_at > now() and f.failures > 0 then f.ends_at else excluded.ends_at end
			returning failures, ends_at - now()`, key[:], amount, r.lasts).Scan(&c.count.Failures, &c.count.Left); err != nil {
			return report{account: a}, err
		}
	}
	return standing, nil
}

func (s postgresStore) reserve(ctx context.Context, a account, limits Limits) (place string, standing report, answered bool) {
	standing.account = a
	err := pgx.BeginFunc(ctx, s.db, func(tx pgx.Tx) error {
		running, err := runningRow.add(ctx, tx, a, 1)
		if err == nil {
			standing, err = failedRow.add(ctx, tx, a, 0)
		}
		if err == nil && (reached(standing.OfUser.Failures+running.OfUser.Failures-1, limits.PerUser) ||
			reached(standing.OfAddress.Failures+running.OfAddress.Failures-1, limits.PerAddress)) {
			return errFull
		}
		return err
	})
	if err == nil {
		return "reserved", standing, true
	}
	if errors.Is(err, errFull) {
		return "", standing, true
	}
	s.warn(err)
	return "", standing, false
}

func (s postgresStore) release(ctx context.Context, a account, _ string) { s.finish(ctx, a, 0) }

func (s postgresStore) fail(ctx context.Context, a account, _ string) report {
	return s.finish(ctx, a, 1)
}

func (s postgresStore) finish(ctx context.Context, a account, failures int) report {
	standing := report{account: a}
	s.warn(pgx.BeginFunc(ctx, s.db, func(tx pgx.Tx) error {
		_, err := runningRow.add(ctx, tx, a, -1)
		if err == nil {
			standing, err = failedRow.add(ctx, tx, a, failures)
		}
		return err
	}))
	return standing
}

// remove has nothing to do: the table holds no backend's counts.
func (postgresStore) remove(context.Context, string) {}

func (s postgresStore) warn(err error) {
	if err != nil {
		s.log.Warn("failed sign-ins are counted on this replica alone", zap.Error(err))
	}
}
