package idle_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/portico-api/portico/internal/clock"
	"github.com/portico-api/portico/internal/idle"
)

func TestOnlyWhatIsUnusedGoesIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var movable clock.Movable
		var used, unused idle.Mark
		verdicts := make(chan [2]bool)
		go idle.Sweep(clock.With(t.Context(), &movable), func(now time.Time) int {
			verdicts <- [2]bool{used.Idle(now), unused.Idle(now)}
			return 0
		})
		<-verdicts
		for _, step := range []struct {
			ahead time.Duration
			want  [2]bool
		}{{idle.After - time.Minute, [2]bool{}}, {time.Minute, [2]bool{false, true}}} {
			used.Touch()
			movable.Advance(step.ahead)
			if got := <-verdicts; got != step.want {
				t.Errorf("after %v more: got %v, want %v", step.ahead, got, step.want)
			}
		}
		if allocations := testing.AllocsPerRun(10, used.Touch); allocations != 0 {
			t.Errorf("Touch allocates %v times", allocations)
		}
	})
}
