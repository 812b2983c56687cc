package testenv

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
)

// StartStandby starts a server that streams from s, with the same settings.
func (s *PostgresServer) StartStandby() *PostgresServer {
	s.tb.Helper()
	standby := StartPostgres(s.tb, s.settings...)
	standby.Follow(s)
	return standby
}

// Follow throws the server's data away, and makes it a standby of primary.
func (s *PostgresServer) Follow(primary *PostgresServer) {
	s.tb.Helper()
	s.Thaw()
	must(s.tb, s.cluster.Follow(context.Background(), primary.cluster))
	s.URL, s.SuperuserURL = withHost(s, primary.URL, s.Addr()), withHost(s, primary.SuperuserURL, s.Addr())
}

// Addr is the server's host:port.
func (s *PostgresServer) Addr() string {
	parsed, err := url.Parse(s.URL)
	must(s.tb, err)
	return parsed.Host
}

// URLWith is URL with a second host.
func (s *PostgresServer) URLWith(second *PostgresServer) string {
	return withHost(s, s.URL, s.Addr()+","+second.Addr())
}

func withHost(s *PostgresServer, postgresURL, host string) string {
	parsed, err := url.Parse(postgresURL)
	must(s.tb, err)
	parsed.Host = host
	return parsed.String()
}

// CatchUp waits until the standby has all that primary has committed.
func (s *PostgresServer) CatchUp(primary *PostgresServer) {
	s.tb.Helper()
	var lsn string
	must(s.tb, primary.use(func(ctx context.Context, conn *pgx.Conn) error {
		// A commit that waits for the disk takes the asynchronous ones along.
		if _, err := conn.Exec(ctx, `set synchronous_commit = local`); err != nil {
			return err
		}
		return conn.QueryRow(ctx, `select pg_logical_emit_message(true, 'testenv', '')::text`).Scan(&lsn)
	}))
	s.Await(`select pg_last_wal_replay_lsn() >= '` + lsn + `'`)
}

// FallBehind has the standby receive nothing more.
func (s *PostgresServer) FallBehind() {
	s.tb.Helper()
	s.Set("primary_conninfo", "")
	s.Await(`select not exists (select from pg_stat_wal_receiver)`)
}

// Promote makes the standby a primary.
func (s *PostgresServer) Promote() {
	s.tb.Helper()
	s.Await(`select case when pg_is_in_recovery() then pg_promote() else true end`)
}

// Set changes a server parameter, and waits until it holds.
func (s *PostgresServer) Set(name, value string) {
	s.tb.Helper()
	must(s.tb, s.use(func(ctx context.Context, conn *pgx.Conn) error {
		_, setErr := conn.Exec(ctx, fmt.Sprintf(`alter system set %s = '%s'`, name, value))
		_, reloadErr := conn.Exec(ctx, `select pg_reload_conf()`)
		return errors.Join(setErr, reloadErr)
	}))
	s.Await(fmt.Sprintf(`select current_setting('%s') = '%s'`, name, value))
}

// Await runs the query as the superuser until it gives true.
func (s *PostgresServer) Await(query string) {
	s.tb.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(25 * time.Millisecond) {
		var done bool
		err := s.use(func(ctx context.Context, conn *pgx.Conn) error { return conn.QueryRow(ctx, query).Scan(&done) })
		if done {
			return
		}
		if time.Now().After(deadline) {
			s.tb.Fatalf("testenv: still not true: %s (%v)", query, err)
		}
	}
}

// CrashOneProcess kills a session's process. The server recovers as from any
// crash, but keeps its first process and its start time.
func (s *PostgresServer) CrashOneProcess() {
	s.tb.Helper()
	var checkpointer int
	must(s.tb, s.use(func(ctx context.Context, conn *pgx.Conn) error {
		err := conn.QueryRow(ctx, `select pid from pg_stat_activity where backend_type = 'checkpointer'`).Scan(&checkpointer)
		return errors.Join(err, syscall.Kill(int(conn.PgConn().PID()), syscall.SIGKILL))
	}))
	s.Await(fmt.Sprintf(`select pid <> %d from pg_stat_activity where backend_type = 'checkpointer'`, checkpointer))
}

// Freeze suspends all of the server's processes. Their connections stay open.
func (s *PostgresServer) Freeze() {
	s.tb.Helper()
	must(s.tb, s.use(func(ctx context.Context, conn *pgx.Conn) error {
		s.frozen = []int{s.cluster.PID()}
		if err := syscall.Kill(s.cluster.PID(), syscall.SIGSTOP); err != nil {
			return err
		}
		rows, _ := conn.Query(ctx, `select pid from pg_stat_activity where pid <> pg_backend_pid()`)
		children, err := pgx.CollectRows(rows, pgx.RowTo[int])
		s.frozen = append(s.frozen, children...)
		return err
	}))
	for _, pid := range s.frozen {
		_ = syscall.Kill(pid, syscall.SIGSTOP) // a session may have ended just now
	}
}

// Thaw lets a frozen server go on.
func (s *PostgresServer) Thaw() {
	for _, pid := range s.frozen {
		_ = syscall.Kill(pid, syscall.SIGCONT) // as in Freeze
	}
	s.frozen = nil
}

func (s *PostgresServer) use(fn func(context.Context, *pgx.Conn) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	conn, err := pgx.Connect(ctx, s.SuperuserURL)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	return fn(ctx, conn)
}
