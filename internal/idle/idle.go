// Package idle lets a service drop what it holds for backends that nobody uses.
package idle

import (
	"context"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/portico-api/portico/internal/clock"
	"github.com/portico-api/portico/internal/retry"
)

const (
	// After is how long a backend stays in memory, at least, after its last use.
	After = 5 * time.Minute
	// SweepEvery is the time between two looks for idle backends.
	SweepEvery = 15 * time.Second
	// pollEvery is real time, since a clock that is moved wakes nobody.
	pollEvery = 500 * time.Millisecond
	// releaseAfter is how many dropped entries are worth a garbage collection of their own.
	releaseAfter = 50
)

// Mark tells whether something is in use. The zero value has just been used.
type Mark struct {
	unused atomic.Bool
	since  time.Time // the sweep's alone
}

// Touch notes a use. It reads no clock, and writes once for each sweep at most.
func (m *Mark) Touch() {
	if m.unused.Load() {
		m.unused.Store(false)
	}
}

// Idle reports whether the last use is at least After ago. Only the sweep may call it.
func (m *Mark) Idle(now time.Time) bool {
	if !m.unused.Swap(true) {
		m.since = now
	}
	return now.Sub(m.since) >= After
}

// Sweep calls drop until ctx ends, by ctx's clock. drop returns how many entries it has dropped.
func Sweep(ctx context.Context, drop func(now time.Time) int) {
	var last time.Time
	for dropped := 0; retry.Sleep(ctx, pollEvery) == nil; {
		now := clock.From(ctx).Now()
		if now.Sub(last) < SweepEvery {
			continue
		}
		last = now
		if dropped += drop(now); dropped >= releaseAfter {
			dropped = 0
			// An idle process collects rarely. What a sync.Pool holds takes two collections.
			runtime.GC()
			debug.FreeOSMemory()
		}
	}
}
