package api

import (
	"encoding/json"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/console/internal/admin"
)

// forwardRemoval is forward for taking a role away. It answers 204 either way,
// and says in a header that there was nothing to take.
func forwardRemoval[Request any](op contract.Operation[Request, contract.Removal], build func(request) Request) func(request) error {
	return func(r request) error {
		removal, err := op.Do(r.Context(), r.conn, build(r))
		if err != nil {
			return err
		}
		if removal.Absent {
			r.w.Header().Set("Portico-Absent", "true")
		}
		return respond(r, bus.None{})
	}
}

func deploy(r request) error {
	deployment, err := decode[client.Deployment](r)
	if err != nil {
		return err
	}
	result, err := admin.Deploy(r.Context(), r.conn, r.principal, r.backend(), deployment)
	if err != nil {
		return err
	}
	return respond(r, result)
}

func setResourceAuth(r request) error {
	body, err := decode[struct {
		Roles []string `json:"roles"`
	}](r)
	if err != nil {
		return err
	}
	if body.Roles == nil {
		return fault.New(fault.Invalid, `Name the roles; "roles": [] opens the resource to anyone`)
	}
	return forward(contract.SetResourceAuth, func(r request) contract.AuthChange {
		return contract.AuthChange{ResourceRef: r.resource(), Roles: body.Roles}
	})(r)
}

func explain(r request) error {
	question, err := decode[client.Question](r)
	if err != nil {
		return err
	}
	explanation, err := admin.Explain(r.Context(), r.conn, r.backend(), question)
	if err != nil {
		return err
	}
	return respond(r, explanation)
}

func readAudit(r request) error {
	filter, err := admin.AuditFilter(r.URL.Query())
	if err != nil {
		return err
	}
	return forward(contract.ReadAudit, func(r request) contract.AuditQuery {
		return contract.AuditQuery{Backend: r.backend(), AuditFilter: filter}
	})(r)
}

// importUpdate is one line of the answer to an import. The last has a Result or an Error.
type importUpdate struct {
	Progress *client.UserImportProgress `json:"progress,omitempty"`
	Result   *client.UserImportResult   `json:"result,omitempty"`
	Error    *client.Error              `json:"error,omitempty"`
}

// importUsers answers with one line of JSON for each step.
func importUsers(r request) error {
	file, err := decode[client.UserImport](r)
	if err != nil {
		return err
	}
	started := false
	send := func(update importUpdate) {
		started = true
		r.w.Header().Set("Content-Type", "application/x-ndjson")
		_ = json.NewEncoder(r.w).Encode(update) // a failed write means that the caller has gone
		admin.KeepWriting(r.w)
	}
	result, err := admin.ImportUsers(r.Context(), r.conn, r.backend(), file, func(p client.UserImportProgress) { send(importUpdate{Progress: &p}) })
	switch {
	case err == nil:
		send(importUpdate{Result: &result})
	case started:
		send(importUpdate{Error: r.lateError(err)})
	default:
		return err
	}
	return nil
}

func exportUsers(r request) error {
	return admin.ExportUsers(r.Context(), r.conn, r.w, contract.ExportQuery{Backend: r.backend(), Hashes: r.query("hashes") == "true"}, "")
}
