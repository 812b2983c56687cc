package pages

import (
	"net/http"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/console/internal/view"
)

func deploysPage(r *request) error { return showDeploys(r, nil) }

func showDeploys(r *request, rollback *client.DeployResult) error {
	migrations, err := contract.ListMigrations.Do(r.Context(), r.conn, r.Backend)
	if err != nil {
		return err
	}
	return r.render(view.Deploys(r.Frame, migrations, rollback))
}

// rollBack shows the plan, unless the form confirms one.
func rollBack(r *request) error {
	rollback := client.Rollback{PlanID: r.Field("plan"), DryRun: r.Field("plan") == ""}
	result, err := contract.Rollback.Do(r.Context(), r.conn, contract.RollbackRequest{Backend: r.Backend, Rollback: rollback})
	switch {
	case err != nil:
		return err
	case result.Refused():
		r.status = http.StatusUnprocessableEntity
	case !rollback.DryRun:
		return r.done(r.Link("/resources"), "Rolled back the resources")
	}
	return showDeploys(r, &result)
}
