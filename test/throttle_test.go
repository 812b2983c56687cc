package test

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func openRedis(t *testing.T, cluster *harness.Cluster) *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: cluster.Redis.Addr})
	t.Cleanup(func() { harness.Must(t, client.Close()) })
	return client
}

// from has a request seem to come through a proxy.
func from(address string, request harness.Request) harness.Request {
	request.Header = http.Header{"X-Forwarded-For": {address}}
	return request
}

func basicLogin(b *harness.Backend, node int, user, password string) harness.Request {
	return harness.Request{URL: b.URL(node, whoami), Auth: harness.Basic(user, password)}
}

// cheapBackend is guardedBackend with foo's password in a table of the owner's, so that a guess costs no hash.
func cheapBackend(t *testing.T, in *harness.Installation) *harness.Backend {
	b := in.NewBackend(t)
	b.Deploy(whoamiFor("baz"))
	b.SQL(`create table member as select 'foo' as name, 'bar' as pw;
		update mtg_config set auth_query = 'select name as sub, ''baz'' as aud from member where name = lower($user) and pw = $pass'`)
	return b
}

// awaitBlock uses a password that the node has cached, so only news from another node can refuse it.
func awaitBlock(t *testing.T, request harness.Request) {
	t.Helper()
	harness.Eventually(t, func() error {
		_, err := request.Try(t.Context(), 429)
		return err
	})
}

// TestBehindAProxy shares one cluster, whose Redis it stops and whose processes it restarts.
func TestBehindAProxy(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Resources: 2, Flags: []string{"--trusted-proxies", "127.0.0.1,10.0.0.0/8"}})
	t.Run("every way in", func(t *testing.T) { testEveryWayIn(t, cluster) })
	t.Run("by address", func(t *testing.T) { testByAddress(t, cluster) })
	t.Run("in a burst", func(t *testing.T) { testBurst(t, cluster) })
	t.Run("bad tokens", func(t *testing.T) { testBadTokens(t, cluster) })
	t.Run("one caller's flood", func(t *testing.T) { testCallerRate(t, cluster) })
	t.Run("wrong API keys", func(t *testing.T) { testAdminFlood(t, cluster) })
	t.Run("nginx", func(t *testing.T) { testNginx(t, cluster) })
	t.Run("a new master key", func(t *testing.T) { testMasterKeyRotation(t, cluster) })
	t.Run("a Redis that keeps nothing", func(t *testing.T) { testUselessRedis(t, cluster) })
	t.Run("without Redis", func(t *testing.T) {
		b := cheapBackend(t, cluster.Installation)
		cluster.Redis.Stop()
		basicLogin(b, 0, "foo", "bar").Want(t, 200)
		for range 10 {
			basicLogin(b, 0, "foo", "wrong").Want(t, 401)
		}
		basicLogin(b, 0, "foo", "bar").Want(t, 429)
		from("192.0.2.2", b.TokenRequest(0, "foo", "bar")).Want(t, 200)
	})
	t.Run("without a lease", func(t *testing.T) { testCORSWithoutALease(t, cluster) })
}

func testEveryWayIn(t *testing.T, cluster *harness.Cluster) {
	const guesser = "192.0.2.1"
	b := cheapBackend(t, cluster.Installation)
	foo := logIn(b, "foo", "bar")
	ways := func(password string) []harness.Request {
		return []harness.Request{
			basicLogin(b, 0, "foo", password),
			basicLogin(b, 1, "FOO", password),
			{URL: b.URL(0, "/auth/check"), Auth: harness.Basic("foo", password)},
			b.TokenRequest(1, "foo", password),
			changePassword(b, "foo", password, "new"),
			passwordGrant(b, "foo", password),
			formTo(b, "/oauth/token", "grant_type", "client_credentials", "client_id", "foo", "client_secret", password),
			refreshGrant(b, "some token", "client_id", "foo", "client_secret", password),
			formTo(b, "/oauth/revoke", "token", "some token", "client_id", "foo", "client_secret", password),
		}
	}
	for _, way := range ways("wrong") {
		from(guesser, way).Want(t, 400, 401)
	}
	// The ninth failure blocks nobody, and a success does not start the count again.
	from(guesser, basicLogin(b, 1, "foo", "bar")).Want(t, 200)
	from(guesser, basicLogin(b, 0, "foo", "wrong")).Want(t, 401)
	awaitBlock(t, from(guesser, basicLogin(b, 1, "foo", "bar")))

	wrong := ways("wrong")
	for i, way := range ways("bar") {
		// What stands before the last stranger in the header is the stranger's own invention.
		response := from("203.0.113.9, "+guesser+", 10.1.1.1", way).Want(t, 429)
		if wait, _ := strconv.Atoi(response.Header.Get("Retry-After")); wait < 1 || wait > 300 {
			t.Errorf("Retry-After is %q", response.Header.Get("Retry-After"))
		}
		if other := from(guesser, wrong[i]).Want(t, 429); other.Body != response.Body {
			t.Errorf("the right password gets %s, and a wrong one %s", response.Body, other.Body)
		}
	}
	from("192.0.2.2", b.TokenRequest(0, "foo", "bar")).Want(t, 200)
	from(guesser, harness.Request{URL: b.URL(0, whoami), Auth: foo.bearer}).Want(t, 200)
	from(guesser, basicLogin(b, 0, "someone else", "wrong")).Want(t, 401)
	foo.want(b, 200)

	client := openRedis(t, cluster)
	counters := client.HKeys(t.Context(), client.Keys(t.Context(), "portico:logins:*:failures").Val()[0]).Val()
	if text := strings.Join(counters, "\n"); len(counters) != 3 || strings.Contains(text, "foo") || strings.Contains(text, "someone") {
		t.Errorf("want an address and two digests in Redis:\n%s", text)
	}
	b.Set("login_failures_per_user", "0")
	from(guesser, basicLogin(b, 0, "foo", "bar")).Want(t, 200)
}

func testByAddress(t *testing.T, cluster *harness.Cluster) {
	b := cheapBackend(t, cluster.Installation)
	for i := range 99 {
		from(fmt.Sprintf("2001:db8::%d", i), basicLogin(b, i%2, fmt.Sprint("user", i), "wrong")).Want(t, 401)
	}
	from("2001:db8::ffff", formTo(b, "/oauth/introspect", "token", "some token", "client_secret", "no key")).Want(t, 401)
	from("2001:db8::1:2:3:4", b.TokenRequest(1, "foo", "bar")).Want(t, 429)
	from("2001:db8:0:1::1", b.TokenRequest(1, "foo", "bar")).Want(t, 200)

	// A node that has heard nothing learns it from Redis.
	cluster.Resources[0].Restart()
	from("2001:db8::1", basicLogin(b, 0, "foo", "bar")).Want(t, 429)
}

func testBurst(t *testing.T, cluster *harness.Cluster) {
	b := cheapBackend(t, cluster.Installation)
	b.SQL(`update mtg_config set auth_query = auth_query || ' and (select pg_sleep(0.05)) is not null'`)
	burst := func(request func(i int) harness.Request) map[int]int {
		var answers []<-chan harness.Response
		for i := range 40 {
			answers = append(answers, send(t, request(i)))
		}
		statuses := map[int]int{}
		for _, answer := range answers {
			statuses[(<-answer).Status]++
		}
		return statuses
	}
	if got := burst(func(i int) harness.Request { return b.TokenRequest(i%2, "foo", "bar") }); got[200] != 40 {
		t.Errorf("40 right passwords at once: %v", got)
	}
	if got := burst(func(i int) harness.Request { return basicLogin(b, i%2, "foo", fmt.Sprint("guess", i)) }); got[401] != 10 || got[429] != 30 {
		t.Errorf("40 guesses at once: %v", got)
	}
}

func testUselessRedis(t *testing.T, cluster *harness.Cluster) {
	b, server := cheapBackend(t, cluster.Installation), openRedis(t, cluster)
	kept := harness.Bearer(b.Token("foo", "bar"))
	for i, setup := range [][]any{
		{"config", "set", "maxmemory", "1", "maxmemory-policy", "noeviction"},
		{"config", "set", "maxmemory", "1", "maxmemory-policy", "volatile-lru"},
		{"config", "set", "maxmemory", "1", "maxmemory-policy", "allkeys-lru"},
		{"replicaof", "127.0.0.1", strings.Split(testenv.Addr(t), ":")[1]},
	} {
		token := b.Token("foo", "bar")
		b.Want(whoami, harness.Bearer(token), 200)
		harness.Must(t, server.Do(t.Context(), setup...).Err())

		formTo(b, "/oauth/revoke", "token", token).Want(t, 200)
		b.Want(whoami, harness.Bearer(token), 401)
		b.Want(whoami, kept, 200)
		guess := from(fmt.Sprint("198.51.100.", i), basicLogin(b, 0, "foo", "wrong"))
		for range 10 {
			guess.Want(t, 401)
		}
		guess.Want(t, 429)
		harness.Must(t, server.ConfigSet(t.Context(), "maxmemory", "0").Err())
	}
	harness.Must(t, server.Do(t.Context(), "replicaof", "no", "one").Err())
}

func TestForwardedForIsIgnoredByDefault(t *testing.T) {
	t.Parallel()
	b := cheapBackend(t, harness.Shared(t).Installation)
	for i := range 10 {
		from(fmt.Sprint("192.0.2.", i), basicLogin(b, i%3, "foo", "wrong")).Want(t, 401)
	}
	from("192.0.2.99", basicLogin(b, 0, "foo", "bar")).Want(t, 429)
}
