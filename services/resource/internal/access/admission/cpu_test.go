package admission

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/portico-api/portico/internal/settings"
)

func TestLargeResponsesTakeTheirShare(t *testing.T) {
	const pieces, work, bytes = 1000, time.Millisecond, 64 << 10
	const wait = time.Second / 2
	pauseFor := func(work time.Duration) time.Duration {
		return max(0, work*cpuParts/time.Duration(runtime.GOMAXPROCS(0))-work)
	}
	for name, c := range map[string]struct {
		caller string
		took   time.Duration
		want   time.Duration
	}{
		"beside another backend":    {"other", work, pieces * (work + pauseFor(work))},
		"beside its own callers":    {"large", work, pieces * work},
		"a long wait counts little": {"other", wait, pieces * (wait + pauseFor(bytes*maxPerByte))},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				gates, limits, began := new(Gates), settings.Stored{}.Values(), time.Now()
				for range pieces {
					caller := gates.Of(c.caller, c.caller)
					if err := caller.Enter(&limits, time.Now()); err != nil {
						t.Fatal(err)
					}
					caller.Leave()
					time.Sleep(c.took)
					gates.Of("large", "large").Pace(t.Context(), c.took, bytes)
				}
				if got := time.Since(began); got > c.want || got < c.want*99/100 {
					t.Errorf("the response took %s, want %s", got, c.want)
				}
			})
		})
	}
}
