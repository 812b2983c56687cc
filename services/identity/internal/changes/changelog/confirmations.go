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
	mu sync.Mutex
	// claimed is each node's last answer, and applied the last that the log is known to hold.
	claimed, applied map[string]feed.Position
	// news is closed, and replaced, whenever a node answers.
	news chan struct{}
	// asked is the head of the last batch, which went out at askedAt.
	asked   feed.Position
	askedAt time.Time
}

func newConfirmations() *confirmations {
	return &confirmations{claimed: map[string]feed.Position{}, applied: map[string]feed.Position{}, news: make(chan struct{})}
}

func (c *confirmations) receive(msg *nats.Msg) {
	var confirmation feed.Confirmation
	if json.Unmarshal(msg.Data, &confirmation) != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.claimed[confirmation.Node] = confirmation.Applied; confirmation.Applied.Is(c.asked) {
		c.applied[confirmation.Node] = confirmation.Applied
	}
	close(c.news)
	c.news = make(chan struct{})
}

// accept counts a claim that the log holds.
func (c *confirmations) accept(claim feed.Confirmation) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.applied[claim.Node] = claim.Applied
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

// outstanding is what a head still waits for.
type outstanding struct {
	// longest is how long the last holder that lacks the head can still serve.
	longest time.Duration
	// ahead, if it names a node, is a claim to be at or past the head that has not
	// been checked. The node may have heard from another replica, or the log may have gone back.
	ahead feed.Confirmation
	news  <-chan struct{}
}

func (c *confirmations) pending(d drained) outstanding {
	c.mu.Lock()
	defer c.mu.Unlock()
	left := outstanding{news: c.news}
	for node, expiry := range d.holders {
		claim := c.claimed[node]
		if c.applied[node].Covers(d.head) || claim.Is(d.head) {
			continue
		}
		left.longest = max(left.longest, time.Until(expiry))
		if claim.Epoch == d.head.Epoch && claim.Seq >= d.head.Seq {
			left.ahead = feed.Confirmation{Node: node, Applied: claim}
		}
	}
	return left
}

// await returns what is pending once that is nothing, or after confirmWait. It
// returns a later drain than d if the epoch has ended.
func (l *Log) await(ctx context.Context, d drained) (drained, time.Duration, error) {
	wait, cancel := context.WithTimeout(ctx, confirmWait)
	defer cancel()
	for {
		left := l.confirmed.pending(d)
		switch {
		case left.longest > 0 && left.ahead.Node != "" && wait.Err() == nil:
			checked, err := l.drain(ctx, time.Now(), feed.LeaseRequest{Node: left.ahead.Node, Applied: left.ahead.Applied})
			if err != nil {
				return d, 0, err
			}
			if checked.head.Epoch == d.head.Epoch {
				l.confirmed.accept(left.ahead)
			} else {
				d = checked
			}
		case left.longest == 0 || wait.Err() != nil:
			return d, left.longest, nil
		default:
			select {
			case <-left.news:
			case <-wait.Done():
			}
		}
	}
}

// keepOnly forgets the nodes that hold no lease.
func (c *confirmations) keepOnly(holders map[string]time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	gone := func(node string, _ feed.Position) bool { return holders[node].IsZero() }
	maps.DeleteFunc(c.claimed, gone)
	maps.DeleteFunc(c.applied, gone)
}
