package guard

import (
	"context"
	"sync"
	"time"

	"github.com/portico-api/portico/internal/contract"
)

// gatherFor is the longest that a batch waits for the one before it, which may
// be stuck on a slow query or a frozen replica.
const gatherFor = 5 * time.Millisecond

// batcher lets a backend's misses share calls. A miss that comes alone is sent
// at once; those that come while a call is under way go together in the next.
type batcher[Item any] struct {
	send func(ctx context.Context, backendID string, items []Item) (contract.AuthOutcomes, error)

	mu sync.Mutex
	// newest is each backend's last batch, until that has its answer.
	newest map[string]*batch[Item]
}

type batch[Item any] struct {
	items []Item
	// sent closes the batch: an item must not share a call that began before it came.
	sent bool

	answered chan struct{}
	outcomes contract.AuthOutcomes
	err      error
}

func newBatcher[Item any](send func(context.Context, string, []Item) (contract.AuthOutcomes, error)) *batcher[Item] {
	return &batcher[Item]{send: send, newest: map[string]*batch[Item]{}}
}

// ask returns the outcome for item. Others may depend on the call, so ctx must not be cancellable.
func (b *batcher[Item]) ask(ctx context.Context, backendID string, item Item) (contract.Authentication, error) {
	b.mu.Lock()
	before := b.newest[backendID]
	own := before
	if own == nil || own.sent || len(own.items) == contract.MaxBatch {
		own = &batch[Item]{answered: make(chan struct{})}
		b.newest[backendID] = own
	}
	place := len(own.items)
	own.items = append(own.items, item)
	b.mu.Unlock()

	if place == 0 {
		b.lead(ctx, backendID, own, before)
	}
	<-own.answered
	return own.outcomes.At(place, own.err)
}

func (b *batcher[Item]) lead(ctx context.Context, backendID string, own, before *batch[Item]) {
	defer close(own.answered)
	if before != nil {
		select {
		case <-before.answered:
		case <-time.After(gatherFor):
		}
	}
	b.mu.Lock()
	own.sent = true
	b.mu.Unlock()

	own.outcomes, own.err = b.send(ctx, backendID, own.items)

	b.mu.Lock()
	defer b.mu.Unlock()
	if b.newest[backendID] == own {
		delete(b.newest, backendID)
	}
}
