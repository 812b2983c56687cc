package test

import (
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// wantLogin asks one node, since each costs a hash.
func wantLogin(t *testing.T, b *harness.Backend, user, password string, status int) harness.Response {
	t.Helper()
	return harness.Request{URL: b.URL(0, whoami), Auth: harness.Basic(user, password)}.Want(t, status)
}

func TestPasswordsAtRest(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	long, full := strings.Repeat("x", 72)+"tail", strings.Repeat("y", 72)
	b.SQL(`
		insert into usr(user_name, pass_word) values
			('plain', 'hunter2'), ('long', '` + long + `'), ('full', '` + full + `'), ('none', null),
			(U&'e\0301', U&'e\0301'), ('imported', crypt('kept', gen_salt('bf', 4)));
		insert into usr_role(user_id, role_name) select user_id, 'BAZ' from usr`)

	stored := func(user string) string {
		return scalar[string](t, cluster, b.Name, `select pass_word from usr where user_name = $1`, user)
	}
	for user, prefix := range map[string]string{"foo": "$argon2id$", "plain": "$2a$10$", "long": "$sha256-bcrypt$2a$10$", "imported": "$2a$04$"} {
		if got := stored(user); !strings.HasPrefix(got, prefix) {
			t.Errorf("%s's password is stored as %s, want %s…", user, got, prefix)
		}
	}
	for user, password := range map[string]string{"plain": "hunter2", "long": long, "full": full, "\u00e9": "\u00e9", "imported": "kept"} {
		wantLogin(t, b, user, password, 200)
	}
	for user, password := range map[string]string{"long": long + "s", "full": full + "y", "none": "x", "plain": stored("plain")} {
		wantLogin(t, b, user, password, 401)
	}

	// With no password_query, $pass is what was typed. A leaked hash must still not do.
	b.Set("password_query", "")
	wantLogin(t, b, "foo", stored("foo"), 401)
}

func TestAuthQueries(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	b.Deploy(whoamiFor("baz"))
	b.SQL(`
		create table member(id int, email text, pw text, role text);
		insert into member select id, email, crypt('pw', gen_salt('bf', 4)), role from (values
			(7, 'a@example.com', 'baz'), (7, 'a@example.com', 'extra'), (8, 'twins', 'baz'), (9, 'twins', 'baz')) m(id, email, role)`)
	const from = ` from member where pw = crypt($pass, pw) and ($user is not null and email = $user)`

	for query, reason := range map[string]string{
		`select id, role from nowhere where $user = $pass`: `"nowhere" does not exist`,
		`select id, role from member where email = $user`:  "$pass",
		`select id, '$pass' from member -- $pass`:          "$pass",
		`select id, $other` + from:                         "$other",
		`select id, role` + from + `; delete from member`:  "one SELECT",
	} {
		wantFailure(t, b.Command("config", "set", b.Name, "basic_query", query), reason)
	}
	wantFailure(t, b.Command("sql", b.Name, "-c", `update mtg_config set auth_query = 'select nothing where $pass'`), "nothing")
	harness.WantText(t, b.Run("config", "get", b.Name, "basic_query"), basicQuery)

	set := b.Command("config", "set", b.Name, "basic_query", `select id, role`+from).Try(t)
	harness.WantText(t, set.Stderr, "warning", "password_query", "portico.watch")
	wantUID(t, wantLogin(t, b, "a@example.com", "pw", 200).Body, "7")
	wantLogin(t, b, "a@example.com", "wrong", 401)
	wantLogin(t, b, "twins", "pw", 401)

	type claims struct {
		Sub, Iss string
		Aud      []string
		Exp      int64
	}
	for _, exp := range []string{`2000000000`, `timestamptz '2033-05-18 03:33:20Z'`, `timestamp '2033-05-18 03:33:20'`} {
		b.Set("bearer_query", `select 'mine' as iss, `+exp+` as exp, role as aud, email as sub`+from)
		got := harness.Decode[claims](t, harness.Payload(t, b.Token("a@example.com", "pw")))
		if got.Sub != "a@example.com" || strings.Join(got.Aud, ",") != "baz,extra" || got.Exp != 2000000000 || got.Iss != harness.PublicURL+"/"+b.Name {
			t.Errorf("with exp %s: got %+v", exp, got)
		}
	}
	b.Set("bearer_query", `select id, role, 1 as exp`+from)
	b.TokenRequest(0, "a@example.com", "pw").Want(t, 401)

	// A query that breaks later refuses nobody and admits nobody.
	b.SQL(`alter table member rename to gone`)
	wantFault(t, wantLogin(t, b, "a@example.com", "pw", 503))
	b.SQL(`alter table gone rename to member`)
	wantLogin(t, b, "a@example.com", "pw", 200)
}

func TestRightPasswordWithoutARole(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	b.AddUser("new", "secret")
	wantLogin(t, b, "new", "secret", 403)
	b.TokenRequest(0, "new", "secret").Want(t, 403)
	b.Run("role", "grant", b.Name, "new", "baz")
	wantLogin(t, b, "new", "secret", 200)

	b.Set("missing_credentials_status", "403")
	wantBody(t, harness.Request{URL: b.URL(0, whoami)}.Want(t, 403), `{"message":"Forbidden access to resource","status":403,"code":"forbidden"}`)
}

func TestOutageIsNoOracleForCachedPasswords(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	b.Set("login_failures_per_user", "2")
	wantLogin(t, b, "foo", "bar", 200)
	rename := func(from, to string) {
		_, err := cluster.Connect(t, b.Name).Exec(t.Context(), `alter table `+from+` rename to `+to)
		harness.Must(t, err)
	}
	rename("usr", "gone")
	wantLogin(t, b, "foo", "first guess", 503)
	wantLogin(t, b, "foo", "second guess", 503)
	wantLogin(t, b, "foo", "bar", 503)
	rename("gone", "usr")
	wantLogin(t, b, "foo", "bar", 200)
}
