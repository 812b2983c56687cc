package test

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// BenchmarkScaleNeighbour reports what a backend with 7 MB responses does to the latency of the others.
func BenchmarkScaleNeighbour(b *testing.B) {
	const rounds, phase, target = 7, 2 * time.Second, 3
	f := &fleet{
		B: b, cluster: harness.StartCluster(b, harness.ClusterConfig{Resources: 3}), tokens: make([]string, busyBackends+1),
		http: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 256}},
	}
	f.admin = adminClient(b, f.cluster.Installation)
	for i := range f.tokens {
		_, err := f.admin.CreateBackend(b.Context(), fleetName(i))
		harness.Must(b, err)
		harness.Must(b, f.fill(i))
	}
	large := f.neighbour("/v1.0/row?huge=1", func(int) string { return f.tokens[busyBackends] })
	f.busyLatencies(phase, large) // opens the connections

	fmt.Println("\n| round | requests, quiet | beside 7 MB responses | p99, quiet | beside 7 MB responses | ratio |\n| --- | --- | --- | --- | --- | --- |")
	ratios := make([]float64, rounds)
	for round := range ratios {
		f.busyLatencies(phase/4, nil) // lets the neighbour's last queries end
		quiet, beside := f.busyLatencies(phase, nil), f.busyLatencies(phase, large)
		ratios[round] = float64(quantile(beside, 0.99)) / float64(quantile(quiet, 0.99))
		fmt.Printf("| %d | %d | %d | %s | %s | %.2f |\n", round+1, len(quiet), len(beside), quantile(quiet, 0.99), quantile(beside, 0.99), ratios[round])
	}
	slices.Sort(ratios)
	fmt.Printf("\nThe others' p99 beside 7 MB responses is %.2f times the quiet p99 (%.2f–%.2f). The target is %d or less.\n",
		ratios[rounds/2], ratios[0], ratios[rounds-1], target)
}

// busyLatencies calls the busy backends for that long. noise may be nil.
func (f *fleet) busyLatencies(duration time.Duration, noise func(context.Context, *sync.WaitGroup)) []time.Duration {
	ctx, cancel := context.WithTimeout(f.Context(), duration)
	defer cancel()
	var callers sync.WaitGroup
	if noise != nil {
		noise(ctx, &callers)
	}
	each := make([][]time.Duration, scaleCallers)
	for caller := range each {
		callers.Go(func() {
			for n := caller; ctx.Err() == nil; n++ {
				began := time.Now()
				if err := f.call(f.Context(), n%busyBackends); err != nil {
					f.Error(err)
					return
				}
				each[caller] = append(each[caller], time.Since(began))
			}
		})
	}
	callers.Wait()
	return slices.Concat(each...)
}
