package guard

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/feed"
)

// leaseUntil is a lease that is never renewed.
type leaseUntil time.Time

func (l leaseUntil) Left(now time.Time) time.Duration { return time.Time(l).Sub(now) }

func (g *Guard) callerWith(auth contract.Authentication) *Caller {
	return g.remember(lookup{history: g.histories.of(testBackend.ID)}, auth, contract.BackendAt{}, time.Now())
}

// A node confirms a change when its listeners have returned, so the watch must have ended by then.
func TestWatchEndsWhileTheChangeIsApplied(t *testing.T) {
	g, held := knowingGuard(t), leaseUntil(time.Now().Add(time.Hour))
	own := feed.Change{Seq: 1, BackendID: testBackend.ID, Type: feed.RoleRevoked, Keys: []string{"other", "own"}}
	for _, row := range []struct {
		name                    string
		change                  feed.Change
		endsGuarded, endsPublic bool
	}{
		{"the caller's role", own, true, false},
		{"another user's role", feed.Change{BackendID: testBackend.ID, Type: feed.RoleRevoked, Keys: []string{"other"}}, false, false},
		{"another backend", feed.Change{BackendID: "other", Type: feed.BackendSuspended, Keys: []string{"own"}}, false, false},
		{"a deploy", feed.Change{BackendID: testBackend.ID, Type: feed.ResourceDeployed}, true, true},
		{"a suspension", feed.Change{BackendID: testBackend.ID, Type: feed.BackendSuspended}, true, true},
	} {
		guarded := g.Watch(t.Context(), testBackend, g.callerWith(contract.Authentication{Keys: []string{"own"}}), held)
		public := g.Watch(t.Context(), testBackend, nil, held)
		g.watches.Apply(row.change)
		if (guarded.Context().Err() != nil) != row.endsGuarded || (public.Context().Err() != nil) != row.endsPublic {
			t.Errorf("%s: the guarded request has %v, the public request %v", row.name, guarded.Err(), public.Err())
		}
		g.watches.Reset()
		if !errors.Is(guarded.Err(), ErrChanged) || !errors.Is(public.Err(), ErrChanged) {
			t.Errorf("%s: a watch outlived missed changes", row.name)
		}
	}

	caller := g.callerWith(contract.Authentication{Keys: []string{"own"}})
	g.histories.Apply(own)
	if err := g.Watch(t.Context(), testBackend, caller, held).Err(); !errors.Is(err, ErrChanged) {
		t.Errorf("a change between the check and the watch: %v", err)
	}
}

func TestWatchWakesAnIdleRequest(t *testing.T) {
	g := knowingGuard(t)
	soon, late := time.Now().Add(50*time.Millisecond), time.Now().Add(time.Hour)
	for want, watch := range map[error]*Watch{
		ErrNoLease: g.Watch(t.Context(), testBackend, nil, leaseUntil(soon)),
		ErrChanged: g.Watch(t.Context(), testBackend, g.callerWith(contract.Authentication{Expires: soon}), leaseUntil(late)),
	} {
		<-watch.Context().Done()
		if got := context.Cause(watch.Context()); !errors.Is(got, want) || time.Now().Before(soon) {
			t.Errorf("ended with %v, %s after its time; want %v", got, time.Since(soon), want)
		}
	}
}
