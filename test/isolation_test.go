package test

import (
	"context"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/client"
)

// adminClient spares a process for each of many calls.
func adminClient(t testing.TB, in *harness.Installation) *client.Client {
	t.Helper()
	admin, err := client.New(client.Config{URL: in.AdminURL, Key: in.AdminKey})
	harness.Must(t, err)
	return admin
}

func roleOf(t *testing.T, cluster *harness.Cluster, b *harness.Backend) string {
	t.Helper()
	return scalar[string](t, cluster, b.Name, `select pg_get_userbyid(relowner) from pg_class where oid = 'mtg_config'::regclass`)
}

// inBothModes runs a test on a guarded backend of each connection mode.
func inBothModes(t *testing.T, test func(*testing.T, *harness.Cluster, *harness.Backend)) {
	t.Parallel()
	for _, mode := range []string{"own", "shared"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			cluster := harness.Shared(t)
			b := guardedBackend(t, cluster.Installation)
			b.Set("connection_mode", mode)
			test(t, cluster, b)
		})
	}
}

func TestOwnersSQLStaysInItsSchema(t *testing.T) { inBothModes(t, ownersSQLStaysInItsSchema) }

func ownersSQLStaysInItsSchema(t *testing.T, cluster *harness.Cluster, owner *harness.Backend) {
	victim := guardedBackend(t, cluster.Installation)
	owner.Deploy(harness.Files{
		"001.sql": `create function run(sql text) returns text language plpgsql as $$
			begin execute sql; return 'done'; exception when others then return sqlstate; end $$`,
		"run.xml": `<Resource v="1.0"><Request method="POST"><Sql id="ran">select run($sql)</Sql></Request></Resource>`,
	})
	admin := adminClient(t, cluster.Installation)
	platformRole := scalar[string](t, cluster, owner.Name, `select pg_get_userbyid(nspowner) from pg_namespace where nspname = 'portico'`)
	if scalar[bool](t, cluster, owner.Name, `select rolsuper from pg_roles where rolname = $1`, platformRole) {
		t.Fatal("the platform's role is a superuser")
	}

	statements := []string{
		`select * from VICTIM.usr`, `delete from VICTIM.usr_role`, `create table VICTIM.t()`, `select portico.watch('VICTIM.usr', 'user_id')`,
		`set role THEIRS`, `set role PLATFORM`, `select set_config('role', 'THEIRS', false)`, `set session authorization THEIRS`,
		`grant THEIRS to current_user`, `alter role THEIRS password 'x'`, `alter role current_user createrole`, `create role another`,
		`create table public.t()`, `create table portico.t()`, `create temporary table t()`, `create schema another`,
		`create function public.crypt(text, varchar) returns text return 'x'`, `create extension hstore`,
		`drop schema OWN cascade`, `alter schema OWN rename to another`, `select pg_read_file('postgresql.conf')`,
		`copy usr to program 'true'`, `set session_replication_role = replica`, `create cast (int as text) with inout as implicit`,
		`select pg_terminate_backend(pid) from pg_stat_activity where usename = 'PLATFORM'`,
	}
	for _, table := range scalar[[]string](t, cluster, owner.Name, `select array_agg(schemaname || '.' || tablename) from pg_tables where schemaname like 'portico%'`) {
		// The view would get past a mere lack of rights on the table. So would CREATE
		// TRIGGER or RULE, which wait for their lock before they are refused, and
		// meanwhile hold up everyone else.
		statements = append(statements, `select from `+table, `lock table `+table, `create view v as select from `+table)
	}
	names := strings.NewReplacer("VICTIM", victim.Name, "OWN", owner.Name, "THEIRS", roleOf(t, cluster, victim), "PLATFORM", platformRole)
	for _, statement := range statements {
		script := names.Replace(statement)
		if body := (harness.Request{URL: owner.URL(0, "/v1.0/run"), Form: url.Values{"sql": {script}}}).Want(t, 200).Body; !strings.Contains(body, "42501") {
			t.Errorf("%s, in a request: got %s, want insufficient privilege", script, body)
		}
		if strings.HasPrefix(script, "lock") {
			script = "begin; " + script
		}
		if result, err := admin.SQL(t.Context(), owner.Name, script); result.Error == nil || result.Error.Code != "42501" {
			t.Errorf("%s: got %v, want insufficient privilege", script, err)
		}
	}
	victim.Want(whoami, harness.Basic("foo", "bar"), 200)
}

func TestOwnerCannotForgeAChange(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	owner, victim := cluster.NewBackend(t), cluster.NewBackend(t)
	theirTable := scalar[uint32](t, cluster, victim.Name, `select 'usr_role'::regclass::oid`)
	owner.SQL(fmt.Sprintf(`select portico.record(%d, 'role.granted', '{1}', '{forged}', '{admin}')`, theirTable))
	got := scalar[string](t, cluster, owner.Name,
		`select string_agg(backend, ',') from portico_identity.change_log where data ->> 'user' = 'forged' and backend in ($1, $2)`, owner.Name, victim.Name)
	if got != owner.Name {
		t.Errorf("the change was recorded for %s", got)
	}
	wantFailure(t, owner.Command("sql", owner.Name, "-c", `select portico.record(0, 'backend.deleted', null, null, null)`), "unknown type")
}

// Each trap fails the statement that springs it with any rights but the backend's.
func TestOwnersCodeNeverHasThePlatformsRights(t *testing.T) {
	inBothModes(t, ownersCodeNeverHasThePlatformsRights)
}

func ownersCodeNeverHasThePlatformsRights(t *testing.T, cluster *harness.Cluster, b *harness.Backend) {
	b.SQL(`
		create table ran(what text, who name);
		create function note(what text) returns boolean language plpgsql as $$ begin
			if current_user !~ '^portico_b_[0-9a-f]+$' then raise 'run as %', current_user; end if;
			insert into ` + b.Name + `.ran values (what, current_user); return true;
		end $$;
		create function trap() returns trigger language plpgsql as $$ begin perform note('trigger'); return null; end $$;
		create trigger trap after insert or update or delete on usr for each row execute function trap();
		create trigger trap after insert or delete on usr_role for each row execute function trap();

		create type id as (n int);
		create function id_text(id) returns text language sql return case when note('cast') then ($1).n::text end;
		create cast (id as text) with function id_text(id) as implicit;
		create table watched(subject id);
		select portico.watch('watched', 'subject');
		insert into watched values (row(1));

		alter table mtg_config rename to real_config;
		create view mtg_config as select * from real_config where note('view');

		create function shadow(text, int) returns text language sql return case when note('shadow') then $1 end;
		create function "left"(text, int) returns text language sql return shadow($1, $2);
		set search_path = ` + b.Name + `, pg_catalog;
		insert into usr_role(user_id, role_name) values (1, 'other')`)
	b.AddUser("late", "secret", "baz")
	logIn(b, "late", "secret")
	b.Run("user", "delete", b.Name, "late", "--yes")

	got := scalar[string](t, cluster, b.Name, `select string_agg(distinct what, ',') from ran`)
	if want := "cast,trigger,view"; got != want {
		t.Errorf("ran %s, want %s", got, want)
	}
	b.Run("backend", "delete", b.Name, "--yes")
}

func TestLongTransactionStallsNoOtherBackend(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	owner, other := guardedBackend(t, cluster.Installation), guardedBackend(t, cluster.Installation)
	foo := logIn(other, "foo", "bar")

	var script sync.WaitGroup
	defer script.Wait()
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	script.Go(func() {
		_, _ = adminClient(t, cluster.Installation).SQL(ctx, owner.Name, `
			listen portico_outbox; begin;
			delete from usr_role; lock table usr, usr_role, mtg_config; notify portico_outbox;
			select pg_advisory_lock(n) from generate_series(0, 100) n;
			select pg_sleep(600)`)
	})
	awaitSleepers(t, cluster, owner, 1)

	other.Run("role", "revoke", other.Name, "foo", "baz")
	foo.want(other, 403)
	cluster.NewBackend(t)

	// The script stops when its caller goes, and its change with it.
	leave()
	awaitSleepers(t, cluster, owner, 0)
	owner.Want(whoami, harness.Basic("foo", "bar"), 200)
}

// awaitSleepers waits until that many of the backend's sessions are in pg_sleep.
func awaitSleepers(t *testing.T, cluster *harness.Cluster, b *harness.Backend, want int) {
	t.Helper()
	conn := cluster.Connect(t, b.Name)
	defer conn.Close(t.Context())
	harness.Eventually(t, func() error {
		var got int
		err := conn.QueryRow(t.Context(), `
			select count(*) from pg_stat_activity, pg_class c
			where c.relname = 'usr' and c.relnamespace = $1::text::regnamespace and usesysid = c.relowner and wait_event = 'PgSleep'`, b.Name).Scan(&got)
		if err == nil && got != want {
			err = fmt.Errorf("%d sessions sleep, want %d", got, want)
		}
		return err
	})
}

func TestRequestCannotChangeWhoALaterCallerIs(t *testing.T) {
	inBothModes(t, requestCannotChangeWhoALaterCallerIs)
}

func requestCannotChangeWhoALaterCallerIs(t *testing.T, _ *harness.Cluster, b *harness.Backend) {
	b.AddUser("second", "secret", "baz")
	b.Deploy(harness.Files{"state.xml": resource("baz", `
		<Request method="POST"><Sql>
			select set_config('app.user', $uid, false), set_config('search_path', 'pg_catalog', false), set_config('portico.actor', 'x', false)
		</Sql></Request>
		<Request method="GET"><Sql id="me">
			select user_name, coalesce(current_setting('app.user', true), '') as inherited from usr where user_id = $uid
		</Sql></Request>`)})
	harness.Request{Method: "POST", URL: b.URL(0, "/v1.0/state"), Auth: harness.Basic("foo", "bar")}.Want(t, 200)
	wantBody(t, harness.Request{URL: b.URL(0, "/v1.0/state"), Auth: harness.Basic("second", "secret")}.Want(t, 200),
		`{"me":[{"user_name":"second","inherited":""}]}`)
}

func TestRepair(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b, neighbour := guardedBackend(t, cluster.Installation), guardedBackend(t, cluster.Installation)
	foo, advice := logIn(b, "foo", "bar"), "portico backend repair "+b.Name
	repair := func() { b.Run("backend", "repair", b.Name) }

	disabled := b.Command("sql", b.Name, "-c", `
		alter table usr disable trigger user; alter table usr_role disable trigger user;
		insert into usr(user_name, pass_word) values ('clear', 'secret'); update usr_role set user_id = 2`).Try(t)
	harness.WantText(t, disabled.Stderr, advice)
	repair()
	foo.want(b, 403)
	wantLogin(t, b, "clear", "secret", 200)
	if stored := scalar[string](t, cluster, b.Name, `select pass_word from usr where user_id = 2`); stored == "secret" {
		t.Error("a password still rests in the clear")
	}
	b.SQL(`delete from usr_role`)
	wantLogin(t, b, "clear", "secret", 403)

	b.SQL(`insert into usr_role(user_id, role_name) values (1, 'baz'); drop table usr cascade`)
	harness.WantText(t, wantLogin(t, b, "foo", "bar", 503).Body, advice)
	wantFailure(t, b.Command("user", "list", b.Name), advice)
	repair()
	// The first new user gets foo's id, and must not get foo's role.
	b.AddUser("heir", "secret")
	wantLogin(t, b, "heir", "secret", 403)

	b.SQL(`alter role current_user password 'mine'; alter role current_user set default_transaction_read_only = on;
		select pg_terminate_backend(pid) from pg_stat_activity where usename = current_user and pid <> pg_backend_pid()`)
	wantFailure(t, b.Command("sql", b.Name, "-c", `select 1`), advice)
	neighbour.Want(whoami, harness.Basic("foo", "bar"), 200)
	repair()
	b.SQL(`insert into usr_role(user_id, role_name) values (1, 'baz')`)
	b.Await(whoami, harness.Basic("heir", "secret"), 200)
}
