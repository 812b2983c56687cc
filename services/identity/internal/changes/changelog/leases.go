package changelog

import (
	"context"
	"time"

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
	d, err := l.drain(ctx, time.Now(), request)
	return d.head, err
}

func (l *Log) release(ctx context.Context, node string) (bus.None, error) {
	_, err := l.db.Exec(ctx, `delete from lease where node = $1`, node)
	return bus.None{}, err
}

func (l *Log) confirm(ctx context.Context, _ bus.None) (feed.Progress, error) {
	d, err := l.drain(ctx, time.Now(), feed.LeaseRequest{})
	if err != nil {
		return feed.Progress{}, err
	}
	// Another replica may have published the head, or a node may have missed it.
	if l.confirmed.pending(d).longest > 0 && !l.confirmed.onTheirWay(d.head) {
		if err := l.publish(feed.Batch{Head: d.head}); err != nil {
			return feed.Progress{}, fault.Wrap(err, fault.Unavailable, "The nodes cannot be asked to confirm")
		}
	}
	d, pending, err := l.await(ctx, d)
	progress := feed.Progress{Pending: pending, Epoch: d.head.Epoch}
	if !d.failedOver.IsZero() {
		progress.SinceFailover = time.Since(d.failedOver)
	}
	return progress, err
}
