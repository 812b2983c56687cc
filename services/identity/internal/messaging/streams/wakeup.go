package streams

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/retry"
)

const (
	// rest is the least time between two runs of a chore.
	rest         = 2 * time.Millisecond
	longestPause = time.Second
)

// Wakeup says that there may be work on a stream.
type Wakeup chan struct{}

// NewWakeup returns a wake-up that has not been signalled.
func NewWakeup() Wakeup { return make(Wakeup, 1) }

// Signal never blocks.
func (w Wakeup) Signal() {
	select {
	case w <- struct{}{}:
	default:
	}
}

// Run runs chore after each signal until ctx ends. A signal can come early or be
// lost, so chore also runs again after pauses that grow from firstPause to a second.
func (w Wakeup) Run(ctx context.Context, log *zap.Logger, what string, firstPause time.Duration, chore func(context.Context) error) {
	for pause := firstPause; retry.Until(ctx, log, what, func() error { return chore(ctx) }) == nil; {
		if retry.Sleep(ctx, rest) != nil {
			return
		}
		select {
		case <-w:
			pause = firstPause
		case <-time.After(pause):
			pause = min(4*pause, longestPause)
		case <-ctx.Done():
			return
		}
	}
}
