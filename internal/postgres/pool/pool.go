// Package pool lends PostgreSQL connections that are logged in as a backend's
// own role. All backends of a process share one budget of connections, and a
// backend that nobody calls costs nothing.
package pool

import (
	"container/list"
	"context"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/postgres/extension"
	"github.com/portico-api/portico/internal/postgres/platformdb"
)

// closeAfter is how long a connection may lie idle.
const closeAfter = time.Minute

// Pool is the process's budget of backend connections.
type Pool struct {
	primary *platformdb.Primary
	// server logs in as the platform's role.
	server *pgx.ConnConfig
	budget int

	// work is the dials and closes under way; life ends them.
	work sync.WaitGroup
	life context.Context //nolint:containedctx // Dials outlive the request that caused them.
	stop context.CancelFunc

	mu        sync.Mutex
	tenants   map[string]*tenant // the backends with a connection or a waiter
	open      int                // connections, those being dialled or closed included
	connected int                // tenants with open > 0
	idle      list.List          // of *conn, least recently used first
	// Tenants that wait for a connection, in the order they began to.
	unconnected list.List // those without any
	growing     list.List // those that want one more
	timer       *time.Timer
	wakeAt      time.Time
}

// tenant is one backend's share.
type tenant struct {
	credentials Credentials
	open        int
	dialing     int
	idle        []*conn
	waiters     list.List // of chan grant

	queue *list.List // unconnected, growing or nil
	place *list.Element
	since time.Time // of joining queue
}

type handover struct {
	conn *conn
	err  error
}

// New returns a pool of at most budget connections to the primary.
func New(primary *platformdb.Primary, budget int) *Pool {
	p := &Pool{primary: primary, server: primary.Session(nil), budget: budget, tenants: map[string]*tenant{}}
	p.life, p.stop = context.WithCancel(context.Background())
	p.timer = time.AfterFunc(closeAfter, p.wake)
	budgetGauge.Add(float64(budget))
	return p
}

// Close closes the idle connections. One that is in use closes when it comes back.
func (p *Pool) Close() {
	p.mu.Lock()
	p.stop()
	p.timer.Stop()
	for p.idle.Len() > 0 {
		p.discard(p.unpark(front[*conn](&p.idle)))
	}
	p.mu.Unlock()
	p.work.Wait()
	budgetGauge.Sub(float64(p.budget))
}

// Database is a pool as one backend sees it.
type Database struct {
	Pool        *Pool
	Credentials Credentials
	// Extensions, if set, installs extensions in this database.
	Extensions *extension.Installer
	// OnNotice, if set, hears what the server reports while Use runs.
	OnNotice func(*pgconn.Notice)
}

// Use waits its turn for a connection and lends it to fn. A connection that fn
// closes, or leaves in a transaction, is not used again.
func (d *Database) Use(ctx context.Context, fn func(*pgx.Conn) error) error {
	c, err := d.Pool.acquire(ctx, d.Credentials)
	for err == nil && !c.alive(ctx) {
		c.broken = true
		d.Pool.release(c)
		c, err = d.Pool.acquire(ctx, d.Credentials)
	}
	if err != nil {
		return err
	}
	defer d.Pool.release(c)
	c.onNotice = d.OnNotice
	return fn(c.Conn)
}

func (p *Pool) acquire(ctx context.Context, credentials Credentials) (*conn, error) {
	if ctx.Err() != nil {
		return nil, fault.Waiting(ctx, "for a database connection")
	}
	p.mu.Lock()
	if p.life.Err() != nil {
		p.mu.Unlock()
		return nil, fault.New(fault.Unavailable, "The service is stopping; try again")
	}
	t := p.tenants[credentials.BackendID]
	if t == nil {
		t = new(tenant)
		p.tenants[credentials.BackendID] = t
	}
	t.credentials = credentials
	if n := len(t.idle); n > 0 {
		c := p.unpark(t.idle[n-1])
		p.mu.Unlock()
		return c, nil
	}
	granted := make(chan handover, 1)
	waiter := t.waiters.PushBack(granted)
	p.requeue(t)
	p.dispatch()
	p.mu.Unlock()

	defer prometheus.NewTimer(waitSeconds).ObserveDuration()
	select {
	case g := <-granted:
		return g.conn, g.err
	case <-ctx.Done():
	}
	p.mu.Lock()
	t.waiters.Remove(waiter)
	p.requeue(t)
	p.mu.Unlock()
	select {
	case g := <-granted:
		if g.conn != nil {
			p.release(g.conn)
		}
	default:
	}
	return nil, fault.Waiting(ctx, "for a database connection")
}

func (p *Pool) release(c *conn) {
	c.onNotice = nil
	fit := c.fit()
	c.usedAt = time.Now()
	c.uses++

	p.mu.Lock()
	defer p.mu.Unlock()
	if !fit || p.life.Err() != nil {
		p.discard(c)
		return
	}
	if c.tenant.waiters.Len() > 0 {
		if heir := p.heirOf(c); heir != nil {
			p.dial(heir, c)
			return
		}
	}
	p.offer(c)
}

// offer gives c to its tenant's first waiter, or else parks it.
func (p *Pool) offer(c *conn) {
	t := c.tenant
	if t.waiters.Len() > 0 {
		t.answer(handover{conn: c})
		p.requeue(t)
		return
	}
	t.idle = append(t.idle, c)
	c.parked = p.idle.PushBack(c)
	p.wakeBy(c.usedAt.Add(closeAfter))
	p.dispatch()
}

func (t *tenant) answer(g handover) {
	granted := front[chan handover](&t.waiters)
	t.waiters.Remove(t.waiters.Front())
	granted <- g
}

func front[T any](l *list.List) T { return value[T](l.Front()) }

func value[T any](e *list.Element) T {
	v, _ := e.Value.(T)
	return v
}
