package consoleaccounts

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/identity/internal/admin/apikeys"
)

// No limit counts a name alone: a stranger could lock its owner out with it.
const (
	failureWindow      = 5 * time.Minute
	failuresPerAccount = 10 // from one address
	failuresPerAddress = 100
)

// countTry counts a try as failed before its password is looked at, so that
// tries made at once cannot pass the limit. forgive takes that back.
func (s *Service) countTry(ctx context.Context, name, address string) (forgive func() error, err error) {
	limits := []struct {
		key  []byte
		most int
	}{
		{apikeys.Digest(address), failuresPerAddress},
		{apikeys.Digest(address + " " + name), failuresPerAccount},
	}
	// A refused try rolls back, and so does not use up its neighbours' tries.
	err = pgx.BeginFunc(ctx, s.db, func(tx pgx.Tx) error {
		for _, limit := range limits {
			var failures int
			var left time.Duration
			if err := tx.QueryRow(ctx, `
				insert into sign_in_failure as f values ($1, 1, now() + $2::interval)
				on conflict (key) do update set
					failures = case when f.ends_at > now() then f.failures + 1 else 1 end,
					ends_at = case when f.ends_at > now() then f.ends_at else excluded.ends_at end
				returning failures, ends_at - now()`, limit.key, failureWindow).Scan(&failures, &left); err != nil {
				return err
			}
			if failures > limit.most {
				refusal := fault.New(fault.Throttled, "Too many failed sign-ins; try again in %s", left.Round(time.Second)).Because(fault.TooManyFailures)
				refusal.RetryAfter = left
				return refusal
			}
		}
		return nil
	})
	return func() (err error) {
		for _, limit := range limits {
			_, failed := s.db.Exec(ctx, `update sign_in_failure set failures = failures - 1 where key = $1 and failures > 0`, limit.key)
			err = errors.Join(err, failed)
		}
		return err
	}, err
}
