package harness

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

// NewProcess prepares a server process for the caller to give Args, Env and
// OpsURL. The test fails if its output holds one of the secrets.
func NewProcess(tb testing.TB, name string, secrets ...string) *Process {
	tb.Helper()
	p := newProcess(tb, name, testenv.Dir(tb))
	p.secrets = secrets
	return p
}
