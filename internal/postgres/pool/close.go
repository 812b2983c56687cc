package pool

import (
	"context"
	"io"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/portico-api/portico/internal/postgres/platformdb"
)

// exitWithin is how long a session has to end by itself once it is closed.
const exitWithin = time.Second

// discard closes c, and only then frees its slot. It runs under Pool.mu.
func (p *Pool) discard(c *conn) {
	c.gone = true
	p.work.Go(func() {
		p.close(c)
		p.mu.Lock()
		defer p.mu.Unlock()
		p.count(c.tenant, -1)
		p.dispatch()
	})
}

// close returns once the session has ended in PostgreSQL too, so that the
// budget holds there.
func (p *Pool) close(c *conn) {
	// A guest may remember c for long, and must not keep its buffers and statements.
	defer func() { c.Conn, c.seat = nil, nil }()
	if idle, err := c.PgConn().Hijack(); err == nil {
		// The server closes its side when the session's process has gone. Any
		// error on the way there means that it has.
		_ = idle.Conn.SetDeadline(time.Now().Add(exitWithin))
		idle.Frontend.Send(new(pgproto3.Terminate))
		_ = idle.Frontend.Flush()
		_, _ = io.Copy(io.Discard, idle.Conn)
		_ = idle.Conn.Close()
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(p.life), dialTimeout)
	defer cancel()
	_ = c.Close(ctx) // the socket is closed either way
	select {
	case <-c.PgConn().CleanupDone():
	case <-time.After(exitWithin):
		// pgx has cancelled the query, but an owner's function can catch that and
		// run on. If this fails too, the server is out of reach.
		_ = p.terminate(ctx, c.Config().User, c.pid)
	}
}

// Terminate ends all of a backend's sessions, those of other processes too.
func (p *Pool) Terminate(ctx context.Context, credentials Credentials) error {
	return p.terminate(ctx, credentials.Role())
}

// JoinRole returns the statement that gives the platform the rights of a backend's role.
func JoinRole(conn *pgx.Conn, role string) string {
	if platformdb.Major(conn) < platformdb.RoleAdminMajor {
		return "grant " + role + " to current_user"
	}
	// The platform's role may be NOINHERIT.
	return "grant " + role + " to current_user with inherit true"
}

// terminate ends sessions, or without pids all of the role's, with the platform's
// rights. The membership that this takes is never committed.
func (p *Pool) terminate(ctx context.Context, role string, pids ...uint32) error {
	conn, err := pgx.ConnectConfig(ctx, p.server)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	if _, err := conn.Exec(ctx, "begin; "+JoinRole(conn, role)); err != nil {
		return err
	}
	_, err = conn.Exec(ctx, `select pg_terminate_backend(pid) from pg_stat_activity where ($1::int[] is null or pid = any($1)) and usename = $2`, pids, role)
	return err
}
