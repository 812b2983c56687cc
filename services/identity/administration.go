package identity

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5/pgxpool"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/ratelimit/throttle"
	"github.com/portico-api/portico/services/identity/internal/admin/consoleaccounts"
	"github.com/portico-api/portico/services/identity/internal/authenticate/hashing"
	"github.com/portico-api/portico/services/identity/internal/backends/backendsettings"
	"github.com/portico-api/portico/services/identity/internal/backends/registry"
	"github.com/portico-api/portico/services/identity/internal/changes/audit"
	"github.com/portico-api/portico/services/identity/internal/users"
)

// administration is the part of the service that the admin port calls.
type administration struct {
	db       *pgxpool.Pool
	backends *registry.Registry
	hasher   *hashing.Hasher
	signIns  *throttle.Throttle
	log      *zap.Logger
}

func (a administration) register(server *bus.Server) {
	people := users.New(a.backends, a.hasher)
	people.Register(server)
	roles := users.NewRoleList(a.db, people)
	roles.Register(server)
	contract.ListCreatedRoles.Handle(server, roles.Created)
	backendsettings.New(a.db, a.backends, a.hasher).Register(server)
	consoleaccounts.New(a.db, a.backends, a.hasher, a.signIns, a.log).Register(server)
	audit.New(a.db, a.backends).Register(server)
}

func (a administration) tidy(ctx context.Context) error {
	return errors.Join(consoleaccounts.Prune(ctx, a.db), audit.Prune(ctx, a.db))
}
