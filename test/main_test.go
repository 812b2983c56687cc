// Package test drives the built binary from outside, on real servers.
package test

import (
	"errors"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// whoami is the path of a resource that needs role baz, and answers with $uid.
const whoami = "/v1.0/whoami"

// resource returns a resource file. An empty role leaves it open.
func resource(role, requests string) string {
	if role != "" {
		role = ` auth="` + role + `"`
	}
	return `<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0"` + role + `>` + requests + `</Resource>`
}

func whoamiFor(role string) harness.Files {
	return harness.Files{"whoami.xml": resource(role, `<Request method="GET"><Text id="uid">$uid</Text></Request>`)}
}

// guardedBackend returns a new backend with whoami, and user foo, who has
// password bar and role baz.
func guardedBackend(t *testing.T, in *harness.Installation) *harness.Backend {
	t.Helper()
	b := in.NewBackend(t)
	b.Deploy(whoamiFor("baz"))
	b.AddUser("foo", "bar", "baz")
	return b
}

// caller is one user's Authorization headers.
type caller struct{ basic, bearer string }

// logIn returns a caller whom every node has just let in, under both schemes.
func logIn(b *harness.Backend, user, password string) caller {
	c := caller{harness.Basic(user, password), harness.Bearer(b.Token(user, password))}
	c.want(b, 200)
	return c
}

// want asks every node for whoami once under each scheme, with no second try.
func (c caller) want(b *harness.Backend, statuses ...int) {
	b.Want(whoami, c.bearer, statuses...)
	b.Want(whoami, c.basic, statuses...)
}

// await is want for what may take a moment.
func (c caller) await(b *harness.Backend, statuses ...int) {
	b.Await(whoami, c.bearer, statuses...)
	b.Await(whoami, c.basic, statuses...)
}

func wantUID(t *testing.T, body, want string) {
	t.Helper()
	if got := harness.Decode[struct{ UID string }](t, body).UID; got != want {
		t.Errorf("$uid is %q, want %q", got, want)
	}
}

// wantFault checks the body and the headers that go with an error's status.
func wantFault(t *testing.T, response harness.Response) {
	t.Helper()
	fault := harness.Decode[struct {
		Message string
		Status  int
	}](t, response.Body)
	if fault.Status != response.Status || fault.Message == "" {
		t.Errorf("status %d came with the body %s", response.Status, response.Body)
	}
	header := map[int]string{401: "WWW-Authenticate", 405: "Allow", 503: "Retry-After"}[response.Status]
	if header != "" && response.Header.Get(header) == "" {
		t.Errorf("status %d came without %s", response.Status, header)
	}
}

// allowFailedLogins lifts the throttle, for tests that send many wrong credentials.
func allowFailedLogins(b *harness.Backend) {
	b.Set("login_failures_per_user", "0")
	b.Set("login_failures_per_address", "0")
}

// succeeds runs an admin command that may fail.
func succeeds(tb testing.TB, b *harness.Backend, args ...string) error {
	if result := b.Command(args...).Try(tb); result.Status != 0 {
		return errors.New(result.String())
	}
	return nil
}
