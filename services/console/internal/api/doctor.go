package api

import (
	"fmt"
	"slices"
	"sync"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/ops/finding"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/console/internal/admin"
)

// serviceCheck is one call that `portico doctor` makes.
type serviceCheck struct {
	service string
	call    bus.Call[bus.None, contract.Checkup]
}

var serviceChecks = []serviceCheck{
	{"identity", contract.CheckIdentity},
	{"token", contract.CheckToken},
	{"resource", contract.CheckResource},
	{"identity", contract.CheckBackends},
}

func doctor(r request) error {
	replicas, err := bus.CountReplicas(r.Context(), r.conn)
	if err != nil {
		return err
	}
	checkups := make([]contract.Checkup, len(serviceChecks))
	var calls sync.WaitGroup
	for i, check := range serviceChecks {
		calls.Go(func() { checkups[i] = check.run(r, replicas[check.service]) })
	}
	findings := checkNodes(r, replicas)
	calls.Wait()

	var wanted, allowed int
	for i, checkup := range checkups {
		wanted += checkup.Connections * max(replicas[serviceChecks[i].service], 1)
		allowed = max(allowed, checkup.AllowedConnections)
		for _, f := range checkup.Findings {
			// Two services may report the same server.
			if !slices.Contains(findings, f) {
				findings = append(findings, f)
			}
		}
	}
	if allowed > 0 {
		findings = append(findings, judgeConnections(wanted, allowed))
	}
	slices.SortStableFunc(findings, finding.Compare)
	return respond(r, findings)
}

// run turns a call that fails into a finding.
func (c serviceCheck) run(r request, replicas int) contract.Checkup {
	checkup, err := c.call.Do(r.Context(), r.conn, bus.None{})
	switch {
	case err == nil:
	case replicas == 0:
		checkup.Findings = []client.Finding{finding.Services.Problem(fmt.Sprintf("No replica of the %s service answers.", c.service),
			finding.Do("Start `portico serve %s`, or read its log.", c.service))}
	default:
		checkup.Findings = []client.Finding{finding.Services.Problem(
			fmt.Sprintf("The %s service runs, but did not make its checks (%s).", c.service, admin.Failure(r.Request, err, r.log).Message),
			finding.Do("Read its log. If it is older than the console, finish the upgrade."))}
	}
	return checkup
}

func checkNodes(r request, replicas map[string]int) []client.Finding {
	status, err := contract.GetStatus.Do(r.Context(), r.conn, bus.None{})
	if err != nil {
		return []client.Finding{finding.Services.Problem(
			fmt.Sprintf("The nodes' leases cannot be read (%s).", admin.Failure(r.Request, err, r.log).Message), finding.Do("Read the identity service's log."))}
	}
	found := []client.Finding{finding.Services.OK("Replicas that answer: %d identity, %d token, %d resource.",
		replicas["identity"], replicas["token"], replicas["resource"])}
	for _, node := range status.Nodes {
		if node.HasLease && !node.Responding {
			found = append(found, finding.Services.Warning(
				fmt.Sprintf("The node %s holds a lease and is silent, so withdrawals wait for that lease to end.", node.Name),
				finding.Do("Check the node's link to NATS.")))
		}
	}
	return found
}

func judgeConnections(wanted, allowed int) client.Finding {
	if wanted <= allowed {
		return finding.Connections.OK("The replicas open at most %d of the %d connections that PostgreSQL allows.", wanted, allowed)
	}
	return finding.Connections.Warning(
		fmt.Sprintf("The replicas can open %d connections, and PostgreSQL allows %d.", wanted, allowed),
		finding.Do("Raise max_connections or the database's connection limit, or lower --connections and --auth-connections."))
}
