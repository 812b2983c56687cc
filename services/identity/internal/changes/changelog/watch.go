package changelog

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/retry"
)

const (
	// pollEvery covers a LISTEN connection that has died in silence.
	pollEvery = time.Second
	// drainPause bounds the work that an owner's NOTIFY in a loop can cause.
	drainPause = 2 * time.Millisecond
)

// Watch drains the outbox whenever it is written to, until ctx ends.
func (l *Log) Watch(ctx context.Context) {
	retry.Every(ctx, l.log, 100*time.Millisecond, "watch the outbox", l.listen)
}

func (l *Log) listen(ctx context.Context) error {
	config := l.db.Config().ConnConfig
	var conn *pgx.Conn
	if err := retry.Until(ctx, l.log, "PostgreSQL", func() (err error) {
		conn, err = pgx.ConnectConfig(ctx, config)
		return err
	}); err != nil {
		return err
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()
	_, err := conn.Exec(ctx, `listen portico_outbox`)
	// Anyone can notify, so a notification is a wake-up call and nothing more.
	for woken := time.Now(); err == nil; woken, err = awaitNotifications(ctx, conn) {
		if _, err := l.drain(ctx, woken, feed.LeaseRequest{}); err != nil {
			return err
		}
	}
	return err
}

// awaitNotifications waits for the first one, or for pollEvery, and then takes
// in those that follow within drainPause. It returns the time of the last, since
// a caller that waits for its change has often drained by now.
func awaitNotifications(ctx context.Context, conn *pgx.Conn) (last time.Time, err error) {
	wait, cancel := context.WithTimeout(ctx, pollEvery)
	defer cancel()
	_, err = conn.WaitForNotification(wait)
	if last = time.Now(); err == nil {
		defer time.AfterFunc(drainPause, cancel).Stop()
	}
	for err == nil && wait.Err() == nil {
		if _, err = conn.WaitForNotification(wait); err == nil {
			last = time.Now()
		}
	}
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		err = ctx.Err()
	}
	return last, err
}

// Prune removes the leases of nodes that are long gone.
func (l *Log) Prune(ctx context.Context) error {
	_, err := l.db.Exec(ctx, `delete from lease where expires_at < now() - interval '1 minute'`)
	return err
}

// Forget removes what the log holds of a deleted backend.
func Forget(ctx context.Context, tx pgx.Tx, backendID string) error {
	_, err := tx.Exec(ctx, `
		with keys as (delete from key_change where backend_id = $1)
		delete from change_log where backend_id = $1`, backendID)
	return err
}
