// Package clock tells the time by which access tokens and cached callers expire,
// so that a test can move it. Leases and network deadlines use real time, and what
// PostgreSQL or Redis expires uses that server's time.
package clock

import (
	"context"
	"sync/atomic"
	"time"
)

// Clock tells the time.
type Clock interface {
	Now() time.Time
}

// System is the machine's clock.
type System struct{}

// Now is time.Now.
func (System) Now() time.Time { return time.Now() }

// Movable runs with real time, ahead of it by all that it was advanced. The zero value is ready for use.
type Movable struct {
	ahead atomic.Int64
}

// Now returns the moved time.
func (m *Movable) Now() time.Time { return time.Now().Add(time.Duration(m.ahead.Load())) }

// Advance moves the clock forward.
func (m *Movable) Advance(d time.Duration) { m.ahead.Add(int64(d)) }

type key struct{}

// With returns a context that carries c. A service takes its clock from the context that it is run with.
func With(ctx context.Context, c Clock) context.Context { return context.WithValue(ctx, key{}, c) }

// From returns the clock that ctx carries, or else System.
func From(ctx context.Context) Clock {
	if c, ok := ctx.Value(key{}).(Clock); ok {
		return c
	}
	return System{}
}
