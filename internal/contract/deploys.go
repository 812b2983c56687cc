package contract

import (
	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
)

// RollbackRequest asks to undo the latest change to a backend's resources.
type RollbackRequest struct {
	Backend string `json:"backend"`
	client.Rollback
}

// Calls about deploys that the first release does not answer.
var (
	// DeployPlanned is Deploy on a subject of its own, since a replica that knows
	// no plans would ignore the fields that prune, hold and confirm. Of the
	// manifest, it applies the properties.
	DeployPlanned = Mutation[DeployRequest, client.DeployResult]{bus.Call[DeployRequest, client.DeployResult]{Name: "resource.deploy.planned", Timeout: scriptTimeout}}
	Rollback      = Mutation[RollbackRequest, client.DeployResult]{bus.Call[RollbackRequest, client.DeployResult]{Name: "resource.rollback", Timeout: scriptTimeout}}
	// ListMigrations takes a backend's name.
	ListMigrations = bus.Call[string, []client.Migration]{Name: "resource.migration.list"}
	// UnlistRole undoes CreateRole. Unlike DeleteRole, it takes the role from nobody.
	UnlistRole = mutation[RoleRef, bus.None]("identity.role.unlist")
)

// ErrPlanChanged refuses a deploy whose plan is not the one that was confirmed.
var ErrPlanChanged = fault.New(fault.Conflict, "The backend or the files have changed since the plan was made, so nothing was changed; deploy again to see the new plan")
