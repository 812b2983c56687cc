package testenv

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"
)

// Main is a package's TestMain. It runs the tests, stops what they shared, and
// fails if any goroutine is left.
func Main(m *testing.M) {
	status := m.Run()
	for _, owner := range slices.Backward(owners.all) {
		for _, cleanup := range slices.Backward(owner.cleanups) {
			owner.run(cleanup)
		}
		if owner.failed {
			status = 1
		}
	}
	// A test that has failed may well have left something running.
	if status == 0 {
		if err := findLeaks(); err != nil {
			fmt.Fprintln(os.Stderr, "after the tests:", err)
			status = 1
		}
	}
	os.Exit(status)
}

// findLeaks gives goroutines time to end on a busy machine. It passes over those of
// the NATS server, which runs in this process and is not under test.
func findLeaks() error {
	isOurs := func(creator string) bool { return !strings.HasPrefix(creator, "github.com/nats-io/nats-server/") }
	for giveUp := time.Now().Add(10 * time.Second); ; {
		err := goleak.Find() // It waits a moment itself.
		if err == nil || !slices.ContainsFunc(strings.Split(err.Error(), "\ncreated by ")[1:], isOurs) {
			return nil
		}
		if time.Now().After(giveUp) {
			return err
		}
	}
}

// Shared is something that the first test to need it starts, and that Main stops.
type Shared[T any] struct {
	once  sync.Once
	value *T
}

// Get returns what start returned, which it calls once. The cleanups that start
// registers run after the last test.
func (s *Shared[T]) Get(tb testing.TB, start func(owner testing.TB) *T) *T {
	tb.Helper()
	s.once.Do(func() {
		owner := &suite{TB: tb}
		owner.run(func() { s.value = start(owner) })
		owners.Lock()
		defer owners.Unlock()
		owners.all = append(owners.all, owner)
	})
	if s.value == nil {
		tb.Fatal("what the tests share did not start")
	}
	return s.value
}

var owners struct {
	sync.Mutex
	all []*suite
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
	fmt.Fprintln(os.Stderr, "shared by the tests:", fmt.Sprintf(format, args...))
}

func (s *suite) Errorf(format string, args ...any) {
	s.failed = true
	s.Logf(format, args...)
}

func (s *suite) Fatalf(format string, args ...any) {
	s.Errorf(format, args...)
	runtime.Goexit()
}
