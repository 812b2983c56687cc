package changelog

import (
	"context"
	"encoding/json"
	"maps"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/feed"
)

// confirmations is what the nodes have answered to this replica's batches.
type confirmations struct {
	mu      sync.Mutex
	applied map[string]feed.Position // by node
	// news is closed, and replaced, whenever applied changes.
	news chan struct{}
	// asked is the head of the last batch, which went out at askedAt.
	asked   feed.Position
	askedAt time.Time
}

func (c *confirmations) receive(msg *nats.Msg) {
	var confirmation feed.Confirmation
	if json.Unmarshal(msg.Data, &confirmation) != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.applied[confirmation.Node] = confirmation.Applied
	close(c.news)
	c.news = make(chan struct{})
}

func (c *confirmations) expect(head feed.Position) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.asked, c.askedAt = head, time.Now()
}

// onTheirWay reports that the nodes were asked about head too recently to ask again.
func (c *confirmations) onTheirWay(head feed.Position) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.asked.Covers(head) && time.Since(c.askedAt) < confirmWait
}

// pending is how long the last holder that lacks the head can still serve.
func (c *confirmations) pending(d drained) (longest time.Duration, news <-chan struct{}) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for node, expiry := range d.holders {
		if !c.applied[node].Covers(d.head) {
			longest = max(longest, time.Until(expiry))
		}
	}
	return longest, c.news
}

// await returns what is pending once that is nothing, or after confirmWait.
func (c *confirmations) await(ctx context.Context, d drained) time.Duration {
	ctx, cancel := context.WithTimeout(ctx, confirmWait)
	defer cancel()
	for {
		longest, news := c.pending(d)
		if longest == 0 || ctx.Err() != nil {
			return longest
		}
		select {
		case <-news:
		case <-ctx.Done():
		}
	}
}

// keepOnly forgets the nodes that hold no lease.
func (c *confirmations) keepOnly(holders map[string]time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	maps.DeleteFunc(c.applied, func(node string, _ feed.Position) bool { return holders[node].IsZero() })
}
