package pool

import (
	"container/list"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"syscall"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/retry"
)

const (
	dialTimeout = 5 * time.Second
	// pingTimeout is for a connection that a failover has left dead without a word.
	pingTimeout = time.Second
	// maxMessageBytes bounds one row or error, which pgx reads whole.
	maxMessageBytes = 64 << 20
)

// Credentials is what it takes to connect as a backend.
type Credentials struct {
	BackendID string
	Schema    string
	Password  string
}

// Role is the backend's PostgreSQL role. portico.backend_of reads the id back from it.
func (l Credentials) Role() string { return "portico_b_" + l.BackendID }

// sessionSettings are what Portico relies on when it writes SQL and reads
// results. The server reports every change to them.
var sessionSettings = [...][2]string{
	{"client_encoding", "UTF8"},
	{"standard_conforming_strings", "on"},
	{"DateStyle", "ISO, MDY"},
	{"IntervalStyle", "iso_8601"},
	{"TimeZone", "UTC"},
}

type conn struct {
	*pgx.Conn
	tenant   *tenant
	parked   *list.Element
	onNotice func(*pgconn.Notice)
	broken   bool
	uses     int
	openedAt time.Time
	usedAt   time.Time
}

// configFor is the one place that says where a backend's database is.
func (p *Pool) configFor(credentials Credentials) *pgx.ConnConfig {
	// These win over an owner's ALTER ROLE … SET.
	settings := map[string]string{
		"search_path":                      p.primary.SearchPath(credentials.Schema),
		"bytea_output":                     "hex",
		"extra_float_digits":               "1",
		"client_connection_check_interval": "1s",
		// A pooler may hand over a session that it has not reset.
		"portico.caller": "",
	}
	for _, setting := range sessionSettings {
		settings[setting[0]] = setting[1]
	}
	config := p.primary.SessionAs(credentials.Role(), credentials.Password, settings)
	config.MaxProtocolMessageBodyLen = maxMessageBytes
	// Without a handler, pgx would pile up whatever an owner LISTENs to.
	config.OnNotification = func(*pgconn.PgConn, *pgconn.Notification) {}
	return config
}

// fit reports whether the next caller may have the connection.
func (c *conn) fit() bool {
	pg := c.PgConn()
	if c.broken || pg.IsClosed() || pg.IsBusy() || pg.TxStatus() != 'I' {
		return false
	}
	for _, setting := range sessionSettings {
		if pg.ParameterStatus(setting[0]) != setting[1] {
			return false
		}
	}
	return true
}

// alive checks a connection that lay idle, with a round trip only if there is reason to doubt it.
func (c *conn) alive(ctx context.Context) bool {
	if idle := time.Since(c.usedAt); idle < time.Millisecond || idle < time.Second && !hasInput(c.PgConn().Conn()) {
		return true
	}
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	return c.Ping(ctx) == nil
}

// hasInput reports that the server has spoken unasked, as it does when it ends a session.
func hasInput(socket net.Conn) bool {
	if encrypted, ok := socket.(*tls.Conn); ok {
		socket = encrypted.NetConn()
	}
	system, ok := socket.(syscall.Conn)
	if !ok {
		return true
	}
	raw, err := system.SyscallConn()
	if err != nil {
		return true
	}
	var peek error
	err = raw.Control(func(fd uintptr) {
		_, _, peek = syscall.Recvfrom(int(fd), make([]byte, 1), syscall.MSG_PEEK|syscall.MSG_DONTWAIT)
	})
	return err != nil || !errors.Is(peek, syscall.EAGAIN)
}

// dial opens a connection for t, in a free slot or in victim's. It runs under Pool.mu.
func (p *Pool) dial(t *tenant, victim *conn) {
	if victim != nil {
		p.count(victim.tenant, -1)
		handovers.Inc()
	}
	dials.Inc()
	t.dialing++
	p.count(t, +1)
	credentials := t.credentials
	p.work.Go(func() {
		if victim != nil {
			p.close(victim)
		}
		c, err := p.connect(credentials)
		serverFull := platformdb.SQLState(err) == pgerrcode.TooManyConnections
		if err != nil {
			// Holding the slot a moment keeps a failing server from being hammered.
			_ = retry.Sleep(p.life, slice/2)
		}

		p.mu.Lock()
		defer p.mu.Unlock()
		t.dialing--
		if err == nil {
			if c.tenant = t; p.life.Err() != nil {
				p.discard(c)
			} else {
				p.offer(c)
			}
			return
		}
		// Waiters stay if the server is only full, or if t has a working connection.
		for !serverFull && t.open == t.dialing+1 && t.waiters.Len() > 0 {
			t.answer(handover{err: p.dialFault(err, credentials)})
		}
		p.count(t, -1)
		p.dispatch()
	})
}

func (p *Pool) connect(credentials Credentials) (*conn, error) {
	ctx, cancel := context.WithTimeout(p.life, dialTimeout)
	defer cancel()
	c := new(conn)
	config := p.configFor(credentials)
	config.OnNotice = func(_ *pgconn.PgConn, notice *pgconn.Notice) {
		if c.onNotice != nil {
			c.onNotice(notice)
		}
	}
	var err error
	c.Conn, err = pgx.ConnectConfig(ctx, config)
	c.openedAt = time.Now()
	c.usedAt = c.openedAt
	return c, err
}

func (p *Pool) dialFault(err error, credentials Credentials) error {
	// PgBouncer reports a failed login as a protocol violation.
	if p.primary.Pooled() && platformdb.SQLState(err) == pgerrcode.ProtocolViolation {
		return fault.Wrap(err, fault.Unavailable,
			"The pooler refuses this backend's login; the operator must give it an auth_user and an auth_query that find the backends' roles")
	}
	if platformdb.IsOutage(err) {
		return platformdb.AsOutage(err)
	}
	return fault.Wrap(err, fault.Unavailable,
		"PostgreSQL refuses this backend's login; its owner can run `portico backend repair %s`", credentials.Schema)
}
