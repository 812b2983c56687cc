package feed

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/portico-api/portico/internal/ops/telemetry"
)

var (
	positionGauge = promauto.NewGauge(prometheus.GaugeOpts{Name: "portico_feed_position", Help: "The last change that this process has applied."})
	resets        = promauto.NewCounter(prometheus.CounterOpts{Name: "portico_feed_resets_total", Help: "Times that caches were started afresh."})
	waitSeconds   = promauto.NewHistogram(prometheus.HistogramOpts{
		Name: "portico_change_confirm_seconds", Help: "Time until every node had a change.", Buckets: telemetry.Latencies,
	})
	// A vector without labels, so that only a process with a lease reports one.
	leaseHeld   = promauto.NewGaugeVec(prometheus.GaugeOpts{Name: "portico_lease_held", Help: "1 while this node may serve."}, nil)
	leaseLosses = promauto.NewCounter(prometheus.CounterOpts{Name: "portico_lease_losses_total", Help: "Times that this node's lease ran out."})
)
