package authenticate

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/bus"
)

// upgradeHash replaces another system's hash with argon2id, and returns the stored
// value with which the login goes on. If that fails, the old hash serves, and the
// next login tries again.
func (s *Service) upgradeHash(ctx context.Context, a attempt, old, typed string) (string, error) {
	if !a.mayUpgrade() {
		return old, nil
	}
	stamp := passwordStamp(a.StampKey, old)
	hash, err := s.hasher.HashWithSalt(ctx, a.ID, typed, replacementSalt(a.StampKey, stamp))
	if err == nil {
		err = a.Transact(bus.WithActor(ctx, "user:"+a.user), func(tx pgx.Tx) error {
			// A login must not wait for an owner's open transaction.
			if _, err := tx.Exec(ctx, `set local lock_timeout = '500ms'`); err != nil {
				return err
			}
			return a.replacePassword(ctx, tx, stamp, "", hash)
		})
	}
	if err == nil {
		return hash, nil
	}
	if !errors.Is(err, errKeptElsewhere) && !errors.Is(err, errWrongCredentials) {
		s.log.Warn("an imported password hash could not be replaced", zap.String("backend", a.Name), zap.Error(err))
	}
	// Another login may have replaced it first.
	now, _, err := a.storedPassword(ctx)
	if err == nil && !stampHolds(a.StampKey, stamp, now) {
		err = errWrongCredentials
	}
	return now, err
}

// mayUpgrade is false if usr is not in use, or if a query that reads it checks the
// password itself. That query may need the old hash, and its tokens would end.
func (a attempt) mayUpgrade() bool {
	for _, scheme := range a.schemes {
		if scheme != nil && scheme.ReadsUsers && !scheme.Recheckable() {
			return false
		}
	}
	return a.scheme.ReadsUsers
}
