package test

import (
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// refused is either answer to a caller who may not come in.
var refused = []int{401, 403}

const subIsName = `select u.user_name as sub, r.role_name as aud from usr u join usr_role r using (user_id)
	where u.user_name = $user and u.pass_word = $pass`

func TestCommandsWithdrawAtOnce(t *testing.T) {
	t.Parallel()
	for subject, query := range map[string]string{"sub is the id": bearerQuery, "sub is the name": subIsName} {
		t.Run(subject, func(t *testing.T) {
			t.Parallel()
			b := guardedBackend(t, harness.Shared(t).Installation)
			allowFailedLogins(b)
			b.Set("basic_query", query)
			b.Set("bearer_query", query)
			foo := logIn(b, "foo", "bar")

			b.Run("role", "revoke", b.Name, "foo", "baz")
			foo.want(b, 403)
			b.Run("role", "grant", b.Name, "foo", "baz")
			foo.want(b, 200)

			b.Run("user", "passwd", b.Name, "foo", "--password", "new")
			foo.want(b, 401)
			foo = logIn(b, "foo", "new")

			b.SQL(`update usr set user_name = 'renamed'`)
			foo.want(b, 401)
			renamed := logIn(b, "renamed", "new")

			b.Run("user", "delete", b.Name, "renamed", "--yes")
			renamed.want(b, 401)
			b.AddUser("renamed", "new", "baz")
			b.Want(whoami, renamed.bearer, 401) // A namesake inherits no token.
			b.Want(whoami, renamed.basic, 200)
		})
	}
}

func TestNewRoleNeedsANewToken(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	foo := logIn(b, "foo", "bar")
	b.Deploy(whoamiFor("editor"))
	foo.want(b, 403)
	b.Run("role", "grant", b.Name, "foo", "editor")
	b.Want(whoami, foo.basic, 200)
	b.Want(whoami, foo.bearer, 403)
	logIn(b, "foo", "bar")
}

func TestAuthQueryChangeWithdraws(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	foo := logIn(b, "foo", "bar")
	if result := b.Command("config", "set", b.Name, "basic_query", basicQuery+" and no_such_column").Try(t); result.Status != 1 {
		t.Errorf("a query that does not compile must be refused: %v", result)
	}
	foo.want(b, 200)
	harness.WantText(t, b.Run("config", "get", b.Name, "basic_query"), basicQuery)
	b.Run("config", "set", b.Name, "basic_query", basicQuery+" and false")
	b.Want(whoami, foo.basic, 403)
	b.Want(whoami, foo.bearer, 200)
	b.Set("bearer_query", bearerQuery+" and false")
	b.Want(whoami, foo.bearer, refused...)
}

func TestTokenRevocation(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	b.AddUser("other", "secret", "baz")
	other, foo, first := logIn(b, "other", "secret"), logIn(b, "foo", "bar"), b.Token("foo", "bar")
	b.Want(whoami, harness.Bearer(first), 200)

	type listed struct{ JTI, User, Sub string }
	list := harness.Decode[[]listed](t, b.Run("token", "list", b.Name, "--user", "foo", "--json"))
	if len(list) != 2 || !slices.Contains(list, listed{harness.JTI(t, first), "foo", "1"}) {
		t.Errorf("foo's tokens: %+v", list)
	}

	b.Run("token", "revoke", b.Name, "--jti", harness.JTI(t, first))
	b.Want(whoami, harness.Bearer(first), 401)
	foo.want(b, 200)

	b.Run("token", "revoke", b.Name, "--user", "foo")
	b.Want(whoami, foo.bearer, 401)
	other.want(b, 200)
	logIn(b, "foo", "bar") // Even within the same second.
}

func TestOwnWatchedTable(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	allowFailedLogins(b)
	b.Deploy(whoamiFor("baz"))
	b.SQL(`
		create table member(id serial primary key, login text, pw text, role text default 'baz', active bool default true);
		insert into member(login, pw) select 'm' || n, crypt('secret', gen_salt('bf', 4)) from generate_series(1, 5) n;
		select portico.watch('member', 'id')`)
	const query = `select id, role from member where login = $user and pw = crypt($pass, pw) and active`
	b.Set("basic_query", query)
	b.Set("bearer_query", query)

	bystander := logIn(b, "m5", "secret")
	for login, change := range map[string]string{
		"m1": `update member set active = false`,
		"m2": `update member set role = 'other'`,
		"m3": `update member set pw = crypt('new', gen_salt('bf', 4))`,
		"m4": `delete from member`,
	} {
		t.Log(change)
		member := logIn(b, login, "secret")
		b.SQL(change + " where login = '" + login + "'")
		member.want(b, refused...)
		bystander.want(b, 200)
	}
	b.SQL(`truncate member`)
	bystander.want(b, refused...)
}

// Each change is made through the admin API's SQL, which waits for every node, and
// then straight in PostgreSQL, where nobody waits.
func TestPlainSQLWithdraws(t *testing.T) {
	t.Parallel()
	// The hash is the same each time, so the credentials are too.
	const restore = `
		truncate usr, usr_role, team cascade; delete from mtg_config;
		insert into team values (1);
		insert into usr select * from kept_usr;
		insert into usr_role(role_name, user_id) values ('baz', 1);
		insert into mtg_config select * from kept_config`
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	allowFailedLogins(b)
	b.SQL(`
		create table team(id int primary key); insert into team values (1);
		alter table usr add team int default 1 references team on delete cascade;
		create table kept_usr as table usr; create table kept_config as table mtg_config;
		update kept_usr set pass_word = crypt('bar', gen_salt('bf', 4))`)
	direct := cluster.Connect(t, b.Name)
	run := func(sql string) {
		_, err := direct.Exec(t.Context(), sql)
		harness.Must(t, err)
	}

	for _, change := range []struct {
		sql    string
		status int
	}{
		{`delete from usr_role`, 403},
		{`update usr_role set role_name = 'other'`, 403},
		{`insert into usr(user_id, user_name, pass_word) values (99, 'heir', 'x'); update usr_role set user_id = 99`, 403},
		{`truncate usr_role`, 403},
		{`update usr set pass_word = 'new'`, 401},
		{`update usr set user_name = 'renamed'`, 401},
		{`insert into usr(user_id, user_name, pass_word) values (98, 'foo', 'x') on conflict (user_name) do update set pass_word = 'new'`, 401},
		{`delete from usr`, 401},
		{`delete from team`, 401},
		{`truncate team cascade`, 401},
		{`update mtg_config set auth_query = auth_query || ' and false'`, 403},
		{`delete from mtg_config`, 401},
		{`truncate mtg_config`, 401},
	} {
		t.Log(change.sql)
		b.SQL(restore)
		foo := logIn(b, "foo", "bar")
		b.SQL(change.sql)
		b.Want(whoami, foo.basic, change.status)
		b.Want(whoami, foo.bearer, refused...)

		b.SQL(restore)
		foo = logIn(b, "foo", "bar")
		run(change.sql)
		foo.await(b, refused...)
	}

	t.Log("copy")
	b.SQL(restore + `; update usr_role set role_name = 'other'`)
	b.Want(whoami, harness.Basic("foo", "bar"), 403)
	_, err := direct.PgConn().CopyFrom(t.Context(), strings.NewReader("baz\t1\n"), `copy usr_role(role_name, user_id) from stdin`)
	harness.Must(t, err)
	b.Await(whoami, harness.Basic("foo", "bar"), 200)
}

func TestResourceThatChangesARoleWaits(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Resources: 2, Lease: shortLease, Cuttable: true})
	b := guardedBackend(t, cluster.Installation)
	b.Deploy(harness.Files{"role.xml": resource("baz",
		`<Request method="DELETE"><Sql>delete from usr_role where user_id = $uid</Sql></Request>`)})

	// The node that is cut off cannot hear of the change. It refuses afterwards
	// only if the call waited for its lease to end.
	for name, withdraw := range map[string]func(caller){
		"a resource request": func(foo caller) {
			harness.Request{Method: "DELETE", URL: b.URL(0, "/v1.0/role"), Auth: foo.basic}.Want(t, 200)
		},
		"portico sql": func(caller) { b.Run("sql", b.Name, "-c", `delete from usr_role`) },
	} {
		t.Log(name)
		b.Run("role", "grant", b.Name, "foo", "baz")
		foo := logIn(b, "foo", "bar")
		cluster.Link.Cut()
		withdraw(foo)
		foo.want(b, 403, 503)
		cluster.Link.Heal()
		foo.await(b, 403)
	}
}

func TestBackendMadeAgain(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	foo := logIn(b, "foo", "bar")
	b.Run("backend", "delete", b.Name, "--yes")
	foo.want(b, 404)

	b.Run("backend", "create", b.Name)
	foo.want(b, 404)
	b.Deploy(whoamiFor("baz"))
	foo.want(b, 401)
	b.AddUser("foo", "bar", "baz")
	b.Want(whoami, foo.bearer, 401)
	logIn(b, "foo", "bar")
}
