package admission

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/settings"
)

func TestRate(t *testing.T) {
	gate, limits, now := new(Gates).Of("id", "b"), settings.Stored{"rate_limit": "10"}.Values(), time.Now()
	admitted := func(at time.Time) (n int) {
		for range 100 {
			if gate.Enter(&limits, at) == nil {
				n++
				gate.Leave()
			}
		}
		return n
	}
	if burst, later := admitted(now), admitted(now.Add(time.Second/2)); burst != 10 || later != 5 {
		t.Errorf("admitted %d at once and %d half a second later, want 10 and 5", burst, later)
	}
}

func TestMemoryIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gates, limits := new(Gates), settings.Stored{}.Values()
		noisy, quiet := gates.Of("1", "noisy"), gates.Of("2", "quiet")
		soon := func() context.Context {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			t.Cleanup(cancel)
			return ctx
		}
		want := func(what string, err error, waits bool) {
			t.Helper()
			if errors.Is(err, fault.Timeout) != waits {
				t.Errorf("%s: got %v", what, err)
			}
		}

		for i := range fullBodies + 1 {
			_, err := noisy.ReserveBody(soon(), &limits, -1)
			want("a body of unknown length", err, i == fullBodies)
		}
		_, err := noisy.ReserveBody(soon(), &limits, smallBytes)
		want("a small body", err, false)
		_, err = quiet.ReserveBody(soon(), &limits, limits.MaxBodyBytes)
		want("another backend's body", err, false)

		for i := range largeResults + 1 {
			_, err := noisy.ReserveResult(soon())
			want("a large result", err, i == largeResults)
		}
		_, err = quiet.ReserveResult(soon())
		want("another backend's large result", err, false)

		read := make(chan struct{})
		for range fullAnswers + 1 {
			go noisy.Send(int(limits.MaxResultBytes), func() { <-read })
		}
		synctest.Wait()
		want("a query behind slow readers", noisy.AwaitReaders(soon(), &limits), true)
		want("another backend's query", quiet.AwaitReaders(soon(), &limits), false)
		time.AfterFunc(time.Millisecond, func() { close(read) })
		want("a query once they have read", noisy.AwaitReaders(soon(), &limits), false)
	})
}
