package pool

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/portico-api/portico/internal/ops/telemetry"
)

// Summed over the pools of a process.
var (
	budgetGauge = promauto.NewGauge(prometheus.GaugeOpts{Name: "portico_pool_budget", Help: "The most connections that backends may have."})
	openGauge   = promauto.NewGauge(prometheus.GaugeOpts{Name: "portico_pool_connections", Help: "Connections that backends have."})
	dials       = promauto.NewCounter(prometheus.CounterOpts{Name: "portico_pool_dials_total", Help: "Connections opened."})
	handovers   = promauto.NewCounter(prometheus.CounterOpts{
		Name: "portico_pool_handovers_total", Help: "Connections taken from one backend for another. Many mean that the budget is too small.",
	})
	waitSeconds = promauto.NewHistogram(prometheus.HistogramOpts{
		Name: "portico_pool_wait_seconds", Help: "Time waited by requests that found no idle connection.", Buckets: telemetry.Latencies,
	})
)
