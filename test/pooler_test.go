package test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

const ignoreSettings = "ignore_startup_parameters = search_path,default_transaction_isolation,idle_in_transaction_session_timeout"

func TestPgBouncerInSessionMode(t *testing.T) {
	t.Parallel()
	for name, setting := range map[string]string{"as installed": "", "dropping settings": ignoreSettings} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cluster := harness.StartCluster(t, harness.ClusterConfig{PgBouncer: []string{"pool_mode = session", setting}})
			b := guardedBackend(t, cluster.Installation)
			b.Deploy(harness.Files{
				"001.sql":  `create table trip (length interval); insert into trip values ('90 minutes')`,
				"trip.xml": resource("baz", `<Request method="GET"><Sql id="trips">select length, set_config('work_mem', '8MB', false) from trip</Sql></Request>`),
			})
			foo := logIn(b, "foo", "bar")
			// The first request's settings are reset before the second.
			for range 2 {
				harness.WantText(t, harness.Request{URL: b.URL(0, "/v1.0/trip"), Auth: foo.bearer}.Want(t, 200).Body, `"PT1H30M"`)
			}
			revokeHolds(t, b, foo)
			sharedBackendsTakeTurns(t, cluster)

			file := t.TempDir() + "/export"
			b.Run("backend", "export", b.Name, file)
			b.Run("backend", "import", b.Name+"-copy", file)
			b.Run("backend", "delete", b.Name, "--yes")
			cluster.Postgres.Await(`select count(*) = 0 from pg_tables where schemaname = 'public'`)
		})
	}
}

// sharedBackendsTakeTurns needs the session's settings to be put back at each change of backend.
func sharedBackendsTakeTurns(t *testing.T, cluster *harness.Cluster) {
	t.Helper()
	backends := []*harness.Backend{guardedBackend(t, cluster.Installation), guardedBackend(t, cluster.Installation)}
	for _, b := range backends {
		b.Set("connection_mode", "shared")
		b.Deploy(harness.Files{"who.xml": resource("baz", `<Request method="GET"><Sql id="who">
			select current_schema, interval '90 minutes', current_setting('application_name'), session_user = current_user as own from usr
		</Sql></Request>`)})
	}
	want := func(b *harness.Backend, own string) {
		harness.WantText(t, harness.Request{URL: b.URL(0, "/v1.0/who"), Auth: harness.Basic("foo", "bar")}.Want(t, 200).Body,
			`"`+b.Name+`"`, `"PT1H30M"`, `"portico-resource"`, `"own":`+own)
	}
	for i := range 6 {
		want(backends[i%2], "false")
	}
	backends[0].Set("connection_mode", "own")
	want(backends[0], "true")
	want(backends[1], "false")
	for _, b := range backends {
		b.Run("backend", "delete", b.Name, "--yes")
	}
}

func TestPgBouncerInTransactionModeIsRefused(t *testing.T) {
	t.Parallel()
	postgres, nats := testenv.StartPostgres(t), testenv.NATS(t)
	for _, settings := range [][]string{
		{"pool_mode = transaction"},
		{"pool_mode = transaction", ignoreSettings, "server_round_robin = 1", "min_pool_size = 5"},
		{"pool_mode = statement"},
	} {
		result := harness.Command{Args: []string{
			"serve", "identity", "--postgres-url", postgres.StartPgBouncer(settings...), "--nats-url", nats,
			"--master-key", strings.Repeat("k", 32), "--ops-listen", testenv.Addr(t),
		}}.Try(t)
		if result.Status != 1 {
			t.Errorf("with %v: %v", settings, result)
		}
		harness.WantText(t, result.Stderr, "pool_mode = session")
	}
	conn, err := pgx.Connect(t.Context(), postgres.URL)
	harness.Must(t, err)
	defer conn.Close(t.Context())
	var made int
	harness.Must(t, conn.QueryRow(t.Context(), `select count(*) from pg_namespace where nspname like 'portico%'`).Scan(&made))
	if made > 0 {
		t.Errorf("%d schemas were made", made)
	}
}

func TestExtensionOnTheDatabasesSearchPath(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Restore: `
		create schema extensions;
		grant usage on schema extensions to public;
		create extension citext schema extensions;
		alter database portico set search_path = "$user", public, extensions`})
	b := guardedBackend(t, cluster.Installation)
	b.Deploy(harness.Files{
		"001.sql": `create table member (email citext); insert into member values ('Ada@Example.com')`,
		"member.xml": resource("", `<Request method="GET">
			<Sql id="found">select count(*) as n from member where email = $email</Sql></Request>`),
	})
	harness.WantText(t, harness.Request{URL: b.URL(0, "/v1.0/member?email=ada@example.com")}.Want(t, 200).Body, `"n":1`)

	b.Set("password_query", `select pass_word from usr where user_name::citext = $user::citext`)
	b.Set("basic_query", `select user_id, role_name from usr_role join usr using (user_id)
		where user_name::citext = $user::citext and pass_word = $pass`)
	b.Want(whoami, harness.Basic("FOO", "bar"), 200)
}
