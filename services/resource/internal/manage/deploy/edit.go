package deploy

import (
	"context"
	"slices"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/rest/route"
)

// checkRevisions refuses a file that would overwrite a change which its author
// has not seen. It reads what is committed, and so not the deploy's own files.
func (s *Service) checkRevisions(ctx context.Context, backendID string, files []client.File, b *bundle) error {
	for _, r := range b.resources {
		expected := files[slices.IndexFunc(files, func(f client.File) bool { return f.Name == r.File })].Replaces
		if expected == "" {
			continue
		}
		// A file whose version is new may have been made from any other version.
		var unchanged bool
		if err := s.db.QueryRow(ctx, `
			select coalesce(bool_or(same) filter (where version = $3), $4 = $5 or bool_or(same), false)
			from (select version, encode(sha256(content), 'hex') = $4 as same from resource where backend_id = $1 and name = $2) r`,
			backendID, r.Name, r.Version, expected, client.NoRevision).Scan(&unchanged); err != nil {
			return err
		}
		if !unchanged {
			return fault.New(fault.Conflict, "Version %s of %s has been deployed, changed or removed by someone else; nothing was deployed", r.Version, r.Name)
		}
	}
	return nil
}

func (s *Service) setAuth(ctx context.Context, change contract.AuthChange) (outcome client.Outcome, err error) {
	file, err := s.get(ctx, change.ResourceRef)
	if err != nil {
		return outcome, err
	}
	file.Replaces = file.Revision()
	if file.Content, err = dialect.SetAuth(file.Content, change.Roles); err != nil {
		return outcome, fault.New(fault.Invalid, "Nothing was changed: %v", err)
	}
	j, err := s.newJob(ctx, contract.DeployRequest{Backend: change.Backend, Deployment: client.Deployment{Files: []client.File{file}}})
	if err != nil {
		return outcome, err
	}
	// A stored file can be guarded whatever its encoding, so that is not checked.
	result, err := s.run(ctx, j)
	for _, problem := range result.Problems {
		if !problem.Warning {
			return outcome, fault.New(fault.Conflict, "Nothing was changed, since the file no longer deploys: %v", problem)
		}
		outcome.Warnings = append(outcome.Warnings, problem.Message)
	}
	return outcome, err
}

// match reads the stored files, since a node's memory is current only under its lease.
func (s *Service) match(ctx context.Context, query contract.RouteQuery) (contract.Route, error) {
	backend, err := s.catalog.Find(ctx, query.Backend)
	if err != nil {
		return contract.Route{}, err
	}
	deployed, err := s.catalog.Deployed(ctx, backend)
	var resources []*dialect.Resource
	for _, d := range deployed {
		resources = append(resources, d.Resource)
	}
	match, found := route.NewTable(resources).Match(query.Method, query.Path)
	if !found {
		return contract.Route{}, err
	}
	return contract.Route{Resource: match.Resource.Name, Roles: match.Roles, Declared: match.Request != nil, Allow: match.Allow}, err
}
