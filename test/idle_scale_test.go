package test

import (
	"flag"
	"fmt"
	"net/http"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/portico-api/portico/internal/idle"
	"github.com/portico-api/portico/internal/testkit/harness"
)

var idleBackends = flag.Int("scale.idle", 0, "how many backends BenchmarkScaleIdle lets go idle; without it, -scale.backends")

// BenchmarkScaleIdle compares the memory of two installations whose backends were each
// used once and have gone idle. The second has ten times as many. `make scale` runs it.
func BenchmarkScaleIdle(b *testing.B) {
	most := *idleBackends
	if most == 0 {
		most = *scaleBackends
	}
	// The smaller is set up first, so that the larger does not have longer to shrink.
	small, large := usedOnce(b, most/10), usedOnce(b, most)
	time.Sleep(idle.After + 4*idle.SweepEvery) // A process's clock cannot be moved.
	for _, f := range []*fleet{small, large} {
		f.reportMemory(fmt.Sprintf("with %d idle backends", len(f.tokens)))
	}
	fmt.Printf("Identity's memory with %d idle backends is %.2f times that with %d.\n", most,
		float64(large.memory(large.cluster.Identities...))/float64(small.memory(small.cluster.Identities...)), most/10)
	harness.Must(b, large.call(b.Context(), most-1))
}

func usedOnce(b *testing.B, backends int) *fleet {
	b.Helper()
	f := &fleet{B: b, cluster: harness.StartCluster(b, harness.ClusterConfig{}), tokens: make([]string, backends), http: new(http.Client)}
	f.admin = adminClient(b, f.cluster.Installation)
	var group errgroup.Group
	group.SetLimit(4)
	for i := range backends {
		group.Go(func() error {
			if _, err := f.admin.CreateBackend(b.Context(), fleetName(i)); err != nil {
				return err
			}
			return f.fill(i)
		})
	}
	harness.Must(b, group.Wait())
	f.reportMemory(fmt.Sprintf("with %d backends used once", backends))
	return f
}
