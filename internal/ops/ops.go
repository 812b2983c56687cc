// Package ops is the ops port: whether the process lives, whether its services
// are ready, and its metrics.
package ops

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/portico-api/portico/internal/retry"
)

// Readiness is whether a process's services are ready.
type Readiness struct {
	services []string
	mu       sync.Mutex
	probes   map[string]func() bool
}

// NewReadiness starts with none of the services ready.
func NewReadiness(services []string) *Readiness {
	return &Readiness{services: services, probes: map[string]func() bool{}}
}

// Add takes the probe of a service that has started.
func (r *Readiness) Add(service string, ready func() bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.probes[service] = ready
}

// Wait returns once all services are ready, or with ctx's error.
func (r *Readiness) Wait(ctx context.Context) (err error) {
	for err == nil && len(r.missing()) > 0 {
		err = retry.Sleep(ctx, 10*time.Millisecond)
	}
	return err
}

func (r *Readiness) missing() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.services), func(service string) bool {
		ready := r.probes[service]
		return ready != nil && ready()
	})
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
