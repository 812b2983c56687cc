package test

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// wantLogin asks one node, since each costs a hash.
func wantLogin(t *testing.T, b *harness.Backend, user, password string, status int) harness.Response {
	t.Helper()
	return harness.Request{URL: b.URL(0, whoami), Auth: harness.Basic(user, password)}.Want(t, status)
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

func TestConfigSetPassesWarningsOn(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	b.SQL(`create table member(id int, email text, pw text)`)
	const query = `select id, 'baz' from member where email = $user and pw = crypt($pass, pw)`
	wantFailure(t, b.Command("config", "set", b.Name, "basic_query", query+" and absent"), `"absent" does not exist`)
	harness.WantText(t, b.Command("config", "set", b.Name, "basic_query", query).Try(t).Stderr, "warning", "password_query", "portico.watch")
}
