package api

import (
	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/console/internal/admin"
)

var statusRoutes = []route{
	{"GET /status", operator, status},
	{"GET /doctor", operator, doctor},
	{"GET /usage", anyone, usage},
	{"POST /backends/{backend}/suspend", operator, suspension(true)},
	{"POST /backends/{backend}/resume", operator, suspension(false)},
}

func status(r request) error {
	status, err := contract.GetStatus.Do(r.Context(), r.conn, bus.None{})
	if err != nil {
		return err
	}
	if status.Replicas, err = bus.CountReplicas(r.Context(), r.conn); err != nil {
		return err
	}
	// An older identity service does not know this call, and the rest is still worth having.
	status.Problems, _ = contract.CheckDatabase.Do(r.Context(), r.conn, bus.None{})
	return respond(r, status)
}

func usage(r request) error {
	page, err := r.page()
	if err != nil {
		return err
	}
	wanted, filter := r.query("backend"), contract.BackendFilter{Page: page}
	unknown := fault.New(fault.NotFound, "You manage no backend %q", wanted)
	if wanted != "" {
		if !contract.IsBackendName(wanted) {
			return unknown
		}
		filter = contract.BackendFilter{Names: []string{wanted}}
	}
	backends, err := admin.Backends(r.Context(), r.conn, r.principal, filter)
	if err != nil {
		return err
	}
	if wanted != "" && len(backends) == 0 {
		return unknown
	}
	usages := make([]client.Usage, len(backends))
	for i, b := range backends {
		usages[i] = client.Usage{Backend: b.Name, Suspended: b.Suspended}
	}
	return forward(contract.GetUsage, func(request) []client.Usage { return usages })(r)
}

func suspension(suspended bool) func(request) error {
	return forward(contract.Suspend, func(r request) contract.Suspension {
		return contract.Suspension{Backend: r.backend(), Suspended: suspended}
	})
}
