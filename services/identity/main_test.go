package identity_test

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

func TestMain(m *testing.M) { stack.Main(m) }

// whoami is the path of a resource that needs role baz, and answers with $uid.
const whoami = "/v1.0/whoami"

// newBackend returns a backend with whoami, and user foo, who has password bar and role baz.
func newBackend(t *testing.T, s *stack.Stack) *harness.Backend {
	t.Helper()
	b := s.NewBackend(t)
	b.Deploy(harness.Files{"whoami.xml": `<Resource v="1.0" auth="baz"><Request method="GET"><Text id="uid">$uid</Text></Request></Resource>`})
	b.AddUser("foo", "bar", "baz")
	return b
}

// login is the case of a request for whoami under Basic.
func login(name, user, password string, status int, code string) harness.Case {
	return harness.Case{Name: name, Path: whoami, Auth: harness.Basic(user, password), Status: status, Code: code}
}

// has is short for a Case's list of texts.
func has(texts ...string) []string { return texts }
