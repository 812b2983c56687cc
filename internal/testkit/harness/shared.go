package harness

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"testing"
)

var shared struct {
	once    sync.Once
	cluster *Cluster
	owner   suite
}

// Shared returns the cluster for tests that inject no fault: three resource
// nodes, two identity and two token processes. Each test makes a backend of its
// own there. The package's TestMain must call Main.
func Shared(tb testing.TB) *Cluster {
	tb.Helper()
	shared.once.Do(func() {
		Binary(tb)
		shared.owner.TB = tb
		shared.owner.run(func() {
			shared.cluster = StartCluster(&shared.owner, ClusterConfig{Resources: 3, Identities: 2, Tokens: 2})
		})
	})
	if shared.cluster == nil {
		tb.Fatal("the shared cluster did not start")
	}
	tb.Cleanup(func() {
		for _, p := range shared.cluster.Processes() {
			p.inspect(tb)
		}
	})
	return shared.cluster
}

// Main runs the tests, stops the shared cluster, and exits.
func Main(m *testing.M) {
	status := m.Run()
	for _, cleanup := range slices.Backward(shared.owner.cleanups) {
		shared.owner.run(cleanup)
	}
	if shared.owner.failed {
		status = 1
	}
	os.Exit(status)
}

// suite stands in for a test, as the owner of what outlives any one test.
type suite struct {
	testing.TB
	cleanups []func()
	failed   bool
}

// run gives f a goroutine for Fatal to end.
func (*suite) run(f func()) {
	var done sync.WaitGroup
	done.Go(f)
	done.Wait()
}

func (*suite) Helper()                  {}
func (*suite) Context() context.Context { return context.Background() }
func (s *suite) Cleanup(f func())       { s.cleanups = append(s.cleanups, f) }
func (s *suite) Failed() bool           { return s.failed }
func (s *suite) Fatal(args ...any)      { s.Fatalf("%s", fmt.Sprint(args...)) }

func (*suite) Logf(format string, args ...any) {
	fmt.Fprintln(os.Stderr, "shared cluster:", fmt.Sprintf(format, args...))
}

func (s *suite) Errorf(format string, args ...any) {
	s.failed = true
	s.Logf(format, args...)
}

func (s *suite) Fatalf(format string, args ...any) {
	s.Errorf(format, args...)
	runtime.Goexit()
}
