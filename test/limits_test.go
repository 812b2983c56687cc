package test

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/client"
)

const sleepy = "/v1.0/sleep"

// sleepers starts n requests that sleep in PostgreSQL, and returns what ends them.
func sleepers(t *testing.T, b *harness.Backend, n int) (leave func()) {
	b.Deploy(harness.Files{"sleep.xml": selecting(`select pg_sleep(600)`)})
	ctx, cancel := context.WithCancel(t.Context())
	var callers sync.WaitGroup
	for range n {
		callers.Go(func() { _, _ = harness.Request{URL: b.URL(0, sleepy)}.Try(ctx) })
	}
	leave = func() { cancel(); callers.Wait() }
	t.Cleanup(leave)
	return leave
}

func TestSlowNeighbour(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	slow, other := cluster.NewBackend(t), cluster.NewBackend(t)
	other.Deploy(harness.Files{"one.xml": selecting(`select 1`)})
	leave := sleepers(t, slow, 30)
	// Half of a node's connections, and no more.
	awaitSleepers(t, cluster, slow, 9)
	other.Want("/v1.0/one", "", 200)
	leave()
	awaitSleepers(t, cluster, slow, 0)

	slow.Set("query_timeout", "200ms")
	wantFault(t, harness.Request{URL: slow.URL(0, sleepy)}.Want(t, 504))
	awaitSleepers(t, cluster, slow, 0)
}

func TestBackendLimits(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := cluster.NewBackend(t)
	b.Deploy(harness.Files{
		"endless.xml": selecting(`select generate_series(1, 1e15::bigint)`),
		"echo.xml":    resource("", `<Request method="POST"><Text>$a</Text></Request>`),
	})
	echo := harness.Request{URL: b.URL(0, "/v1.0/echo"), Form: form(t, "a=b")}

	b.Set("max_result_bytes", "64KiB")
	harness.WantText(t, harness.Request{URL: b.URL(0, "/v1.0/endless")}.Want(t, 500).Body, "65536")

	// The answer comes although the body never does.
	conn, err := net.Dial("tcp", strings.TrimPrefix(b.Nodes[0], "http://"))
	harness.Must(t, err)
	defer conn.Close()
	_, err = fmt.Fprintf(conn, "POST /%s/v1.0/echo HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nContent-Length: 1000000000\r\n\r\n", b.Name)
	harness.Must(t, err)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	harness.Must(t, err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusRequestEntityTooLarge {
		t.Errorf("an oversized body got %s", response.Status)
	}

	b.Set("max_concurrency", "2")
	leave := sleepers(t, b, 2)
	awaitSleepers(t, cluster, b, 2)
	if refused := echo.Want(t, 429); refused.Header.Get("Retry-After") == "" || !strings.Contains(refused.Body, "max_concurrency") {
		t.Errorf("got %+v", refused)
	}
	leave()
	awaitSleepers(t, cluster, b, 0)
	echo.Want(t, 200)

	b.Set("rate_limit", "1")
	harness.Eventually(t, func() error {
		_, err := echo.Try(t.Context(), 429)
		return err
	})

	owner := &harness.Installation{AdminURL: b.AdminURL, AdminKey: strings.TrimSpace(b.Run("api-key", "create", "--backend", b.Name))}
	for key, higher := range map[string]string{"rate_limit": "0", "max_concurrency": "3", "query_timeout": "1m", "max_result_bytes": "1MiB", "max_body_bytes": "2MiB"} {
		wantFailure(t, owner.Command("config", "set", b.Name, key, higher), "Only the operator")
	}
	owner.Command("config", "set", b.Name, "query_timeout", "1s").Run(t)
}

func TestSuspendAndUsage(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	b.SQL(`create table big as select generate_series(1, 50000)`)
	foo := logIn(b, "foo", "bar")
	sleepers(t, b, 1)
	awaitSleepers(t, cluster, b, 1)

	b.Run("backend", "suspend", b.Name)
	foo.want(b, 503)
	awaitSleepers(t, cluster, b, 0)
	wantFailure(t, b.Command("sql", b.Name, "-c", "select 1"), "suspended")
	b.Run("backend", "repair", b.Name)
	harness.WantText(t, b.TokenRequest(1, "foo", "bar").Want(t, 503).Body, "suspended")

	// Each node reports on its own, within seconds.
	harness.Eventually(t, func() error {
		u := harness.Decode[[]client.Usage](t, b.Run("backend", "usage", b.Name, "--json"))[0]
		if !u.Suspended || u.SizeBytes < 1<<20 || u.Requests != 8 || u.AnswerBytes != int64(6*len(`{"uid":"1"}`)) {
			return fmt.Errorf("got %+v", u)
		}
		return nil
	})
	b.Run("backend", "resume", b.Name)
	foo.want(b, 200)
}

func TestDeletingUnderLoadLeavesNothing(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	role := roleOf(t, cluster, b)
	id := strings.TrimPrefix(role, "portico_b_")
	b.SQL(`select lo_create(0); alter default privileges grant select on tables to public`)
	b.Run("property", "set", b.Name, "key", "value")
	b.Run("api-key", "create", "--backend", b.Name)
	foo := logIn(b, "foo", "bar")
	b.Run("token", "revoke", b.Name, "--jti", harness.JTI(t, b.Token("foo", "bar")))
	wantLogin(t, b, "foo", "wrong", 401)
	sleepers(t, b, 3)
	awaitSleepers(t, cluster, b, 3)

	ctx, stop := context.WithCancel(t.Context())
	var load sync.WaitGroup
	load.Go(func() {
		for ctx.Err() == nil {
			if _, err := (harness.Request{URL: b.URL(1, whoami), Auth: foo.bearer}).Try(t.Context(), 200, 404); err != nil {
				t.Error(err)
				return
			}
		}
	})
	b.Run("backend", "delete", b.Name, "--yes")
	stop()
	load.Wait()

	// The id is kept for a minute, until stragglers have ended. Do not wait that out.
	conn := cluster.Connect(t, "public")
	_, err := conn.Exec(t.Context(), `update portico_identity.backend set deleted_at = deleted_at - interval '1 hour' where id = $1`, id)
	harness.Must(t, err)
	tables := scalar[[]string](t, cluster, "public", `select array_agg(schemaname || '.' || tablename) from pg_tables where schemaname like 'portico%'`)
	lists := redis.NewClient(&redis.Options{Addr: cluster.Redis.Addr})
	defer lists.Close()
	harness.Eventually(t, func() error {
		for _, table := range append(tables, "pg_roles") {
			var left int
			if err := conn.QueryRow(t.Context(), `select count(*) from `+table+` t where strpos(t::text, $1) > 0`, id).Scan(&left); err != nil || left > 0 {
				return fmt.Errorf("%d rows are left in %s: %w", left, table, err)
			}
		}
		if keys := lists.Keys(t.Context(), "*"+id+"*").Val(); len(keys) > 0 {
			return fmt.Errorf("left in Redis: %v", keys)
		}
		return nil
	})
	if scalar[bool](t, cluster, "public", `select to_regnamespace($1) is not null`, b.Name) {
		t.Error("the schema is left")
	}
}
