package streams

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/retry"
)

const (
	// rest is the least time between two runs of a chore.
	rest         = 10 * time.Millisecond
	longestPause = time.Second
)

// Bell says that there may be work on a stream.
type Bell chan struct{}

// NewBell returns one that has not rung.
func NewBell() Bell { return make(Bell, 1) }

// Ring never blocks.
func (b Bell) Ring() {
	select {
	case b <- struct{}{}:
	default:
	}
}

// Answer runs chore after each ring until ctx ends. A ring can come early or be
// lost, so chore also runs again after pauses that grow from firstPause to a second.
func (b Bell) Answer(ctx context.Context, log *zap.Logger, what string, firstPause time.Duration, chore func(context.Context) error) {
	for pause := firstPause; retry.Until(ctx, log, what, func() error { return chore(ctx) }) == nil; {
		if retry.Sleep(ctx, rest) != nil {
			return
		}
		select {
		case <-b:
			pause = firstPause
		case <-time.After(pause):
			pause = min(4*pause, longestPause)
		case <-ctx.Done():
			return
		}
	}
}
