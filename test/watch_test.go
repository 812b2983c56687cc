package test

import (
	"strings"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/format/exportfile"
	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/events"
)

// rebuilt is the SQL by which migration tools change a table: copy, drop and rename.
func rebuilt(table string) string {
	return strings.ReplaceAll(`create table copy (like TABLE including all); insert into copy select * from TABLE;
		drop table TABLE cascade; alter table copy rename to TABLE;`, "TABLE", table)
}

// memberBackend has the users m1 to m5 in a watched table. Their logins cannot be
// run again, so only an announced change ends a token.
func memberBackend(t *testing.T, in *harness.Installation) *harness.Backend {
	t.Helper()
	b := in.NewBackend(t)
	allowFailedLogins(b)
	b.Deploy(whoamiFor("baz"))
	b.SQL(`
		create table member as select n as id, 'm' || n as login, md5('secret') as pw from generate_series(1, 5) n;
		select portico.watch('member', 'id')`)
	for _, key := range []string{"basic_query", "bearer_query"} {
		b.Set(key, `select m.*, 'baz' as aud from member m where login = $user and pw = md5($pass)`)
	}
	return b
}

func TestWatchSurvivesARebuild(t *testing.T) {
	t.Parallel()
	b := memberBackend(t, harness.Shared(t).Installation)
	b.Deploy(harness.Files{"leave.xml": resource("baz", `<Request method="DELETE"><Sql>delete from member where login = $login</Sql></Request>`)})
	leave := func(login string) {
		t.Helper()
		member, bystander := logIn(b, login, "secret"), logIn(b, "m5", "secret")
		harness.Request{Method: "DELETE", URL: b.URL(0, "/v1.0/leave?login="+login), Auth: member.basic}.Want(t, 200)
		member.want(b, refused...)
		bystander.want(b, 200)
	}

	b.Deploy(harness.Files{"001.sql": rebuilt("member")})
	leave("m1")

	m2 := logIn(b, "m2", "secret")
	b.SQL(`do $$ begin ` + rebuilt("member") + ` delete from member where id = 2; end $$`)
	m2.want(b, refused...)

	b.SQL(`alter table member rename id to member_id`)
	leave("m3")

	view := harness.Files{"002.sql": `create table person as table member; drop table member; create view member as table person;`}
	wantFailure(t, b.Command("deploy", b.Name, view.Write(t)), "member is a view", "portico.watch")
	view["002.sql"] += `select portico.watch('person', 'member_id')`
	b.Deploy(view)
	leave("m4")
}

func TestImportedWatchSurvivesARebuild(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	source := memberBackend(t, cluster.Installation)
	b := cluster.Backend(t, source.Name+"-copy")
	piped := b.Command("backend", "import", b.Name, "-")
	piped.Stdin = source.Run("backend", "export", source.Name, "-")
	piped.Run(t)

	m1 := logIn(b, "m1", "secret")
	b.SQL(rebuilt("member") + `delete from member where id = 1`)
	m1.want(b, refused...)

	id := strings.TrimPrefix(roleOf(t, cluster, b), "portico_b_")
	b.Run("backend", "delete", b.Name, "--yes")
	if left := scalar[int](t, cluster, source.Name, `select count(*) from portico_shared.watch where backend_id = $1`, id); left != 0 {
		t.Errorf("a deleted backend left %d watches", left)
	}
}

// The triggers are lost on a connection that Portico does not see.
func TestWithdrawalAfterTriggersWereLost(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	const disable = `alter table usr disable trigger user; alter table usr_role disable trigger user;`
	for name, c := range map[string]struct {
		lose    string
		command []string
	}{
		"role revoke":      {rebuilt("usr_role"), []string{"role", "revoke", "B", "foo", "baz"}},
		"role delete":      {disable, []string{"role", "delete", "B", "baz", "--yes"}},
		"user passwd":      {rebuilt("usr"), []string{"user", "passwd", "B", "foo", "--password", "new"}},
		"user delete":      {disable, []string{"user", "delete", "B", "foo", "--yes"}},
		"config set":       {rebuilt("mtg_config"), []string{"config", "set", "B", "password_query", "select 'other' where $user <> ''"}},
		"sql":              {disable, []string{"sql", "B", "-c", "delete from usr_role"}},
		"already, unheard": {disable + `delete from usr_role;` + strings.ReplaceAll(disable, "disable", "enable"), []string{"role", "revoke", "B", "foo", "baz"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := guardedBackend(t, cluster.Installation)
			foo := logIn(b, "foo", "bar")
			_, err := cluster.Connect(t, b.Name).Exec(t.Context(), `set role `+roleOf(t, cluster, b)+`;`+c.lose)
			harness.Must(t, err)
			for i, arg := range c.command {
				if arg == "B" {
					c.command[i] = b.Name
				}
			}
			b.Run(c.command...)
			foo.want(b, refused...)
		})
	}
}

func TestViewRedefinedInsideAFunction(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	b.SQL(`
		create view door as select true as open;
		create function shut() returns void language plpgsql as $$ begin create or replace view door as select false as open; end $$`)
	b.Set("basic_query", basicQuery+" and (table door)")
	b.Want(whoami, harness.Basic("foo", "bar"), 200)
	b.SQL(`select shut()`)
	b.Want(whoami, harness.Basic("foo", "bar"), 403)
}

// PostgreSQL ends a session in the same way when it stops.
func TestCommandAfterTriggersWereLost(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	foo := logIn(b, "foo", "bar")
	_, err := cluster.Connect(t, b.Name).Exec(t.Context(), `alter table usr_role disable trigger user`)
	harness.Must(t, err)
	harness.Must(t, eventClient(t, cluster.NATS.URL, b.Name, "").Send(patiently(t), events.Revoke("1", "foo", "baz")))
	foo.want(b, 403)
}

func TestLostConnectionClaimsNoChange(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	const script = "begin;\ndelete from usr_role;\nselect pg_sleep(600);\ncommit"
	for want, command := range map[string]harness.Command{
		"lost at line 3. That statement, or its transaction, may or may not": b.Command("sql", b.Name, "-c", script),
		"The database is not answering":                                      b.Command("deploy", b.Name, harness.Files{"001.sql": script}.Write(t)),
	} {
		var result harness.Result
		var running sync.WaitGroup
		running.Go(func() { result = command.Try(t) })
		awaitSleepers(t, cluster, b, 1)
		scalar[bool](t, cluster, b.Name,
			`select pg_terminate_backend(pid, 60000) from pg_stat_activity where usename = $1 and wait_event = 'PgSleep'`, roleOf(t, cluster, b))
		running.Wait()
		if result.Status != 1 || !strings.Contains(result.Stderr, want) {
			t.Errorf("want a failure with %q: %v", want, result)
		}
		logIn(b, "foo", "bar")
	}
}

func TestRepairWaitsForNoLock(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := cluster.NewBackend(t)
	holder := cluster.Connect(t, b.Name)
	for want, lock := range map[string]string{
		"is changing its role":  `alter role ` + roleOf(t, cluster, b) + ` connection limit 50`,
		"has locked its tables": `lock table usr_role in row exclusive mode`,
	} {
		tx, err := holder.Begin(t.Context())
		harness.Must(t, err)
		_, err = tx.Exec(t.Context(), lock)
		harness.Must(t, err)
		wantFailure(t, b.Command("backend", "repair", b.Name), want)
		harness.Must(t, tx.Rollback(t.Context()))
	}
	b.Run("backend", "repair", b.Name)
}

// The file is refused only at its commit, when its settings have been applied.
func TestFailedImportIsUndone(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	b.Set("token_ttl", "2h")
	before := b.Run("config", "get", b.Name)

	var file strings.Builder
	w, err := exportfile.NewWriter(&file, exportfile.Header{Backend: "shop", Settings: map[string]string{"token_ttl": "1h", "query_timeout": "1s"}})
	harness.Must(t, err)
	for _, sql := range []string{`create table t (a int constraint late unique deferrable initially deferred)`, `insert into t values (1), (1)`} {
		harness.Must(t, w.Write(exportfile.Record{SQL: sql}))
	}
	harness.Must(t, w.Close())
	for _, name := range []string{b.Name, b.Name + "-new"} {
		piped := b.Command("backend", "import", name, "-")
		piped.Stdin = file.String()
		wantFailure(t, piped, `"late"`)
	}

	if after := b.Run("config", "get", b.Name); after != before {
		t.Errorf("the settings were\n%s\nand are\n%s", before, after)
	}
	if changes := strings.Count(b.Run("audit", b.Name, "--json"), `"query_timeout"`); changes != 2 {
		t.Errorf("query_timeout changed %d times, want once and back", changes)
	}
	if strings.Contains(b.Run("backend", "list"), b.Name+"-new") {
		t.Error("the backend that the import created is still there")
	}
	b.AddUser("foo", "bar", "baz")
}
