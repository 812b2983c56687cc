// Package testenv gives tests real PostgreSQL, Redis and NATS servers.
//
// Postgres, Redis and NATS return a URL. StartPostgres, StartRedis and StartNATS
// return a server of the test's own, which it may stop and start: the address
// and the data stay. A server that is not installed fails the test. No process
// or file outlives the test binary, even one that panics or is killed.
package testenv

import (
	"os"
	"sync"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/dev/childproc"
	"github.com/portico-api/portico/internal/dev/localport"
)

// patience bounds every wait. It is generous because machines that run tests are busy.
const patience = 90 * time.Second

var scratchRoot = sync.OnceValues(func() (string, error) {
	dir, err := os.MkdirTemp("", "portico-test-")
	if err != nil {
		return "", err
	}
	if err := os.Chmod(dir, 0o711); err != nil { //nolint:gosec // Servers run as another user under root.
		return "", err
	}
	return dir, childproc.RemoveAtExit(dir)
})

// Dir returns a new folder that lasts as long as the test binary. Unlike
// TempDir, it is also removed when the binary is killed.
func Dir(tb testing.TB) string {
	tb.Helper()
	root, err := scratchRoot()
	must(tb, err)
	dir, err := os.MkdirTemp(root, "")
	must(tb, err)
	must(tb, os.Chmod(dir, 0o711)) //nolint:gosec // As the root above.
	return dir
}

// Addr returns a free loopback address, as host:port, that no other test in any
// process is given until this one ends.
func Addr(tb testing.TB) string {
	tb.Helper()
	return reserve(tb).Addr()
}

func reserve(tb testing.TB) *localport.Port {
	tb.Helper()
	port, err := localport.Reserve()
	must(tb, err)
	tb.Cleanup(port.Release)
	return port
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatalf("testenv: %v", err)
	}
}
