package test

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

// revokeHolds grants foo's role, has every node cache that, and revokes it.
func revokeHolds(t *testing.T, b *harness.Backend, foo caller) {
	t.Helper()
	harness.Eventually(t, func() error { return succeeds(t, b, "role", "grant", b.Name, "foo", "baz") })
	foo.await(b, 200)
	harness.Eventually(t, func() error { return succeeds(t, b, "role", "revoke", b.Name, "foo", "baz") })
	foo.want(b, 403, 503)
	foo.await(b, 403)
}

func awaitUnready(t *testing.T, processes ...*harness.Process) {
	t.Helper()
	for _, p := range processes {
		harness.Eventually(t, func() error {
			_, err := harness.Request{URL: p.OpsURL + "/readyz"}.Try(t.Context(), 503)
			return err
		})
	}
}

func TestFailoversHealWithoutARestart(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Resources: 2, Lease: shortLease, Standby: true})
	b := guardedBackend(t, cluster.Installation)
	foo := logIn(b, "foo", "bar")
	users := []*harness.Process{cluster.Identities[0], cluster.Tokens[0], cluster.Resources[0], cluster.Resources[1]}

	t.Log("the first host falls silent")
	cluster.Standby.CatchUp(cluster.Postgres)
	cluster.Postgres.Freeze()
	awaitUnready(t, users...)
	cluster.Promote()
	revokeHolds(t, b, foo)

	t.Log("the first host wakes up, and still takes writes")
	cluster.Standby.Thaw()
	for _, p := range users[:3] {
		p.Restart()
	}
	foo.await(b, 403, 200)
	foo.want(b, 403)

	t.Log("the first host returns as a standby that lags")
	b.Run("role", "grant", b.Name, "foo", "baz")
	cluster.Standby.Follow(cluster.Postgres)
	cluster.Standby.FallBehind()
	for _, p := range users[:3] {
		p.Restart()
	}
	revokeHolds(t, b, foo)

	t.Log("the primary turns read-only")
	cluster.Standby.Follow(cluster.Postgres)
	cluster.Standby.CatchUp(cluster.Postgres)
	cluster.Postgres.Set("default_transaction_read_only", "on")
	awaitUnready(t, users...)
	cluster.Promote()
	revokeHolds(t, b, foo)
}

func TestFailoverWaitsOutALeaseThatWasLost(t *testing.T) {
	t.Parallel()
	// Long enough that the node still serves when the failover is over.
	cluster := harness.StartCluster(t, harness.ClusterConfig{Resources: 2, Lease: 10 * time.Second, Standby: true, Cuttable: true})
	b := guardedBackend(t, cluster.Installation)
	foo := logIn(b, "foo", "bar")
	cluster.Standby.CatchUp(cluster.Postgres)
	cluster.Standby.FallBehind()
	// A node that starts again has a new name, of which the standby does not hear.
	cluster.Resources[1].Restart()
	foo.want(b, 200)
	cluster.Standby.Await(`select max(expires_at) < now() from portico_identity.lease`)

	cluster.Link.Cut()
	cluster.Postgres.Crash()
	cluster.Promote()
	harness.Eventually(t, func() error { return succeeds(t, b, "role", "revoke", b.Name, "foo", "baz") })
	foo.want(b, 403, 503)
	cluster.Link.Heal()
	foo.await(b, 403)
}

func TestChangeThatAFailoverMayHaveLostFails(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Lease: 20 * time.Second, Standby: true, Cuttable: true})
	b := guardedBackend(t, cluster.Installation)
	cluster.Standby.CatchUp(cluster.Postgres)
	cluster.Standby.FallBehind()
	cluster.Link.Cut()
	revoked := make(chan harness.Result)
	go func() { revoked <- b.Command("role", "revoke", b.Name, "foo", "baz").Try(t) }()
	cluster.Postgres.Await(`select count(*) > 0 from portico_identity.change_log where type = 'role.revoked'`)
	cluster.Postgres.Crash()
	cluster.Promote()
	result := <-revoked
	if result.Status != 1 {
		t.Errorf("a revocation that the standby never had: %v", result)
	}
	harness.WantText(t, result.Stderr, "failed over", "make the change again")
	cluster.Link.Heal()
}

func TestLogThatGoesBackIsNoticed(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Resources: 2, Lease: shortLease, PostgresSettings: asynchronousCommit})
	b := guardedBackend(t, cluster.Installation)
	foo := logIn(b, "foo", "bar")

	t.Log("a crash under asynchronous commit takes back neither a withdrawal nor the record of a token")
	b.AddUser("ada", "secret", "baz")
	b.Run("role", "revoke", b.Name, "foo", "baz")
	ada := harness.Bearer(b.Token("ada", "secret"))
	cluster.Postgres.CrashOneProcess()
	harness.Eventually(t, func() error { return succeeds(t, b, "token", "revoke", b.Name, "--user", "ada") })
	foo.want(b, 403, 503)
	b.Want(whoami, ada, 401, 503)
	revokeHolds(t, b, foo)

	t.Log("a script that PostgreSQL's stop cuts off claims no change")
	cutOff := make(chan harness.Result)
	go func() {
		cutOff <- b.Command("sql", b.Name, "-c", "begin; delete from usr_role; select pg_sleep(600); commit").Try(t)
	}()
	awaitSleepers(t, cluster, b, 1)
	cluster.Postgres.Stop()
	if result := <-cutOff; result.Status != 1 || strings.Contains(result.Stderr, "is stored") {
		t.Error(result)
	}
	cluster.Postgres.Start()
	revokeHolds(t, b, foo)

	t.Log("the log goes back and grows again, while identity is away and with no sign from PostgreSQL")
	b.Run("role", "grant", b.Name, "foo", "baz")
	foo.want(b, 200)
	cluster.Identities[0].Stop()
	_, err := cluster.Connect(t, b.Name).Exec(t.Context(), `
		delete from portico_identity.change_log where seq = (select seq from portico_identity.log_head);
		update portico_identity.log_head set seq = seq - 1;
		delete from usr_role where user_id = 1;
		insert into usr(user_name) values ('bob');
		set search_path = portico_identity;
		select from drain(null, '0', 0)`)
	harness.Must(t, err)
	cluster.Identities[0].Start()
	b.Run("role", "grant", b.Name, "ada", "other")
	foo.want(b, 403, 503)
	foo.await(b, 403)
}

func TestDeadConnectionDoesNotHoldUpChanges(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{})
	b := guardedBackend(t, cluster.Installation)
	foo := logIn(b, "foo", "bar")

	// A renewal waits for this lock, and its session freezes there.
	conn := cluster.Connect(t, "portico_identity")
	_, err := conn.Exec(t.Context(), `begin; select from log_head for update`)
	harness.Must(t, err)
	var pid int
	harness.Eventually(t, func() error {
		return conn.QueryRow(t.Context(), `select pid from pg_locks where locktype = 'transactionid' and not granted`).Scan(&pid)
	})
	harness.Must(t, syscall.Kill(pid, syscall.SIGSTOP))
	defer func() { harness.Must(t, syscall.Kill(pid, syscall.SIGCONT)) }()
	// The frozen session is first in line for the row, so the row is replaced.
	_, err = conn.Exec(t.Context(), `update log_head set seq = seq; commit`)
	harness.Must(t, err)

	b.Run("role", "revoke", b.Name, "foo", "baz")
	foo.want(b, 403, 503)
}

// BenchmarkFailover reports the time from a standby's promotion until a new caller is
// served, and until a revocation has returned, with the default lease.
func BenchmarkFailover(b *testing.B) {
	for name, fail := range map[string]func(*testenv.PostgresServer){
		"silent":    (*testenv.PostgresServer).Freeze,
		"crashed":   (*testenv.PostgresServer).Crash,
		"read-only": func(s *testenv.PostgresServer) { s.Set("default_transaction_read_only", "on") },
	} {
		b.Run(name, func(b *testing.B) {
			cluster := harness.StartCluster(b, harness.ClusterConfig{Resources: 2, Standby: true})
			backend := cluster.NewBackend(b)
			backend.Deploy(whoamiFor("baz"))
			var served, revoked time.Duration
			for round := range b.N {
				user := fmt.Sprint("user", round)
				backend.AddUser(user, "secret", "baz")
				cluster.Standby.CatchUp(cluster.Postgres)
				fail(cluster.Postgres)
				cluster.Promote()
				promoted := time.Now()
				backend.Await(whoami, harness.Basic(user, "secret"), 200)
				served = max(served, time.Since(promoted))
				harness.Eventually(b, func() error { return succeeds(b, backend, "role", "revoke", backend.Name, user, "baz") })
				revoked = max(revoked, time.Since(promoted))
				backend.Want(whoami, harness.Basic(user, "secret"), 403)
				cluster.Standby.Follow(cluster.Postgres)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(served.Seconds(), "worst-s-to-serve")
			b.ReportMetric(revoked.Seconds(), "worst-s-to-revoke")
		})
	}
}
