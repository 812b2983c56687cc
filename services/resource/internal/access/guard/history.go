package guard

import (
	"hash/maphash"
	"math"
	"sync"
	"sync/atomic"

	"github.com/portico-api/portico/internal/feed"
)

// generationSize bounds a history to twice this many keys.
const generationSize = 2048

// history is when each of a backend's keys last changed. Cached callers are not
// hunted down when a change comes: each is compared with the history when it is
// next used. That also catches an answer that was still on its way.
type history struct {
	// latest is the last change that named any key.
	latest atomic.Int64

	mu sync.RWMutex
	// Keys are kept as hashes. A collision costs a needless recheck.
	young, old map[uint64]int64
	// horizon is the last change that may have been forgotten, and nextHorizon
	// the last one that old holds.
	horizon, nextHorizon int64
}

var keySeed = maphash.MakeSeed()

func hashKeys(keys []string) []uint64 {
	hashes := make([]uint64, len(keys))
	for i, key := range keys {
		hashes[i] = maphash.String(keySeed, key)
	}
	return hashes
}

func (h *history) record(change feed.Change) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.young == nil || len(h.young) >= generationSize {
		h.young, h.old = map[uint64]int64{}, h.young
		h.horizon, h.nextHorizon = h.nextHorizon, h.latest.Load()
	}
	for _, key := range hashKeys(change.Keys) {
		h.young[key] = change.Seq
	}
	h.latest.Store(change.Seq)
}

// untouched reports whether no change after seq has named one of the keys. If
// so, that is known up to the change that it returns.
func (h *history) untouched(keys []uint64, seq int64) (upTo int64, ok bool) {
	if h.latest.Load() <= seq {
		return seq, true
	}
	h.mu.RLock()
	defer h.mu.RUnlock()
	for _, key := range keys {
		if h.young[key] > seq || h.old[key] > seq {
			return 0, false
		}
	}
	return h.latest.Load(), seq >= h.horizon
}

// forget frees the keys, since cached callers point to a dropped history for a while yet.
func (h *history) forget() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.young, h.old = nil, nil
	h.horizon, h.nextHorizon = math.MaxInt64, math.MaxInt64
}

// histories holds the history of each backend in use that has had a caller.
type histories struct {
	byBackend sync.Map // of *history, by backend id
}

func (hs *histories) of(backendID string) *history {
	found, ok := hs.byBackend.Load(backendID)
	if !ok {
		found, _ = hs.byBackend.LoadOrStore(backendID, new(history))
	}
	h, _ := found.(*history)
	return h
}

// Apply implements feed.Listener.
func (hs *histories) Apply(change feed.Change) {
	if change.Type == feed.BackendDeleted {
		hs.byBackend.Delete(change.BackendID)
	} else if _, ok := hs.byBackend.Load(change.BackendID); ok && len(change.Keys) > 0 {
		hs.of(change.BackendID).record(change)
	}
}

// Reset implements feed.Listener. Callers that belong to a dropped history are stale.
func (hs *histories) Reset() { hs.byBackend.Clear() }

// DropHistories drops those of the backends that are not in use, which makes their callers stale. A watch needs no history.
func (g *Guard) DropHistories(inUse func(backendID string) bool) (dropped int) {
	g.histories.byBackend.Range(func(key, value any) bool {
		id, _ := key.(string)
		if h, _ := value.(*history); !inUse(id) && g.histories.byBackend.CompareAndDelete(id, h) {
			h.forget()
			dropped++
		}
		return true
	})
	return dropped
}
