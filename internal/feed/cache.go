package feed

import (
	"context"
	"sync"
	"time"

	"github.com/portico-api/portico/internal/idle"
)

const loadTimeout = 10 * time.Second

// Cache keeps one value for each backend until a change makes it stale, or the
// backend goes idle. A load that began before such a change is shared only with
// callers that came before it too. Failures are not kept.
type Cache[V any] struct {
	// Keep, if it is set before the first sweep, spares an idle value that is still needed.
	Keep func(V) bool

	load  func(ctx context.Context, key string) (V, error)
	stale func(Change) (key string, ok bool)
	slots sync.Map // of *slot[V], by key
}

type slot[V any] struct {
	loaded chan struct{}
	value  V
	err    error
	use    idle.Mark
}

// NewCache returns a cache that follower keeps current. load must read from
// PostgreSQL, not from another cache; stale names the value that a change spoils.
func NewCache[V any](follower *Follower, load func(context.Context, string) (V, error), stale func(Change) (string, bool)) *Cache[V] {
	cache := &Cache[V]{load: load, stale: stale}
	follower.Add(cache)
	return cache
}

// ByID is the stale function of a cache that is keyed by backend id.
func ByID(change Change) (string, bool) { return change.BackendID, change.Type.ReloadsBackend() }

// Get returns the value, loading it once for all who ask at the same time.
func (c *Cache[V]) Get(ctx context.Context, key string) (V, error) {
	found, ok := c.slots.Load(key)
	if !ok {
		fresh := &slot[V]{loaded: make(chan struct{})}
		if found, ok = c.slots.LoadOrStore(key, fresh); !ok {
			go c.fill(context.WithoutCancel(ctx), key, fresh)
		}
	}
	s, _ := found.(*slot[V])
	s.use.Touch()
	select {
	case <-s.loaded:
		return s.value, s.err
	case <-ctx.Done():
		var none V
		return none, ctx.Err()
	}
}

func (c *Cache[V]) fill(ctx context.Context, key string, s *slot[V]) {
	ctx, cancel := context.WithTimeout(ctx, loadTimeout)
	defer cancel()
	if s.value, s.err = c.load(ctx, key); s.err != nil {
		c.slots.CompareAndDelete(key, s)
	}
	close(s.loaded)
}

// Apply implements Listener.
func (c *Cache[V]) Apply(change Change) {
	if key, ok := c.stale(change); ok {
		c.slots.Delete(key)
	}
}

// Reset implements Listener.
func (c *Cache[V]) Reset() { c.slots.Clear() }

// Forget has the next Get load the value again.
func (c *Cache[V]) Forget(key string) { c.slots.Delete(key) }

// Has reports whether the value is in memory, or on its way. That is no use of it.
func (c *Cache[V]) Has(key string) bool {
	_, ok := c.slots.Load(key)
	return ok
}

// DropIdle implements Dropper. A dropped value is loaded again as a stale one is.
func (c *Cache[V]) DropIdle(now time.Time) (dropped int) {
	c.slots.Range(func(key, found any) bool {
		s, _ := found.(*slot[V])
		select {
		case <-s.loaded:
			if s.err == nil && s.use.Idle(now) && (c.Keep == nil || !c.Keep(s.value)) && c.slots.CompareAndDelete(key, s) {
				dropped++
			}
		default:
		}
		return true
	})
	return dropped
}
