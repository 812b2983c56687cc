package consoleaccounts

import (
	"context"
	"errors"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/ratelimit/throttle"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestReplicasShareTheLimitOnFailures(t *testing.T) {
	log := zap.NewNop()
	db, err := platformdb.Open(t.Context(), testenv.Postgres(t), platformdb.Service{Name: "identity", Migrations: os.DirFS("../../.."), Connections: 4}, log)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	newReplica := func() *throttle.Throttle { return throttle.New(throttle.InPostgres(db.Pool, log), log) }
	source := throttle.From(hashLane, netip.MustParseAddr("192.0.2.1"))

	// burst has each of three replicas try the name 15 times at once.
	burst := func(name string, outcome error) int64 {
		var tried atomic.Int64
		var tries sync.WaitGroup
		for range 3 {
			replica := newReplica()
			for range 15 {
				tries.Go(func() {
					_ = replica.Try(t.Context(), source, name, failureLimits, func(context.Context) error {
						tried.Add(1)
						return outcome
					})
				})
			}
		}
		tries.Wait()
		return tried.Load()
	}
	if tried := burst("guessed", errWrongPassword); tried != failureLimits.PerUser {
		t.Errorf("%d of 45 guesses were tried, want %d", tried, failureLimits.PerUser)
	}
	if tried := burst("right", nil); tried != 45 {
		t.Errorf("%d of 45 right passwords were tried", tried)
	}
	if err := newReplica().Try(t.Context(), source, "guessed", failureLimits, func(context.Context) error { return nil }); !errors.Is(err, fault.Throttled) {
		t.Errorf("on a replica that has just started: %v", err)
	}
}
