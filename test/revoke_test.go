package test

import (
	"crypto/rand"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/client"
)

func wantTokensOf(t *testing.T, b *harness.Backend, user string, want int) {
	t.Helper()
	if listed := harness.Decode[[]client.Token](t, b.Run("token", "list", b.Name, "--user", user, "--json")); len(listed) != want {
		t.Errorf("%s has the tokens %+v, want %d", user, listed, want)
	}
}

func TestRevokeFollowsARenamedUser(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	old := granted(t, passwordGrant(b, "foo", "bar"))
	b.SQL(`update usr set user_name = 'renamed'; delete from usr_role`)
	b.AddUser("foo", "other", "baz")
	newcomer := harness.Bearer(b.Token("foo", "other"))
	wantTokensOf(t, b, "renamed", 1)
	wantTokensOf(t, b, "foo", 1)
	wantTokensOf(t, b, "RENAMED", 0)

	harness.WantText(t, b.Run("token", "revoke", b.Name, "--user", "renamed"), "2 tokens")
	b.Want(whoami, newcomer, 200)
	harness.WantText(t, b.Run("token", "revoke", b.Name, "--user", "foo"), "1 token")
	b.Want(whoami, newcomer, 401)

	// The old name and role would bring tokens back that were not revoked.
	b.SQL(`delete from usr where user_name = 'foo'; update usr set user_name = 'foo'; insert into usr_role (user_id, role_name) values (1, 'baz')`)
	b.Want(whoami, old.bearer(), 401)
	wantOAuthError(t, refreshGrant(b, old.Refresh), 400, "invalid_grant")
}

func TestRevokeKnowsAUserAsTheAuthQueryDoes(t *testing.T) {
	t.Parallel()
	in := harness.Shared(t).Installation
	typed, b := cheapBackend(t, in), guardedBackend(t, in)
	b.SQL(`create table profile as select 1 as user_id, 'foo' as handle`)
	b.Set("password_query", `select pass_word from usr join profile using (user_id) where handle = lower($user)`)
	b.Set("bearer_query", `select 'u' || user_id as sub, 'baz' as aud from usr join profile using (user_id) where handle = lower($user) and pass_word = $pass`)
	for _, b := range []*harness.Backend{typed, b} {
		token := harness.Bearer(b.Token("Foo", "bar"))
		b.Want(whoami, token, 200)
		harness.WantText(t, b.Run("token", "revoke", b.Name, "--user", "FOO"), "1 token")
		b.Want(whoami, token, 401)
	}

	// A query that fails keeps the call from claiming all, but not from revoking what it can.
	token := harness.Bearer(b.Token("foo", "bar"))
	b.SQL(`alter table profile rename to away`)
	wantFailure(t, b.Command("token", "revoke", b.Name, "--user", "foo"), "Only the tokens that were issued under this name")
	b.SQL(`alter table away rename to profile`)
	b.Want(whoami, token, 401)
}

// TestWholeInstallation has a cluster to itself, since it ends everyone's tokens and the operator's key.
func TestWholeInstallation(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Resources: 2})
	t.Run("revoke-all", func(t *testing.T) { testRevokeAll(t, cluster) })
	t.Run("a deleted admin key", func(t *testing.T) { testDeletedAdminKey(t, cluster) })
}

func testRevokeAll(t *testing.T, cluster *harness.Cluster) {
	b, other := guardedBackend(t, cluster.Installation), cheapBackend(t, cluster.Installation)
	pair, unrecorded, elsewhere := granted(t, passwordGrant(b, "foo", "bar")), b.Token("foo", "bar"), harness.Bearer(other.Token("foo", "bar"))
	// As after a restore of a backup from before this token.
	_, err := cluster.Connect(t, "portico_token").Exec(t.Context(), `delete from token where jti = $1`, harness.JTI(t, unrecorded))
	harness.Must(t, err)
	link := func() url.Values {
		_, code, _ := strings.Cut(strings.TrimSpace(b.Run("console")), "code=")
		return url.Values{"code": {code}}
	}
	session, unused := cluster.SignIn(t, link()), link()
	wantAll := func(status int) {
		t.Helper()
		b.Want(whoami, pair.bearer(), status)
		b.Want(whoami, harness.Bearer(unrecorded), status)
		other.Want(whoami, elsewhere, status)
	}
	wantFailure(t, b.Command("token", "revoke-all"), "--yes")
	wantAll(200)

	harness.WantText(t, b.Run("token", "revoke-all", "--yes"), "3 on record", "2 console sessions")
	wantAll(401)
	wantOAuthError(t, refreshGrant(b, pair.Refresh), 400, "invalid_grant")
	session.Get("/account").Want(t, 303)
	harness.Request{URL: cluster.AdminURL + "/sign-in", Form: unused}.Want(t, 401)
	harness.WantText(t, other.Run("audit", other.Name, "--type", "token.revoked"), "key:first")

	// Users log in again, and the console can do the same.
	foo := logIn(b, "foo", "bar")
	session = cluster.SignIn(t, link())
	harness.WantText(t, session.Get("/keys").Want(t, 200).Body, `action="/keys/revoke-all"`)
	session.Post("/keys/revoke-all").Want(t, 303)
	b.Want(whoami, foo.bearer, 401)
	session.Get("/account").Want(t, 303)
}

func testDeletedAdminKey(t *testing.T, cluster *harness.Cluster) {
	deleted, next := cluster.Command("backend", "list"), &harness.Installation{AdminURL: cluster.AdminURL, AdminKey: rand.Text()}
	cluster.Command("api-key", "delete", "first").Run(t)
	cluster.Identities[0].Restart()
	cluster.Console.Restart()
	wantFailure(t, deleted, "has been deleted")

	// A new value works, and a process that still has the old value does not replace it.
	cluster.Console.Args[slices.Index(cluster.Console.Args, "--admin-key")+1] = next.AdminKey
	cluster.Console.Restart()
	cluster.Identities[0].Restart()
	next.Command("backend", "list").Run(t)
	wantFailure(t, deleted, "has been deleted")
}
