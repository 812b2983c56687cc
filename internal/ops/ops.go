// Package ops is the ops port: whether the process lives, whether its services
// are ready, and its metrics.
package ops

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Readiness is which of a process's services are not ready.
type Readiness struct {
	mu      sync.Mutex
	waiting map[string]bool
	first   chan struct{}
	reached sync.Once
}

// NewReadiness starts with none of the services ready.
func NewReadiness(services []string) *Readiness {
	r := &Readiness{waiting: map[string]bool{}, first: make(chan struct{})}
	for _, service := range services {
		r.waiting[service] = true
	}
	return r
}

// Reporter returns the function by which one service says whether it is ready.
func (r *Readiness) Reporter(service string) func(ready bool) {
	return func(ready bool) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if !ready {
			r.waiting[service] = true
		} else if delete(r.waiting, service); len(r.waiting) == 0 {
			r.reached.Do(func() { close(r.first) })
		}
	}
}

// Reached is closed when all services are ready for the first time.
func (r *Readiness) Reached() <-chan struct{} { return r.first }

func (r *Readiness) missing() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Sorted(maps.Keys(r.waiting))
}

// Handler serves the port. The process is not ready once running has ended.
func Handler(running context.Context, readiness *Readiness) http.Handler {
	mux := http.NewServeMux()
	// Restarting cures no outage of PostgreSQL, Redis or NATS, so none counts here.
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		switch missing := readiness.missing(); {
		case running.Err() != nil:
			http.Error(w, "stopping", http.StatusServiceUnavailable)
		case len(missing) > 0:
			http.Error(w, "not ready: "+strings.Join(missing, ", "), http.StatusServiceUnavailable)
		default:
			_, _ = fmt.Fprintln(w, "ready")
		}
	})
	mux.Handle("GET /metrics", promhttp.Handler())
	return mux
}
