package test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/portico-api/portico/internal/bus/natsconf"
	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/pkg/events"
)

func TestSilentNATSServerRefusesNoKnownCaller(t *testing.T) {
	t.Parallel()
	const lease = 5 * time.Second
	secrets, err := natsconf.NewSecrets()
	harness.Must(t, err)
	servers := testenv.NewNATSCluster(t, 3, secrets)
	var addrs []string
	for _, server := range servers {
		server.Start()
		addrs = append(addrs, server.Addr)
	}
	// Each process starts on the server that it is given, and learns of the others there.
	cluster := harness.StartCluster(t, harness.ClusterConfig{Lease: lease, ServiceFlags: map[string][]string{
		"identity": {"--nats-url", servers[0].URL, "--nats-auth-seed", secrets.AuthSeed},
		"resource": {"--nats-url", servers[1].URL},
		"token":    {"--nats-url", servers[2].URL},
		"console":  {"--nats-url", servers[2].URL},
	}})
	b := guardedBackend(t, cluster.Installation)
	b.AddUser("other", "secret", "baz")
	foo, other := logIn(b, "foo", "bar"), logIn(b, "other", "secret")
	key, _ := newBackendKey(b)
	c := eventClient(t, strings.Join(addrs, ","), b.Name, key)
	harness.Must(t, c.Send(patiently(t), events.Grant("before", "other", "baz")))

	for _, i := range []int{2, 1, 0} {
		servers[i].Silence()
		for began := time.Now(); time.Since(began) < lease+time.Second; time.Sleep(50 * time.Millisecond) {
			foo.want(b, 200)
		}
		if i == 0 {
			break
		}
		servers[i].Resume()
	}
	b.Run("role", "revoke", b.Name, "other", "baz")
	other.want(b, 403)
	harness.Must(t, c.Send(patiently(t), events.Revoke("after", "foo", "baz")))
	foo.want(b, 403)
}

func TestEventsOnASmallMaxPayload(t *testing.T) {
	t.Parallel()
	small := testenv.StartNATS(t, func(o *server.Options) { o.MaxPayload = 32 << 10 })
	b := harness.StartDev(t, harness.DevConfig{Flags: []string{"--nats-url", small.URL}}).NewBackend(t)
	files := harness.Files{}
	for i := range 400 {
		files[fmt.Sprintf("r%089d.xml", i)] = resource("", `<Request method="GET"><Text id="a">a</Text></Request>`)
	}
	b.Deploy(files)
	b.SQL(`insert into usr (user_name) select 'user' || n from generate_series(1, 300) n`)
	seen := followUntil(patiently(t), t, eventClient(t, small.URL, b.Name, ""), 0, func(e events.Event) bool { return e.Position == 301 })
	if seen[0].Type != events.ResourceDeployed || !seen[0].Data.Bulk {
		t.Errorf("a deploy that fits no message is reported as %+v", seen[0])
	}
}
