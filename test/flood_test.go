package test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func TestAnonymousRequestsCostNothing(t *testing.T) {
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	meter := newMeter(t, cluster, b)
	later := cluster.Backend(t, b.Name+"-later")
	anonymous := func(i int) {
		harness.Request{URL: fmt.Sprintf("%s/no-such-backend-%d%s", b.Nodes[0], i, whoami)}.Want(t, 404)
		harness.Request{URL: b.URL(0, whoami), Auth: harness.Bearer(fmt.Sprint("junk", i))}.Want(t, 401)
		formTo(b, "/oauth/revoke", "token", fmt.Sprint("junk", i)).Want(t, 200)
		for _, path := range []string{jwksPath, "/openapi.json", "/.well-known/oauth-authorization-server"} {
			harness.Request{URL: b.URL(0, path)}.Want(t, 200)
		}
	}
	anonymous(0)
	if spent := meter.measure(func() {
		for i := range 20 {
			anonymous(i + 1)
		}
	}); !spent.isZero() {
		t.Errorf("anonymous requests cost %+v", spent)
	}

	later.Want(jwksPath, "", 404)
	b.Run("backend", "create", later.Name)
	later.Want(jwksPath, "", 200)
}

// The tests below need --trusted-proxies, and run in TestBehindAProxy.

// wantLimited repeats a request, which must get status at least `least` times and then 429.
func wantLimited(t *testing.T, request harness.Request, least, status int) {
	t.Helper()
	for range least {
		request.Want(t, status)
	}
	// The allowance refills while the test runs.
	for range 1000 {
		if response := request.Want(t, status, 429); response.Status == 429 {
			if response.Header.Get("Retry-After") == "" {
				t.Errorf("%s: a 429 without Retry-After", request.URL)
			}
			return
		}
	}
	t.Errorf("%s is not limited", request.URL)
}

func testBadTokens(t *testing.T, cluster *harness.Cluster) {
	b := guardedBackend(t, cluster.Installation)
	b.Set("bad_tokens_per_address", "2")
	show := func(token string) harness.Request {
		return harness.Request{URL: b.URL(0, whoami), Auth: harness.Bearer(token)}
	}
	known, revoked := b.Token("foo", "bar"), b.Token("foo", "bar")
	show(known).Want(t, 200)
	forged, madeUp := known[:strings.LastIndex(known, ".")+1]+"AAAA", "portico_rt_"+strings.Repeat("A", 64)
	for i, row := range []struct {
		request harness.Request
		status  int
	}{
		{show(forged), 401},
		{show("eyJ.a.b"), 401},
		{refreshGrant(b, madeUp), 400},
		{formTo(b, "/oauth/revoke", "token", forged), 200},
		{formTo(b, "/oauth/revoke", "token", madeUp), 200},
	} {
		wantLimited(t, from(fmt.Sprint("203.0.113.", i), row.request), 2, row.status)
	}
	// A known caller at the flood's address passes, also when a change has it checked again.
	b.Run("role", "grant", b.Name, "foo", "editor")
	from("203.0.113.0", show(known)).Want(t, 200)

	// Tokens that the backend did issue use up nothing.
	pair := granted(t, passwordGrant(b, "foo", "bar"))
	formTo(b, "/oauth/revoke", "token", revoked).Want(t, 200)
	for range 4 {
		show(revoked).Want(t, 401)
		pair = granted(t, refreshGrant(b, pair.Refresh))
		formTo(b, "/oauth/revoke", "token", pair.Access).Want(t, 200)
	}

	// A request that cannot succeed is a failed login all the same.
	wantLimited(t, from("203.0.113.99", changePassword(b, "foo", "wrong", "a\x00b")), 10, 401)
}

func testCallerRate(t *testing.T, cluster *harness.Cluster) {
	const flooder = "203.0.113.1"
	b := cheapBackend(t, cluster.Installation)
	known := harness.Request{URL: b.URL(0, whoami), Auth: harness.Bearer(b.Token("foo", "bar"))}
	known.Want(t, 200)
	b.Set("caller_rate_limit", "2")
	b.Set("rate_limit", "10")
	anonymous := harness.Request{URL: b.URL(0, whoami)}
	wantLimited(t, from(flooder, anonymous), 2, 401)
	for range 50 {
		from(flooder, anonymous).Want(t, 401, 429)
	}
	from("203.0.113.2", anonymous).Want(t, 401)
	wantLimited(t, from(flooder, known), 2, 200)
}

func testAdminFlood(t *testing.T, cluster *harness.Cluster) {
	const flooder = "203.0.113.1"
	call := func(address, key string) harness.Request {
		return from(address, harness.Request{URL: cluster.AdminURL + "/api/v1/backends", Auth: harness.Bearer(key)})
	}
	call(flooder, cluster.AdminKey).Want(t, 200)
	wantLimited(t, call(flooder, "wrong"), 300, 401)
	call(flooder, cluster.AdminKey).Want(t, 200)
	call("203.0.113.2", "wrong").Want(t, 401)

	page := harness.Request{URL: cluster.AdminURL + "/", Header: http.Header{"X-Forwarded-For": {flooder}, "Cookie": {"portico_session=wrong"}}}
	wantLimited(t, page, 0, 303)
	wantLimited(t, from(flooder, harness.Request{URL: cluster.AdminURL + "/sign-in", Form: url.Values{"code": {"wrong"}}}), 0, 401)
}
