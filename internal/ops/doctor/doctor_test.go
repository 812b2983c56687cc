package doctor

import (
	"strings"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/internal/ops/finding"
	"github.com/portico-api/portico/internal/redisclient"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/pkg/client"
)

const ok, warning, problem = client.SeverityOK, client.SeverityWarning, client.SeverityProblem

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func want(t *testing.T, findings []client.Finding, severity client.Severity, text string) {
	t.Helper()
	for _, f := range findings {
		if f.Severity == severity && strings.Contains(finding.Text(f), text) && (f.Fix == "") == (severity == ok) {
			return
		}
	}
	t.Errorf("want %s %q in %+v", severity, text, findings)
}

func TestServerRedis(t *testing.T) {
	t.Parallel()
	check := func(url string) []client.Finding {
		server, err := redisclient.Open(url, nil)
		must(t, err)
		defer server.Close()
		findings, err := checkRedis(t.Context(), server)
		must(t, err)
		return findings
	}
	primary := testenv.StartRedis(t)
	host, port, _ := strings.Cut(primary.Addr, ":")
	want(t, check(primary.URL), ok, "evicts nothing")
	want(t, check(testenv.StartRedis(t, "--replicaof", host, port).URL), problem, "replica")
	full := check(testenv.StartRedis(t, "--maxmemory", "100kb", "--maxmemory-policy", "volatile-lru").URL)
	want(t, full, warning, "volatile-lru")
	want(t, full, warning, "90%")
	// What `portico dev` runs on.
	want(t, check("redis://"+miniredis.RunT(t).Addr()), ok, "does not report")
	want(t, judgeRedis("redis_version:6.0.16\r\n"), problem, "6.2 or later")
}

func TestServerDurabilityAndReplication(t *testing.T) {
	t.Parallel()
	server := testenv.StartPostgres(t, "synchronous_commit=off")
	superuser, err := pgxpool.New(t.Context(), server.SuperuserURL)
	must(t, err)
	defer superuser.Close()
	_, err = superuser.Exec(t.Context(), `select pg_create_physical_replication_slot('forgotten')`)
	must(t, err)
	db, err := pgxpool.New(t.Context(), server.URL)
	must(t, err)
	defer db.Close()

	findings, err := Durability(t.Context(), db)
	must(t, err)
	want(t, findings, warning, "alter database portico set synchronous_commit = on;")
	want(t, findings, warning, "fsync is off")
	findings, err = Replication(t.Context(), db)
	must(t, err)
	want(t, findings, ok, "No standby")
	want(t, findings, warning, "forgotten")

	// A standby connects in this way.
	standby, err := pgconn.Connect(t.Context(), server.SuperuserURL+"&replication=true")
	must(t, err)
	defer standby.Close(t.Context())
	findings, err = Replication(t.Context(), db)
	must(t, err)
	want(t, findings, warning, "(1 connected)")
}

func TestSynchronousStandbys(t *testing.T) {
	judge := func(standbys int, commit string) []client.Finding {
		return []client.Finding{replication{standbys: standbys, synchronousNames: "*", synchronousCommit: commit}.judge()}
	}
	want(t, judge(0, "on"), problem, "every commit waits")
	want(t, judge(1, "on"), ok, "wait for a standby")
	want(t, judge(1, "local"), warning, "failover")
}

func TestClockSkew(t *testing.T) {
	now := time.Now()
	judge := func(server, took time.Duration) []client.Finding {
		return []client.Finding{judgeClock("token", now, now.Add(server), now.Add(took))}
	}
	want(t, judge(-time.Minute, 0), warning, "1m0s ahead of")
	want(t, judge(time.Minute, 0), warning, "1m0s behind")
	want(t, judge(6*time.Second, 7*time.Second), ok, "within")
}
