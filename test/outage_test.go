package test

import (
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// shortLease keeps waits for a dead node brief, and outlasts a busy machine's pauses.
const shortLease = 3 * time.Second

func TestStoppedServiceMeans503(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Lease: shortLease})
	b, node := guardedBackend(t, cluster.Installation), cluster.Resources[0]
	b.AddUser("late", "secret", "baz")
	foo := logIn(b, "foo", "bar")
	unseen := harness.Bearer(b.Token("foo", "bar"))

	cluster.Tokens[0].Stop()
	wantFault(t, harness.Request{URL: b.URL(0, whoami), Auth: unseen}.Want(t, 503))
	wantFault(t, b.TokenRequest(0, "foo", "bar").Want(t, 503))
	foo.want(b, 200)
	cluster.Tokens[0].Start()
	b.Await(whoami, unseen, 200)

	cluster.Identities[0].Stop()
	wantFault(t, harness.Request{URL: b.URL(0, whoami), Auth: harness.Basic("late", "secret")}.Want(t, 503))
	foo.await(b, 503)
	harness.Request{URL: node.OpsURL + "/readyz"}.Want(t, 503)
	harness.Request{URL: node.OpsURL + "/healthz"}.Want(t, 200)
	cluster.Identities[0].Start()
	foo.await(b, 200)
}

func TestRevokedTokensOutliveRedis(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Resources: 3, Identities: 2, Tokens: 2})
	b := guardedBackend(t, cluster.Installation)
	list := redis.NewClient(&redis.Options{Addr: cluster.Redis.Addr})
	defer list.Close()

	// No node has seen these tokens, so each check after the fault is a real one.
	var revoked, good []string
	issueAndRevoke := func() {
		token := b.Token("foo", "bar")
		revoked, good = append(revoked, token), append(good, b.Token("foo", "bar"))
		b.Run("token", "revoke", b.Name, "--jti", harness.JTI(t, token))
	}
	verify := func(when string) {
		t.Log(when)
		for _, token := range revoked {
			b.Want(whoami, harness.Bearer(token), 401)
		}
		for _, token := range good {
			b.Want(whoami, harness.Bearer(token), 200)
		}
	}

	issueAndRevoke()
	verify("with Redis in order")
	if list.DBSize(t.Context()).Val() == 0 {
		t.Fatal("Redis holds no list")
	}
	harness.Must(t, list.Save(t.Context()).Err())

	issueAndRevoke()
	harness.Must(t, list.FlushAll(t.Context()).Err())
	verify("after a flush")

	issueAndRevoke()
	cluster.Redis.Restart()
	verify("after a restart from an older snapshot")

	issueAndRevoke()
	cluster.Redis.Stop()
	issueAndRevoke()
	verify("with Redis stopped")
	cluster.AddResource()
	verify("on a node that started with Redis stopped")

	issueAndRevoke()
	cluster.Redis.Start()
	for _, token := range cluster.Tokens {
		token.Restart()
	}
	cluster.AddResource()
	verify("on processes that started with the older snapshot")
}

func TestProcessEndsWhenNATSClosesItsConnectionForGood(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{})
	cluster.NATS.LimitPayload(32 << 10)
	cluster.Command("sql", "any", "-c", strings.Repeat("select 1;", 8000)).Try(t)
	if status := cluster.Console.WaitExit(); status != 1 {
		t.Errorf("exit status %d", status)
	}
	harness.WantText(t, cluster.Console.Output(), "closed the connection for good")
}
