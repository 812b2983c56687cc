package identity_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
	"github.com/portico-api/portico/pkg/client"
)

// setting is the case of a change to a setting. An empty auth is the operator's.
func setting(b *harness.Backend, auth, key, value string, status int, code string, texts ...string) harness.Case {
	return harness.Case{
		Name: key + " " + value, Method: "PUT", Path: "/backends/" + b.Name + "/settings/" + key, Auth: auth,
		Body: fmt.Sprintf(`{"value":%q}`, value), Status: status, Code: code, Has: texts,
	}
}

func TestSettings(t *testing.T) {
	t.Parallel()
	s := stack.Shared(t)
	b := newBackend(t, s)
	key, err := s.Admin(t).CreateAPIKey(t.Context(), client.NewAPIKey{Backend: b.Name})
	harness.Must(t, err)
	owner := harness.Bearer(key.Secret)
	s.CheckAdmin(t,
		setting(b, owner, "token_ttl", "77h", 200, ""),
		setting(b, owner, "token_ttl", "soon", 400, "invalid", "token_ttl must be"),
		setting(b, owner, "token_ttl", "0s", 400, "invalid"),
		setting(b, owner, "signing_alg", "none", 400, "invalid", "HS256"),
		setting(b, owner, "colour", "red", 400, "invalid", "no setting"),
		setting(b, owner, "query_timeout", "9m", 403, "forbidden", "Only the operator"),
		setting(b, "", "query_timeout", "8m", 200, ""),
		setting(b, owner, "query_timeout", "7m", 200, ""),
		setting(b, "", "rate_limit", "500", 200, ""),
		setting(b, owner, "rate_limit", "0", 403, "forbidden"),
		setting(b, owner, "missing_credentials_status", "403", 200, ""),
		harness.Case{Name: "what was kept", Path: "/backends/" + b.Name + "/settings", Status: 200, Has: has(`"77h"`, `"7m"`), Lacks: has(`"soon"`, `"9m"`)},
	)
	b.Check(t, harness.Case{
		Name: "no credentials", Path: whoami, Status: 403, Code: "forbidden",
		Has: has(`{"message":"Forbidden access to resource","status":403,"code":"forbidden"}`),
	})
}

const (
	members = `
		create table member(id int, email text, pw text, role text);
		insert into member select id, email, crypt('pw', gen_salt('bf', 4)), role from (values
			(7, 'a@example.com', 'baz'), (7, 'a@example.com', 'extra'), (8, 'twins', 'baz'), (9, 'twins', 'baz')) m(id, email, role)`
	fromMembers = ` from member where pw = crypt($pass, pw) and ($user is not null and email = $user)`
)

func TestBasicQuery(t *testing.T) {
	t.Parallel()
	s := stack.Shared(t)
	b := newBackend(t, s)
	b.SQL(members)
	refused := func(query, reason string) harness.Case {
		return setting(b, "", "basic_query", query, 400, "invalid", reason)
	}
	s.CheckAdmin(t,
		refused(`select id, role from nowhere where $user = $pass`, `nowhere\" does not exist`),
		refused(`select id, role from member where email = $user`, "$pass"),
		refused(`select id, '$pass' from member -- $pass`, "$pass"),
		refused(`select id, $other`+fromMembers, "$other"),
		refused(`select id, role`+fromMembers+`; delete from member`, "one SELECT"),
	)
	_, err := s.Admin(t).SQL(t.Context(), b.Name, `update mtg_config set auth_query = 'select nothing where $pass'`)
	harness.WantText(t, fmt.Sprint(err), "nothing")
	b.Check(t, login("refusals change nothing", "foo", "bar", 200, ""))

	s.CheckAdmin(t, setting(b, "", "basic_query", `select id, role`+fromMembers, 200, "", "password_query", "portico.watch"))
	b.Check(t,
		harness.Case{Name: "a member", Path: whoami, Auth: harness.Basic("a@example.com", "pw"), Status: 200, Has: has(`"uid":"7"`)},
		login("a wrong password", "a@example.com", "wrong", 401, wrong),
		login("two subjects", "twins", "pw", 401, wrong),
	)

	// A query that breaks later refuses nobody and admits nobody.
	b.SQL(`alter table member rename to gone`)
	b.Check(t, login("without its table", "a@example.com", "pw", 503, "unavailable"))
	b.SQL(`alter table gone rename to member`)
	b.Check(t, login("with its table again", "a@example.com", "pw", 200, ""))
}

func TestBearerQuery(t *testing.T) {
	t.Parallel()
	b := stack.Shared(t).NewBackend(t)
	b.SQL(members)
	type claims struct {
		Sub, Iss string
		Aud      []string
		Exp      int64
	}
	for _, exp := range []string{`2000000000`, `timestamptz '2033-05-18 03:33:20Z'`, `timestamp '2033-05-18 03:33:20'`} {
		b.Set("bearer_query", `select 'mine' as iss, `+exp+` as exp, role as aud, email as sub`+fromMembers)
		got := harness.Decode[claims](t, harness.Payload(t, b.Token("a@example.com", "pw")))
		if got.Sub != "a@example.com" || strings.Join(got.Aud, ",") != "baz,extra" || got.Exp != 2000000000 || got.Iss != harness.PublicURL+"/"+b.Name {
			t.Errorf("with exp %s: got %+v", exp, got)
		}
	}
	b.Set("bearer_query", `select id, role, 1 as exp`+fromMembers)
	b.TokenRequest(0, "a@example.com", "pw").Want(t, 401)
}

func TestAuthQueryTrial(t *testing.T) {
	t.Parallel()
	s := stack.Shared(t)
	b := newBackend(t, s)
	b.SQL(`create table member (name text, pin text); insert into member values ('ann', '1234')`)
	const own = `select name as sub, 'member' as aud from member where name = $user and pin = $pass`
	for trial, want := range map[client.AuthTrial]string{
		{User: "ann", Query: own, Password: "1234"}: "200 ann [member]",
		{User: "ann", Query: own, Password: "4321"}: "401  [] The Basic query finds no row",
		{User: "ann", Query: own}:                   "takes the user's password",
		{User: "ann", Query: own + " and absent"}:   `column "absent" does not exist`,
		{User: "ann", Scheme: "digest"}:             "Basic or Bearer",
	} {
		r, err := s.Admin(t).TryAuthQuery(t.Context(), b.Name, trial)
		harness.WantText(t, fmt.Sprintln(r.Status, r.Subject, r.Roles, r.Reason, err), want)
	}
	b.Check(t, login("a trial changes no query", "foo", "bar", 200, ""))
}
