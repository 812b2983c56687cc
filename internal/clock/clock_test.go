package clock_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/portico-api/portico/internal/clock"
)

func TestMovableRunsAheadOfTheSystem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var movable clock.Movable
		system, moved := clock.From(t.Context()), clock.From(clock.With(t.Context(), &movable))
		start := time.Now()
		movable.Advance(time.Hour)
		time.Sleep(time.Second)
		movable.Advance(time.Minute)
		if got := system.Now().Sub(start); got != time.Second {
			t.Errorf("the system's clock went on by %v", got)
		}
		if got := moved.Now().Sub(start); got != time.Hour+time.Minute+time.Second {
			t.Errorf("the moved clock went on by %v", got)
		}
	})
}
