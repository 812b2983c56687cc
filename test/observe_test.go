package test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/client"
)

// collector takes the OTLP requests of a cluster.
type collector struct {
	mu     sync.Mutex
	bodies [][]byte
}

func (c *collector) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bodies = append(c.bodies, body)
}

// has reports whether one request held all the parts, which protobuf leaves as they are.
func (c *collector) has(parts ...string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.ContainsFunc(c.bodies, func(body []byte) bool {
		return !slices.ContainsFunc(parts, func(part string) bool { return !bytes.Contains(body, []byte(part)) })
	})
}

func TestObservingAnInstallation(t *testing.T) {
	t.Parallel()
	traces := new(collector)
	server := httptest.NewServer(traces)
	t.Cleanup(server.Close)
	cluster := harness.StartCluster(t, harness.ClusterConfig{
		Resources: 2, Lease: shortLease, Env: []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + server.URL, "OTEL_BSP_SCHEDULE_DELAY=100"},
	})
	b := guardedBackend(t, cluster.Installation)
	node := cluster.Resources[0]

	t.Run("one trace spans the services", func(t *testing.T) {
		const traceID = "0af7651916cd43dd8448eb211c80319c"
		token := b.Token("foo", "bar")
		header := http.Header{"Traceparent": {"00-" + traceID + "-b7ad6b7169203331-01"}}
		harness.Request{URL: b.URL(0, whoami), Auth: harness.Bearer(token), Header: header}.Want(t, 200)
		id, err := hex.DecodeString(traceID)
		harness.Must(t, err)
		for service, span := range map[string]string{"portico-resource": "public", "portico-token": "token.verify", "portico-identity": "identity.recheck"} {
			harness.Eventually(t, func() error {
				if !traces.has(string(id), service, span) {
					return fmt.Errorf("%s has sent no span %s", service, span)
				}
				return nil
			})
		}
		if traces.has(token) || traces.has("feed.renew") {
			t.Error("a trace holds a token, or a lease's renewal")
		}
	})

	t.Run("a request id is in the answer and the log", func(t *testing.T) {
		b.Deploy(harness.Files{"bad.xml": selecting(`select current_setting('no.such')`)})
		for given, kept := range map[string]bool{"from-the.proxy_1": true, `a"b`: false, "": false} {
			got := harness.Request{URL: b.URL(0, "/v1.0/bad"), Header: http.Header{"X-Request-Id": {given}}}.Want(t, 500).Header.Get("X-Request-Id")
			if got == "" || (got == given) != kept {
				t.Errorf("%q came back as %q", given, got)
			}
			harness.WantText(t, node.Output(), `"request_id":"`+got+`"`)
		}
	})

	t.Run("metrics", func(t *testing.T) {
		scrape := func(p *harness.Process) string { return harness.Request{URL: p.OpsURL + "/metrics"}.Want(t, 200).Body }
		strangers := func(n int) int {
			for i := range n {
				harness.Request{URL: b.URL(0, fmt.Sprint("/v1.0/path", n, i))}.Want(t, 404)
				harness.Request{URL: b.URL(0, whoami), Auth: harness.Bearer(fmt.Sprint(n, "x", i))}.Want(t, 401)
			}
			return strings.Count(scrape(node), "\nportico_")
		}
		logIn(b, "foo", "bar").want(b, 200)
		if few, many := strangers(1), strangers(20); few != many {
			t.Errorf("%d series became %d", few, many)
		}
		harness.WantText(t, scrape(node), `portico_http_requests_total{port="public",status="404"} 21`, "portico_lease_held 1",
			`portico_auth_total{outcome="unauthenticated"} 21`, `portico_auth_cache_total{result="hit"} 2`)

		rules, err := os.ReadFile(filepath.Join(harness.Root(t), "deployments", "prometheus", "alerts.yaml"))
		harness.Must(t, err)
		harness.WantText(t, scrape(node)+scrape(cluster.Identities[0]), regexp.MustCompile(`portico_\w+`).FindAllString(string(rules), -1)...)
	})

	t.Run("status", func(t *testing.T) {
		await := func(want string) {
			harness.Eventually(t, func() error {
				status := harness.Decode[client.Status](t, b.Run("status", "--json"))
				var nodes []string
				for _, n := range status.Nodes {
					nodes = append(nodes, fmt.Sprintf("lease=%v answers=%v lag=%v", n.HasLease, n.Responding, n.Lag > 0))
				}
				if got := fmt.Sprint(status.Replicas, slices.Sorted(slices.Values(nodes))); got != want {
					return fmt.Errorf("got %s, want %s", got, want)
				}
				return nil
			})
		}
		const serving = "lease=true answers=true lag=false"
		await("map[identity:1 resource:2 token:1] [" + serving + " " + serving + "]")
		cluster.Resources[1].Stop()
		await("map[identity:1 resource:1 token:1] [" + serving + "]")
		node.Kill()
		b.Run("role", "grant", b.Name, "foo", "other")
		await("map[identity:1 token:1] [lease=false answers=false lag=true]")
	})

	t.Run("a newer database is refused", func(t *testing.T) {
		_, err := cluster.Connect(t, "public").Exec(t.Context(), `insert into portico_resource.schema_version (version_id, is_applied) values (9999, true)`)
		harness.Must(t, err)
		node.Launch()
		if status := node.WaitExit(); status != 1 {
			t.Errorf("exit status %d", status)
		}
		harness.WantText(t, node.Output(), "newer Portico")
	})
}
