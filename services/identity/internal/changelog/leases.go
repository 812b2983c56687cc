package changelog

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
)

// confirmWait is how long one Confirm call waits. Its caller asks again, and
// may then reach another replica.
const confirmWait = 250 * time.Millisecond

func (l *Log) renew(ctx context.Context, request feed.LeaseRequest) (feed.Position, error) {
	if request.Node == "" || request.Duration < feed.MinLease || request.Duration > feed.MaxLease {
		return feed.Position{}, fault.New(fault.Invalid, "A lease needs a node, and lasts from %s to %s", feed.MinLease, feed.MaxLease)
	}
	return l.drain(ctx, request)
}

func (l *Log) release(ctx context.Context, node string) (bus.None, error) {
	_, err := l.db.Exec(ctx, `delete from lease where node = $1`, node)
	return bus.None{}, err
}

func (l *Log) confirm(ctx context.Context, _ bus.None) (feed.Progress, error) {
	head, err := l.Drain(ctx)
	if err != nil {
		return feed.Progress{}, err
	}
	// Only after the drain: a lease that is missing here was granted with this head.
	unconfirmed, err := l.holders(ctx)
	if err != nil || len(unconfirmed) == 0 {
		return feed.Progress{}, err
	}
	if err := l.collectConfirmations(ctx, head, unconfirmed); err != nil {
		return feed.Progress{}, fault.Wrap(err, fault.Unavailable, "The nodes cannot be asked to confirm")
	}
	var progress feed.Progress
	for _, expiry := range unconfirmed {
		progress.Pending = max(progress.Pending, time.Until(expiry))
	}
	return progress, nil
}

// holders returns when each running lease ends, on this process's monotonic clock.
func (l *Log) holders(ctx context.Context) (map[string]time.Time, error) {
	rows, _ := l.db.Query(ctx, `select node, expires_at - clock_timestamp() from lease where expires_at > clock_timestamp()`)
	holders := map[string]time.Time{}
	var node string
	var left time.Duration
	if _, err := pgx.ForEachRow(rows, []any{&node, &left}, func() error {
		holders[node] = time.Now().Add(left)
		return nil
	}); err != nil {
		return nil, fmt.Errorf("read the leases: %w", err)
	}
	return holders, nil
}

// collectConfirmations removes from unconfirmed each node that reports having head.
func (l *Log) collectConfirmations(ctx context.Context, head feed.Position, unconfirmed map[string]time.Time) error {
	replies, err := l.conn.SubscribeSync(l.conn.NewInbox())
	if err != nil {
		return err
	}
	defer func() { _ = replies.Unsubscribe() }()
	if err := l.publish(feed.Batch{Head: head}, replies.Subject); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, confirmWait)
	defer cancel()
	for len(unconfirmed) > 0 {
		reply, err := replies.NextMsgWithContext(ctx)
		switch {
		case err == nil:
			delete(unconfirmed, string(reply.Data))
		case ctx.Err() != nil:
			return nil
		case !errors.Is(err, nats.ErrNoResponders):
			return err
		}
	}
	return nil
}
