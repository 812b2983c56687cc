// Package retry holds the two loops that keep a service going: waiting for
// something it depends on, and doing a chore at intervals.
package retry

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"
)

type permanentError struct{ error }

func (e permanentError) Unwrap() error { return e.error }

// Permanent marks an error that waiting will not cure.
func Permanent(err error) error { return permanentError{err} }

// Until calls try until it succeeds, fails permanently or ctx ends.
func Until(ctx context.Context, log *zap.Logger, what string, try func() error) error {
	const longestPause = time.Second
	var logged time.Time
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, longestPause) {
		err := try()
		if _, permanent := errors.AsType[permanentError](err); err == nil || permanent {
			return err
		}
		// Services that start together miss each other briefly, which is not news.
		if pause == longestPause && time.Since(logged) > 10*time.Second {
			log.Warn("waiting for "+what, zap.Error(err))
			logged = time.Now()
		}
		if err := Sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// Every runs chore at each interval until ctx ends, and logs its failures.
func Every(ctx context.Context, log *zap.Logger, interval time.Duration, what string, chore func(context.Context) error) {
	for Sleep(ctx, interval) == nil {
		if err := chore(ctx); err != nil && ctx.Err() == nil {
			log.Warn("cannot "+what, zap.Error(err))
		}
	}
}

// Sleep waits for d, or returns ctx's error if that ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
