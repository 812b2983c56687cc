package changelog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/postgres/platformdb"
)

const (
	// stallAfter is how long one drain may hold up the others while drains are quick. Its connection may be dead.
	stallAfter = 1500 * time.Millisecond
	// lockWait is shorter, so that drains do not pile up behind one that is only large.
	lockWait = "1s"
	// drainLimit lets a large drain finish even if each caller in turn gives up on it.
	drainLimit = 30 * time.Second
)

var errStalled = fault.New(fault.Unavailable, "The change log is busy; try again shortly")

// drained is the log and the leases just after a drain.
type drained struct {
	// head covers every change that was committed before began.
	head  feed.Position
	began time.Time
	// holders has when each running lease ends, on this process's monotonic clock.
	// A lease that is missing here was granted with this head, or a later one.
	holders map[string]time.Time
	// failedOver is when the epoch began, if it did on a standby that was promoted.
	failedOver time.Time
}

// Drain returns a position that covers every change committed before the call.
func (l *Log) Drain(ctx context.Context) (feed.Position, error) {
	d, err := l.drain(ctx, time.Now(), feed.LeaseRequest{})
	return d.head, err
}

// drain covers the changes that were committed before asked. It starts a new
// epoch unless the log holds node.Applied, and records node's lease if it has a Duration.
func (l *Log) drain(ctx context.Context, asked time.Time, node feed.LeaseRequest) (drained, error) {
	for {
		d, err := l.drainInTurn(ctx, asked, node)
		if !errors.Is(err, errStalled) || ctx.Err() != nil {
			return d, err
		}
	}
}

func (l *Log) drainInTurn(ctx context.Context, asked time.Time, node feed.LeaseRequest) (drained, error) {
	select {
	case l.draining <- struct{}{}:
		defer func() { <-l.draining }()
	case <-ctx.Done():
		return drained{}, ctx.Err()
	}
	// Those who queued behind one drain share the next.
	if node.Node == "" && l.last.began.After(asked) {
		return l.last, nil
	}
	d, batch, err := l.drainOrStall(ctx, l.last.head, node)
	if err != nil {
		return drained{}, fmt.Errorf("drain the outbox: %w", err)
	}
	// Services that hold no lease hear of a new epoch in no other way.
	if batch != nil || l.last.head.Epoch != 0 && l.last.head.Epoch != d.head.Epoch {
		if err := l.publish(*cmp.Or(batch, &feed.Batch{Head: d.head})); err != nil {
			// The changes are in the log, where the next renewal sends every node.
			l.log.Warn("cannot publish changes", zap.Error(err))
		}
	}
	l.last = d
	l.confirmed.keepOnly(d.holders)
	return d, nil
}

// drainOrStall leaves a drain that takes too long to itself, with its connection.
// Its patience follows the server's pace, or a slow server would never finish a drain in time.
func (l *Log) drainOrStall(ctx context.Context, seen feed.Position, node feed.LeaseRequest) (drained, *feed.Batch, error) {
	ctx = context.WithoutCancel(ctx)
	acquiring, cancel := context.WithTimeout(ctx, drainLimit)
	defer cancel()
	pooled, err := l.db.Acquire(acquiring)
	if err != nil {
		return drained{}, nil, err
	}
	var d drained
	var batch *feed.Batch
	conn, done := pooled.Conn(), make(chan error, 1)
	go func() {
		ctx, cancel := context.WithTimeout(ctx, drainLimit)
		defer cancel()
		var err error
		d, batch, err = runDrain(ctx, conn, seen, node)
		done <- err
	}()
	select {
	case err := <-done:
		pooled.Release()
		if platformdb.SQLState(err) == pgerrcode.LockNotAvailable {
			err = errStalled
		} else if err == nil {
			l.patience = max(stallAfter, l.patience*3/4, 4*time.Since(d.began))
		}
		return d, batch, err
	case <-time.After(l.patience):
		l.patience = min(2*l.patience, drainLimit)
		pooled.Hijack()
		go func() {
			<-done //nolint:errcheck // Its caller has moved on, and drains again.
			_ = conn.Close(ctx)
		}()
		return drained{}, nil, errStalled
	}
}

// runDrain also returns the changes that it has moved into the log, or nil if there were none.
func runDrain(ctx context.Context, conn *pgx.Conn, seen feed.Position, node feed.LeaseRequest) (drained, *feed.Batch, error) {
	d := drained{began: time.Now(), holders: map[string]time.Time{}}
	var (
		moved         int64
		lag           time.Duration
		nodes         []string
		left          []time.Duration
		sinceFailover *time.Duration
		statements    pgx.Batch
	)
	// No parameter of a drain's statements calls for a plan of its own.
	statements.Queue(`select set_config('lock_timeout', $1, true), set_config('plan_cache_mode', 'force_generic_plan', true)`, lockWait)
	positions := []feed.Position{seen}
	if node.Applied != seen && node.Applied != (feed.Position{}) {
		positions = append(positions, node.Applied)
	}
	for _, p := range positions {
		statements.Queue(`select case when failed_over then clock_timestamp() - began end from check_epoch($1, $2, $3)`, p.Epoch, p.Seq, p.Mark).
			QueryRow(func(row pgx.Row) error { return row.Scan(&sinceFailover) })
	}
	statements.Queue(`
		select epoch, head, log_mark(head), moved, coalesce(lag, '0'), holders, time_left
		from drain(case when $2::interval > '0' then $1 end, $2, $3)`, node.Node, node.Duration, node.Applied.Seq).
		QueryRow(func(row pgx.Row) error {
			return row.Scan(&d.head.Epoch, &d.head.Seq, &d.head.Mark, &moved, &lag, &nodes, &left)
		})
	if err := conn.SendBatch(ctx, &statements).Close(); err != nil {
		return drained{}, nil, err
	}
	for i, node := range nodes {
		d.holders[node] = time.Now().Add(left[i])
	}
	if sinceFailover != nil {
		d.failedOver = time.Now().Add(-*sinceFailover)
	}
	if moved == 0 {
		return d, nil, nil
	}
	lagSeconds.Observe(lag.Seconds())
	// If this fails, the head alone makes the followers ask for the changes.
	batch, _ := since(ctx, conn, d.head.Seq-moved, d.head)
	return d, &batch, nil
}
