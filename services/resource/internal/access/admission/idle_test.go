package admission

import (
	"testing"
	"time"

	"github.com/portico-api/portico/internal/idle"
	"github.com/portico-api/portico/internal/settings"
)

func TestAGateStaysUntilItsBackendIsIdle(t *testing.T) {
	var gates Gates
	now, limits := time.Now(), settings.Stored{}.Values()
	enter := func(id string) *Gate {
		gate := gates.Of(id, id)
		if err := gate.Enter(&limits, now); err != nil {
			t.Fatal(err)
		}
		return gate
	}
	enter("running")
	for _, id := range []string{"idle", "recorded", "unrecorded"} {
		enter(id).Leave()
	}
	gates.TakeTraffic()
	gates.DropIdle(now)
	enter("recorded").Leave()
	gates.TakeTraffic()
	enter("unrecorded").Leave()
	gates.DropIdle(now.Add(idle.After))
	for id, want := range map[string]bool{"running": true, "recorded": true, "unrecorded": true, "idle": false} {
		if gates.Has(id) != want {
			t.Errorf("%s: want the gate kept: %t", id, want)
		}
	}
}
