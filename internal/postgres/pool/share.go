package pool

import (
	"container/list"
	"slices"
	"time"
)

// Who gets a connection when the budget is spent. A new connection costs as
// much as a hundred queries, so one changes hands only for a good reason.
// Every method here runs under Pool.mu.
const (
	// slice is how long a connection serves its backend before it can be taken,
	// and how long a backend waits before it may take a busy one's.
	slice = 100 * time.Millisecond
	// A connection is busy if it has served busyUses requests, the last of them
	// within quietAfter.
	busyUses   = 8
	quietAfter = time.Second
	// unusedAfter is when a backend counts as out of use.
	unusedAfter = 10 * time.Second
	// maxCandidates bounds the idle connections, and the waiting tenants, that one decision looks at.
	maxCandidates = 32
)

// perBackend is the most that one backend holds.
func (p *Pool) perBackend() int { return max(1, p.budget/2) }

// limit is the most that t holds. The shared tenant's is above a single backend's, so that none can fill it.
func (p *Pool) limit(t *tenant) int {
	if t.shared() {
		return max(1, p.budget*3/4)
	}
	return p.perBackend()
}

// firsts is how many of t's connections count as a backend's first. Each shared one serves many backends.
func (t *tenant) firsts() int {
	if t.shared() {
		return t.open
	}
	return min(t.open, 1)
}

// mayGrow keeps half of the budget for first connections, so that a few
// backends with slow queries cannot shut out the rest.
func (p *Pool) mayGrow() bool { return p.open-p.connected < p.budget/2 }

// requeue puts t in the queue that fits it now, and forgets it once it has
// neither connections nor waiters.
func (p *Pool) requeue(t *tenant) {
	var queue *list.List
	switch {
	case t.waiters.Len() <= t.dialing || t.open >= p.limit(t) || len(t.idle) > 0:
	case t.open == 0:
		queue = &p.unconnected
	default:
		queue = &p.growing
	}
	if queue != t.queue {
		if t.queue != nil {
			t.queue.Remove(t.place)
		}
		if t.queue = queue; queue != nil {
			t.place, t.since = queue.PushBack(t), time.Now()
		}
	}
	if t.open == 0 && t.waiters.Len() == 0 && p.tenants[t.key] == t {
		delete(p.tenants, t.key)
	}
}

// dispatch hands out free slots and idle connections to the tenants that wait.
func (p *Pool) dispatch() {
	if p.unconnected.Len()+p.growing.Len() == 0 || p.life.Err() != nil {
		return
	}
	now := time.Now()
	for p.unconnected.Len() > 0 {
		if !p.addConnection(front[*tenant](&p.unconnected), now) {
			break
		}
	}
	for e, refused := p.growing.Front(), 0; e != nil && p.unconnected.Len() == 0 && refused < maxCandidates; {
		t := value[*tenant](e)
		if e = e.Next(); !p.addConnection(t, now) {
			refused++
		}
	}
	if p.unconnected.Len()+p.growing.Len() > 0 {
		p.wakeBy(now.Add(slice / 4))
	}
}

// addConnection starts one more connection for t, if there is room or t may make some.
func (p *Pool) addConnection(t *tenant, now time.Time) bool {
	if p.open < p.budget && (t.open == 0 || t.shared() || p.mayGrow()) {
		p.dial(t, nil)
		return true
	}
	var victim *conn
	for e, seen := p.idle.Front(), 0; e != nil && seen < maxCandidates; e, seen = e.Next(), seen+1 {
		c := value[*conn](e)
		if c.tenant == t {
			continue
		}
		if p.isSpare(c, t, now) {
			victim = c
			break
		}
		if isOwed(c, t, now) && (victim == nil || c.tenant.open > victim.tenant.open) {
			victim = c
		}
	}
	if victim != nil {
		p.dial(t, p.unpark(victim))
	}
	return victim != nil
}

// isSpare reports that the idle connection c is of more use to t.
func (p *Pool) isSpare(c *conn, t *tenant, now time.Time) bool {
	quiet := now.Sub(c.usedAt) >= quietAfter
	if t.open == 0 {
		return quiet || c.uses < busyUses
	}
	// Two requests that merely coincide are no reason to take a backend's only connection.
	return quiet && (c.tenant.open > 1 && !c.tenant.shared() || t.shared() || p.mayGrow() && (now.Sub(t.since) >= slice || now.Sub(c.usedAt) >= unusedAfter))
}

// isOwed reports that fairness gives c to t, however busy c is.
func isOwed(c *conn, t *tenant, now time.Time) bool {
	return now.Sub(t.since) >= slice && now.Sub(c.openedAt) >= slice &&
		(t.open == 0 || c.tenant.open > t.open+1)
}

// heirOf returns the tenant that c must go to although its own has waiters.
func (p *Pool) heirOf(c *conn) *tenant {
	if p.unconnected.Len() > 0 {
		if t := front[*tenant](&p.unconnected); isOwed(c, t, c.usedAt) {
			return t
		}
	}
	for e, seen := p.growing.Front(), 0; e != nil && seen < maxCandidates; e, seen = e.Next(), seen+1 {
		if t := value[*tenant](e); isOwed(c, t, c.usedAt) {
			return t
		}
	}
	return nil
}

// count adds delta to the connections that t holds.
func (p *Pool) count(t *tenant, delta int) {
	p.connected -= t.firsts()
	t.open += delta
	p.open += delta
	openGauge.Add(float64(delta))
	p.connected += t.firsts()
	p.requeue(t)
}

func (p *Pool) unpark(c *conn) *conn {
	p.idle.Remove(c.parked)
	c.parked = nil
	c.tenant.idle = slices.DeleteFunc(c.tenant.idle, func(other *conn) bool { return other == c })
	if c.tenant.shared() {
		p.requeue(c.tenant)
	}
	return c
}

func (p *Pool) wakeBy(at time.Time) {
	if p.wakeAt.IsZero() || at.Before(p.wakeAt) {
		p.wakeAt = at
		p.timer.Reset(time.Until(at))
	}
}

// wake does what only the passing of time calls for.
func (p *Pool) wake() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.wakeAt = time.Time{}
	for p.idle.Len() > 0 {
		oldest := front[*conn](&p.idle)
		if time.Since(oldest.usedAt) < closeAfter {
			p.wakeBy(oldest.usedAt.Add(closeAfter))
			break
		}
		p.discard(p.unpark(oldest))
	}
	if p.losses.advance(time.Now()); p.losses.byTenant != nil {
		p.wakeBy(p.losses.since.Add(shortageWindow))
	}
	p.serveImpatient()
	p.dispatch()
}
