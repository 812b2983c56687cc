package feed

import (
	"slices"
	"time"
)

// Dropper is a Listener that can drop what it holds for idle backends.
type Dropper interface {
	// DropIdle returns how many entries it has dropped.
	DropIdle(now time.Time) int
}

// DropIdle passes the sweep on to each listener that is a Dropper. It holds up no change.
func (f *Follower) DropIdle(now time.Time) (dropped int) {
	f.mu.RLock()
	listeners := slices.Clone(f.listeners)
	f.mu.RUnlock()
	for _, listener := range listeners {
		if dropper, ok := listener.(Dropper); ok {
			dropped += dropper.DropIdle(now)
		}
	}
	return dropped
}
