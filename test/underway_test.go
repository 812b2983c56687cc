package test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// gate holds a backend's auth queries after they have taken their snapshot: they
// then answer from before any change that is made meanwhile.
type gate struct {
	t    *testing.T
	conn *pgx.Conn
}

func newGate(t *testing.T, cluster *harness.Cluster, b *harness.Backend) gate {
	const wait = ` and (select pg_advisory_xact_lock_shared('usr'::regclass::oid::bigint)::text) = ''`
	b.Set("basic_query", basicQuery+wait)
	b.Set("bearer_query", bearerQuery+wait)
	return gate{t, cluster.Connect(t, b.Name)}
}

func (g gate) call(function string) {
	_, err := g.conn.Exec(g.t.Context(), "select "+function+"('usr'::regclass::oid::bigint)")
	harness.Must(g.t, err)
}

// hold sends the request, and returns once its auth query is held.
func (g gate) hold(request harness.Request) <-chan harness.Response {
	g.call("pg_advisory_lock")
	answer := send(g.t, request)
	harness.Eventually(g.t, func() error {
		var held bool
		err := g.conn.QueryRow(g.t.Context(),
			`select exists (select from pg_locks where locktype = 'advisory' and objid = 'usr'::regclass and not granted)`).Scan(&held)
		if err == nil && !held {
			return errors.New("no auth query has reached the gate")
		}
		return err
	})
	return answer
}

func (g gate) open() { g.call("pg_advisory_unlock") }

func send(t *testing.T, request harness.Request) <-chan harness.Response {
	answer := make(chan harness.Response, 1)
	go func() {
		response, err := request.Try(t.Context())
		if err != nil {
			response.Body = err.Error()
		}
		answer <- response
	}()
	return answer
}

func TestLoginUnderWay(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	gate := newGate(t, cluster, b)

	users := 0
	newUser := func() string {
		users++
		user := fmt.Sprint("user", users)
		b.AddUser(user, "secret", "baz")
		return user
	}
	for name, withdraw := range map[string]func(user string){
		"role":     func(user string) { b.Run("role", "revoke", b.Name, user, "baz") },
		"password": func(user string) { b.Run("user", "passwd", b.Name, user, "--password", "new") },
	} {
		for scheme, credentials := range map[string]func(user string) string{
			"Basic":  func(user string) string { return harness.Basic(user, "secret") },
			"Bearer": func(user string) string { return harness.Bearer(b.Token(user, "secret")) },
		} {
			t.Logf("%s withdrawn under a %s request", name, scheme)
			user := newUser()
			request := harness.Request{URL: b.URL(0, whoami), Auth: credentials(user)}
			before := gate.hold(request)
			withdraw(user)
			after := send(t, request)
			// Nothing tells from outside that the second request has joined the
			// first one's fetch. Too short a pause could only hide a fault.
			time.Sleep(200 * time.Millisecond)
			gate.open()
			if response := <-after; response.Status != 401 && response.Status != 403 {
				t.Errorf("a request that began after the change got %d: %s", response.Status, response.Body)
			}
			<-before
			b.Want(whoami, request.Auth, refused...)
		}

		t.Logf("%s withdrawn under a token request", name)
		user := newUser()
		before := gate.hold(b.TokenRequest(0, user, "secret"))
		withdraw(user)
		gate.open()
		switch response := <-before; response.Status {
		case 200:
			b.Want(whoami, harness.Bearer(harness.Decode[struct{ Token string }](t, response.Body).Token), refused...)
		case 401, 403:
		default:
			t.Errorf("the token request got %d: %s", response.Status, response.Body)
		}
	}
}
