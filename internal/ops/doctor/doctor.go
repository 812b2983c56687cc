// Package doctor holds the checks of servers that the services make for `portico doctor`.
package doctor

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/ops/finding"
	"github.com/portico-api/portico/internal/postgres/pool"
	"github.com/portico-api/portico/internal/redisclient"
	"github.com/portico-api/portico/pkg/client"
)

const (
	// checkTimeout leaves a silent server's check time to become a finding.
	checkTimeout = 8 * time.Second
	maxClockSkew = 2 * time.Second
)

// Service is what every service with a database has checked.
type Service struct {
	Name string
	DB   *pgxpool.Pool
	// Redis is nil for a service that has none.
	Redis redisclient.Client
	// MoreConnections counts those that the service opens to PostgreSQL outside DB and Backends.
	MoreConnections int
	// Backends is nil for a service that runs no backend's SQL.
	Backends *pool.Pool
	// BudgetFlag is the flag that sizes Backends.
	BudgetFlag string
}

// Check checks the service's clock, its Redis and its budget of connections.
func (s Service) Check(ctx context.Context, _ bus.None) (contract.Checkup, error) {
	findings := Run(ctx, finding.Clock, s.checkClock)
	if s.Redis != nil {
		findings = append(findings, Run(ctx, finding.Redis, func(ctx context.Context) ([]client.Finding, error) { return checkRedis(ctx, s.Redis) })...)
	}
	connections := int(s.DB.Config().MaxConns) + s.MoreConnections
	if s.Backends != nil {
		connections += s.Backends.Budget()
		findings = append(findings, s.judgeBudget(s.Backends.Budget(), s.Backends.Shortage())...)
	}
	return contract.Checkup{Findings: findings, Connections: connections}, nil
}

func (s Service) judgeBudget(budget, short int) []client.Finding {
	if short == 0 {
		return nil
	}
	return []client.Finding{finding.Connections.Warning(
		fmt.Sprintf("The %s service's budget of %d connections is too small: %d backends keep losing their connection to others.", s.Name, budget, short),
		finding.Do("Raise %s to about %d, with PostgreSQL's max_connections. Or, for backends that trust each other, set connection_mode to shared.", s.BudgetFlag, budget+short))}
}

// Run makes a check within a time limit. A check that cannot be made is a problem.
func Run(ctx context.Context, name finding.Check, check func(context.Context) ([]client.Finding, error)) []client.Finding {
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	findings, err := check(ctx)
	if err != nil {
		findings = append(findings, name.Problem(fmt.Sprintf("The check failed: %v.", err),
			finding.Do("See that the server runs, and that Portico has its address and password.")))
	}
	return findings
}

func (s Service) checkClock(ctx context.Context) ([]client.Finding, error) {
	var server time.Time
	before := time.Now()
	if err := s.DB.QueryRow(ctx, `select clock_timestamp()`).Scan(&server); err != nil {
		return nil, fmt.Errorf("the %s service cannot read PostgreSQL's clock: %w", s.Name, err)
	}
	return []client.Finding{judgeClock(s.Name, before, server, time.Now())}, nil
}

// judgeClock counts only the skew that the query's own duration cannot explain.
func judgeClock(service string, before, server, after time.Time) client.Finding {
	skew, direction := before.Sub(server), "ahead of"
	if skew < 0 {
		skew, direction = server.Sub(after), "behind"
	}
	if skew <= maxClockSkew {
		return finding.Clock.OK("The %s service's clock is within %v of PostgreSQL's.", service, maxClockSkew)
	}
	return finding.Clock.Warning(
		fmt.Sprintf("The %s service's clock is %v %s PostgreSQL's, so tokens can expire early or late.", service, skew.Round(time.Second), direction),
		finding.Do("Run NTP on both machines. Let it slew PostgreSQL's clock: a step forward ends leases early."))
}
