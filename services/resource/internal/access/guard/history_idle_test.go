package guard

import (
	"errors"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/feed"
)

func TestADroppedHistoryHidesNoChange(t *testing.T) {
	g := knowingGuard(t)
	if dropped := g.DropHistories(func(string) bool { return true }); dropped != 0 || admit(t.Context(), g, knownBearer, quiet) != nil {
		t.Fatalf("a backend in use lost its caller, with %d histories dropped", dropped)
	}
	caller := g.callerWith(contract.Authentication{Keys: []string{"own"}})
	watch := g.Watch(t.Context(), testBackend, caller, leaseUntil(time.Now().Add(time.Hour)))
	if dropped := g.DropHistories(func(string) bool { return false }); dropped != 1 || watch.Err() != nil {
		t.Fatalf("%d histories were dropped, and the watch has %v", dropped, watch.Err())
	}
	change := feed.Change{Seq: 1, BackendID: testBackend.ID, Type: feed.RoleRevoked, Keys: []string{"own"}}
	g.histories.Apply(change)
	g.watches.Apply(change)
	if !errors.Is(watch.Err(), ErrChanged) {
		t.Errorf("the watch missed the change: %v", watch.Err())
	}
	if caller.current(g.histories.of(testBackend.ID), time.Now(), time.Hour) {
		t.Error("the caller outlived a change that came while the backend had no history")
	}
}
