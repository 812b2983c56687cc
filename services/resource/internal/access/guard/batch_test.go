package guard

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
)

func TestMissesShareCallsAndKeepTheirOwnVerdicts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var sizes []int
		b := newBatcher(func(_ context.Context, backendID string, items []int) (outcomes contract.AuthOutcomes, _ error) {
			mu.Lock()
			sizes = append(sizes, len(items))
			mu.Unlock()
			time.Sleep(time.Minute)
			for _, item := range items {
				var refusal error
				if item%3 == 0 {
					refusal = fault.New(fault.Unauthenticated, "no")
				}
				outcomes = append(outcomes, contract.OutcomeOf(contract.Authentication{Proof: contract.Proof{Subject: backendID + strconv.Itoa(item)}}, refusal))
			}
			return outcomes, nil
		})
		began := time.Now()
		var callers sync.WaitGroup
		ask := func(backendID string, item int) {
			callers.Go(func() {
				auth, err := b.ask(t.Context(), backendID, item)
				if item%3 == 0 && !errors.Is(err, fault.Unauthenticated) || item%3 != 0 && auth.Subject != backendID+strconv.Itoa(item) {
					t.Errorf("item %d of %s got %q, %v", item, backendID, auth.Subject, err)
				}
			})
			synctest.Wait()
		}
		for item := range contract.MaxBatch + 4 {
			ask("a", item)
		}
		ask("b", 1)
		callers.Wait()

		if slices.Sort(sizes); !slices.Equal(sizes, []int{1, 1, 3, contract.MaxBatch}) {
			t.Errorf("the calls had %v items", sizes)
		}
		if took := time.Since(began); took != time.Minute+gatherFor {
			t.Errorf("with calls of a minute each, all were answered after %v", took)
		}
		if len(b.newest) > 0 {
			t.Errorf("left behind: %v", b.newest)
		}
	})
}

func TestMissingVerdictLetsNobodyIn(t *testing.T) {
	b := newBatcher(func(context.Context, string, []int) (contract.AuthOutcomes, error) { return nil, nil })
	if _, err := b.ask(t.Context(), "a", 1); !errors.Is(err, fault.Unavailable) {
		t.Errorf("got %v", err)
	}
}
