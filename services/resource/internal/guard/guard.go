// Package guard says who a request's credentials belong to. For a caller that
// the node knows, it answers from memory.
package guard

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/maypok86/otter/v2"
	"github.com/nats-io/nats.go"
	"golang.org/x/sync/singleflight"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/roles"
	"github.com/portico-api/portico/services/resource/internal/catalog"
)

const (
	// cacheBytes holds about 80,000 callers with a few roles each.
	cacheBytes = 32 << 20
	// forgetAfter is how long a caller stays in memory after their last check.
	forgetAfter = time.Hour
)

// Caller is someone whose credentials are right.
type Caller struct {
	// Subject is empty if the auth query found no row; then there are no roles either.
	Subject string
	Roles   roles.Set

	proof   contract.Proof
	typed   bool
	expires time.Time

	keys      []uint64
	history   *history
	fetchedAt time.Time
	// goodUpTo is the last change that is known not to concern this caller.
	goodUpTo atomic.Int64
}

// digest stands for credentials in the cache, which holds no password and no token.
type digest [sha256.Size]byte

// Guard is a node's cache of callers. Only right credentials enter it, so a
// flood of wrong ones pushes nobody out.
type Guard struct {
	conn      *nats.Conn
	follower  *feed.Follower
	salt      string
	callers   *otter.Cache[digest, *Caller]
	histories histories
	fetching  singleflight.Group
}

// New returns a guard that knows nobody. Close it when done.
func New(conn *nats.Conn, follower *feed.Follower) *Guard {
	g := &Guard{conn: conn, follower: follower, salt: rand.Text()}
	g.callers = otter.Must(&otter.Options[digest, *Caller]{
		MaximumWeight:    cacheBytes,
		Weigher:          weigh,
		ExpiryCalculator: otter.ExpiryWriting[digest, *Caller](forgetAfter),
	})
	follower.Add(&g.histories)
	return g
}

// Close stops the cache's housekeeping.
func (g *Guard) Close() { g.callers.StopAllGoroutines() }

func weigh(_ digest, c *Caller) uint32 {
	const fixed = 380
	return uint32(fixed + len(c.proof.User) + len(c.Subject) + c.Roles.Bytes()) //nolint:gosec // Identity bounds each of them.
}

// Scope returns what an auth call about the backend must carry.
func (g *Guard) Scope(backend *catalog.Backend) contract.Scope {
	return contract.Scope{BackendID: backend.ID, Position: g.follower.Position()}
}

// Identify returns the caller as of the changes that the node has applied. The
// answer is only as current as the node's lease.
func (g *Guard) Identify(ctx context.Context, backend *catalog.Backend, credentials Credentials, now time.Time) (*Caller, error) {
	key, h := g.digest(backend.ID, credentials), g.histories.of(backend.ID)
	known, _ := g.callers.GetIfPresent(key)
	if known != nil && known.current(h, now, backend.Settings.RecheckAfter) {
		return known, nil
	}
	return g.fetchOnce(ctx, backend, credentials, key, h, known)
}

func (g *Guard) digest(backendID string, c Credentials) digest {
	var room [1024]byte
	return sha256.Sum256(append(append(append(append(room[:0], g.salt...), backendID...), c.Scheme...), c.value...))
}

func (c *Caller) current(h *history, now time.Time, recheckAfter time.Duration) bool {
	if c.history != h || now.Sub(c.fetchedAt) >= recheckAfter || !c.expires.IsZero() && !now.Before(c.expires) {
		return false
	}
	seq := c.goodUpTo.Load()
	upTo, ok := h.untouched(c.keys, seq)
	if ok && upTo != seq {
		c.goodUpTo.CompareAndSwap(seq, upTo)
	}
	return ok
}

// fetchOnce shares one call among requests with the same credentials, unless a
// change has arrived between them.
func (g *Guard) fetchOnce(ctx context.Context, backend *catalog.Backend, credentials Credentials, key digest, h *history, stale *Caller) (*Caller, error) {
	flight := g.fetching.DoChan(fmt.Sprintf("%s %p %d", key, h, h.latest.Load()), func() (any, error) {
		// A flight that ended a moment ago may have stored the answer.
		began := time.Now()
		if known, ok := g.callers.GetIfPresent(key); ok && known.current(h, began, backend.Settings.RecheckAfter) {
			return known, nil
		}
		// The position is read after h exists: a change is either before it, or in h.
		scope := g.Scope(backend)
		grant, err := g.ask(context.WithoutCancel(ctx), scope, credentials, stale)
		if errors.Is(err, fault.Unauthenticated) && stale != nil {
			g.callers.Invalidate(key)
		}
		if err != nil {
			return nil, err
		}
		caller := &Caller{
			Subject: grant.Subject, Roles: roles.NewSet(grant.Roles), proof: grant.Proof, typed: grant.Typed, expires: grant.Expires,
			keys: hashKeys(grant.Keys), history: h, fetchedAt: began,
		}
		caller.goodUpTo.Store(scope.Position.Seq)
		g.callers.Set(key, caller)
		return caller, nil
	})
	select {
	case result := <-flight:
		caller, _ := result.Val.(*Caller)
		return caller, result.Err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (g *Guard) ask(ctx context.Context, scope contract.Scope, credentials Credentials, stale *Caller) (contract.Grant, error) {
	if credentials.Scheme == contract.Bearer {
		return contract.VerifyToken.Do(ctx, g.conn, contract.VerifyRequest{Scope: scope, Token: credentials.value})
	}
	if stale != nil && !stale.typed {
		// This spares the hash. If it fails, the password may still be right: set again, with a new salt.
		grant, err := contract.Recheck.Do(ctx, g.conn, contract.RecheckRequest{Scope: scope, Scheme: contract.Basic, Proof: stale.proof})
		if !errors.Is(err, fault.Unauthenticated) {
			return grant, err
		}
	}
	user, password, err := credentials.basic()
	if err != nil {
		return contract.Grant{}, err
	}
	return contract.Login.Do(ctx, g.conn, contract.LoginRequest{Scope: scope, Scheme: contract.Basic, User: user, Password: password})
}
