package platformdb

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// stragglerWait is how long a search waits for the other hosts once it has found a primary.
const stragglerWait = time.Second

var (
	errStandby  = errors.New("the server is a standby: promote it, or add the primary to --postgres-url")
	errReadOnly = errors.New("the server is read-only: turn default_transaction_read_only off, or add the primary to --postgres-url")
)

// host is one of the hosts of --postgres-url.
type host struct {
	name string
	port uint16
}

func (h host) String() string { return net.JoinHostPort(h.name, strconv.Itoa(int(h.port))) }

// attempts lists what pgx tries in turn. With sslmode=prefer, a host is there twice.
func attempts(config *pgx.ConnConfig) []*pgconn.FallbackConfig {
	return append([]*pgconn.FallbackConfig{{Host: config.Host, Port: config.Port, TLSConfig: config.TLSConfig}}, config.Fallbacks...)
}

func hostsOf(config *pgx.ConnConfig) (hosts []host) {
	for _, attempt := range attempts(config) {
		if h := (host{attempt.Host, attempt.Port}); !slices.Contains(hosts, h) {
			hosts = append(hosts, h)
		}
	}
	return hosts
}

// connect opens a session on h that prepares no statement, so that any pooler can carry it.
func (h host) connect(ctx context.Context, config *pgx.ConnConfig) (*pgx.Conn, error) {
	config = config.Copy()
	own := slices.DeleteFunc(attempts(config), func(attempt *pgconn.FallbackConfig) bool { return h != host{attempt.Host, attempt.Port} })
	config.Host, config.Port, config.TLSConfig, config.Fallbacks = h.name, h.port, own[0].TLSConfig, own[1:]
	config.DefaultQueryExecMode = pgx.QueryExecModeExec
	return pgx.ConnectConfig(ctx, config)
}

// server is a primary, as a look at it found it.
type server struct {
	host host
	// started tells the server from the one that had its address before, or from itself before a restart.
	started string
	// timeline is hexadecimal and grows with each promotion. It is empty if the server does not say.
	timeline string
	// searchPath is what a session of the platform's role has unless it asks for another.
	searchPath string
	// pooled means that a pooler such as PgBouncer stands in between.
	pooled bool
}

// stateSQL is what tells a primary: when it started, and the two reasons why it may take no writes.
const stateSQL = `pg_catalog.extract('epoch', pg_catalog.pg_postmaster_start_time())::text,
	pg_catalog.pg_is_in_recovery(), pg_catalog.current_setting('transaction_read_only') = 'on'`

func writable(standby, readOnly bool) error {
	switch {
	case standby:
		return errStandby
	case readOnly:
		return errReadOnly
	}
	return nil
}

// inspect fails unless h is a primary.
func (h host) inspect(ctx context.Context, config *pgx.ConnConfig) (server, error) {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	found := server{host: h}
	conn, err := h.connect(ctx, config)
	if err != nil {
		return found, err
	}
	defer func() { _ = conn.Close(ctx) }()
	var standby, readOnly bool
	var pid uint32
	err = conn.QueryRow(ctx, `select `+stateSQL+`, pg_catalog.pg_backend_pid(), pg_catalog.current_setting('search_path')`).
		Scan(&found.started, &standby, &readOnly, &pid, &found.searchPath)
	if err = errors.Join(err, writable(standby, readOnly)); err != nil {
		return found, fmt.Errorf("%s: %w", h, err)
	}
	// A pooler makes up the process id that it gives its clients.
	found.pooled = pid != conn.PgConn().PID()
	// Some managed servers hide their WAL.
	_ = conn.QueryRow(ctx, `select pg_catalog.left(pg_catalog.pg_walfile_name(pg_catalog.pg_current_wal_lsn()), 8)`).Scan(&found.timeline)
	return found, nil
}

// findPrimary looks at all hosts at once. If several take writes, an old primary
// has come back, and the one that was promoted last wins. Among equals the
// first in the URL wins, so that every process chooses the same.
func findPrimary(ctx context.Context, config *pgx.ConnConfig) (server, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	hosts := hostsOf(config)
	servers, errs := make([]server, len(hosts)), make([]error, len(hosts))
	done := make(chan int)
	for i, h := range hosts {
		go func() {
			servers[i], errs[i] = h.inspect(ctx, config)
			done <- i
		}()
	}
	giveUp := time.AfterFunc(connectTimeout, cancel)
	defer giveUp.Stop()
	for range hosts {
		if errs[<-done] == nil {
			giveUp.Reset(stragglerWait)
		}
	}
	best := -1
	for i := range hosts {
		if errs[i] == nil && (best < 0 || servers[i].timeline > servers[best].timeline) {
			best = i
		}
	}
	if best < 0 {
		return server{}, errors.Join(errs...)
	}
	return servers[best], nil
}
