package throttle

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	maxCounters = 100_000
	// maxWaiting is how many logins of one source may wait for a turn.
	maxWaiting = 4096
	// evictionSample is how many sources are compared to find one to forget.
	evictionSample = 16
)

type counter struct {
	failures, running int64
	until             time.Time
}

func (c counter) at(now time.Time) tally {
	if !now.Before(c.until) {
		return tally{}
	}
	return tally{c.failures, c.until.Sub(now)}
}

func (c counter) idle(now time.Time) bool { return c.running == 0 && c.at(now).Failures == 0 }

// raise takes on a count that is higher. Reports can overtake each other.
func (c *counter) raise(to tally, now time.Time) {
	if to.Failures > c.at(now).Failures {
		c.failures, c.until = to.Failures, now.Add(to.Left)
	}
}

// record is what the node knows of one source.
type record struct {
	counter
	users   map[string]counter
	waiting []*waiter // oldest first
}

type waiter struct {
	account account
	limits  Limits
	outcome chan error
}

// localCounts is a node's counts.
type localCounts struct {
	capacity int64
	// size counts sources and users. While it is zero, has takes no lock.
	size atomic.Int64

	mu      sync.RWMutex
	sources map[Source]*record
}

func newLocalCounts(capacity int64) *localCounts {
	return &localCounts{capacity: capacity, sources: map[Source]*record{}}
}

func (l *localCounts) has(source Source) bool {
	if l.size.Load() == 0 {
		return false
	}
	l.mu.RLock()
	defer l.mu.RUnlock()
	return l.sources[source] != nil
}

// update lets change alter a source's record. Then it decides whom that record
// no longer keeps waiting, and drops it if it holds nothing.
func (l *localCounts) update(source Source, change func(r *record, now time.Time)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now, r := time.Now(), l.sources[source]
	if r == nil {
		r = &record{users: map[string]counter{}}
		l.sources[source] = r
		l.size.Add(1)
	}
	change(r, now)
	r.waiting = slices.DeleteFunc(r.waiting, func(w *waiter) bool { return l.decide(r, w, now) })
	if r.idle(now) && len(r.users) == 0 {
		l.drop(source)
	}
	for l.size.Load() > l.capacity {
		if !l.evict(now) {
			return
		}
	}
}

func (l *localCounts) setUser(r *record, user string, c counter, now time.Time) {
	before := len(r.users)
	if c.idle(now) {
		delete(r.users, user)
	} else {
		r.users[user] = c
	}
	l.size.Add(int64(len(r.users) - before))
}

func (l *localCounts) drop(source Source) {
	l.size.Add(-1 - int64(len(l.sources[source].users)))
	delete(l.sources, source)
}

// evict forgets, of a few sources, the one with the fewest failures, so that a
// flood from many addresses does not lift a block. The store still has the count.
func (l *localCounts) evict(now time.Time) (found bool) {
	var victim Source
	var fewest int64
	compared := 0
	for source, r := range l.sources {
		if r.running > 0 {
			continue
		}
		if failures := r.at(now).Failures; !found || failures < fewest {
			victim, fewest, found = source, failures, true
		}
		if compared++; compared == evictionSample {
			break
		}
	}
	if found {
		l.drop(victim)
	}
	return found
}

// decide gives the waiter a turn or refuses it one, unless that depends on logins that are running.
func (l *localCounts) decide(r *record, w *waiter, now time.Time) bool {
	user := r.users[w.account.User]
	standing := report{OfUser: user.at(now), OfAddress: r.at(now)}
	if wait := standing.blockedFor(w.limits); wait > 0 {
		w.outcome <- blocked(wait)
		return true
	}
	if reached(standing.OfUser.Failures+user.running, w.limits.PerUser) || reached(standing.OfAddress.Failures+r.running, w.limits.PerAddress) {
		return false
	}
	r.running++
	user.running++
	l.setUser(r, w.account.User, user, now)
	w.outcome <- nil
	return true
}

func (l *localCounts) enter(ctx context.Context, a account, limits Limits) error {
	w := &waiter{a, limits, make(chan error, 1)}
	l.update(a.Source, func(r *record, _ time.Time) {
		if len(r.waiting) < maxWaiting {
			r.waiting = append(r.waiting, w)
		} else {
			w.outcome <- errBusy
		}
	})
	if len(w.outcome) > 0 {
		return <-w.outcome
	}
	select {
	case outcome := <-w.outcome:
		return outcome
	case <-ctx.Done():
	case <-time.After(patience):
	}
	l.update(a.Source, func(r *record, _ time.Time) {
		// If it is not waiting any more, its outcome came meanwhile.
		if i := slices.Index(r.waiting, w); i >= 0 {
			r.waiting = slices.Delete(r.waiting, i, i+1)
			w.outcome <- errBusy
		}
	})
	return <-w.outcome
}

func (l *localCounts) leave(a account) {
	l.update(a.Source, func(r *record, now time.Time) {
		user := r.users[a.User]
		r.running--
		user.running--
		l.setUser(r, a.User, user, now)
	})
}

// learn takes on what the store or another node has counted, and returns what the node then knows.
func (l *localCounts) learn(news report) (standing report) {
	l.update(news.Source, func(r *record, now time.Time) {
		l.raise(r, news, now)
		standing = report{news.account, r.users[news.User].at(now), r.at(now)}
	})
	return standing
}

func (l *localCounts) raise(r *record, to report, now time.Time) {
	user := r.users[to.User]
	r.raise(to.OfAddress, now)
	user.raise(to.OfUser, now)
	l.setUser(r, to.User, user, now)
}

// fail counts a failure on this node.
func (l *localCounts) fail(a account) (standing report) {
	oneMore := func(t tally) tally {
		if t.Failures == 0 {
			t.Left = window
		}
		return tally{t.Failures + 1, t.Left}
	}
	l.update(a.Source, func(r *record, now time.Time) {
		standing = report{a, oneMore(r.users[a.User].at(now)), oneMore(r.at(now))}
		l.raise(r, standing, now)
	})
	return standing
}

// sweep drops what has expired.
func (l *localCounts) sweep() {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := time.Now()
	for source, r := range l.sources {
		for user, c := range r.users {
			if c.idle(now) {
				l.setUser(r, user, c, now)
			}
		}
		if r.idle(now) && len(r.users) == 0 {
			l.drop(source)
		}
	}
}
