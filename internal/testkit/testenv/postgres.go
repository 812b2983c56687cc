package testenv

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dev/localpg"
)

var (
	sharedPostgres Shared[localpg.Cluster]
	databases      atomic.Int64
)

// Postgres returns the URL of a new database, owned by a new role that has
// CREATEROLE and is no superuser. The tests of one binary share the cluster, and
// so its namespace of roles.
func Postgres(tb testing.TB) string {
	tb.Helper()
	cluster := sharedPostgres.Get(tb, func(owner testing.TB) *localpg.Cluster { return openCluster(owner, Dir(owner), "max_connections=400") })
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	name := fmt.Sprintf("test_%d", databases.Add(1))
	url, err := cluster.Database(ctx, name)
	must(tb, err)
	tb.Cleanup(func() { must(tb, disconnect(cluster, name)) })
	return url
}

func openCluster(tb testing.TB, dir string, settings ...string) *localpg.Cluster {
	tb.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	cluster, err := localpg.Open(ctx, localpg.Config{Dir: dir, Disposable: true, Settings: settings})
	must(tb, err)
	tb.Cleanup(func() { must(tb, cluster.Close()) })
	return cluster
}

// disconnect frees the connections that a test left open. The database itself
// stays, because dropping one forces a checkpoint.
func disconnect(cluster *localpg.Cluster, database string) error {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	conn, err := pgx.Connect(ctx, cluster.SuperuserURL("postgres"))
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	_, err = conn.Exec(ctx, "select pg_terminate_backend(pid) from pg_stat_activity where datname = $1", database)
	return err
}

// PostgresServer is a cluster of one test's own, with PostgreSQL's stock limit
// of 100 connections.
type PostgresServer struct {
	// URL logs in as the platform's role, like the result of Postgres.
	URL string
	// SuperuserURL reaches the same database, for looking behind the scenes.
	SuperuserURL string

	tb       testing.TB
	cluster  *localpg.Cluster
	settings []string
	frozen   []int // process ids
}

// StartPostgres starts a cluster. Each setting is a server parameter, as name=value.
func StartPostgres(tb testing.TB, settings ...string) *PostgresServer {
	tb.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	cluster := openCluster(tb, copyOfTemplate(ctx, tb), settings...)
	s := &PostgresServer{SuperuserURL: cluster.SuperuserURL("portico"), tb: tb, cluster: cluster, settings: settings}
	tb.Cleanup(s.Thaw)
	var err error
	s.URL, err = cluster.Database(ctx, "portico")
	must(tb, err)
	return s
}

// Start starts the server if it is stopped, and waits until it answers.
func (s *PostgresServer) Start() {
	s.tb.Helper()
	must(s.tb, s.cluster.Start(context.Background()))
}

// Stop shuts the server down cleanly.
func (s *PostgresServer) Stop() {
	s.tb.Helper()
	must(s.tb, s.cluster.Stop())
}

// Crash ends the server without a checkpoint.
func (s *PostgresServer) Crash() {
	s.tb.Helper()
	must(s.tb, s.cluster.Crash())
}

// Restart is Stop, then Start.
func (s *PostgresServer) Restart() {
	s.tb.Helper()
	s.Stop()
	s.Start()
}
