// Package deploy checks and stores a backend's resource files and applies its
// migrations, all in one transaction.
package deploy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/catalog"
	"github.com/portico-api/portico/services/resource/internal/manage/migration"
	"github.com/portico-api/portico/services/resource/internal/manage/sqlscript"
	"github.com/portico-api/portico/services/resource/internal/manage/staging"
	"github.com/portico-api/portico/services/resource/internal/rest/engine"
)

const maxFiles = 2000

// Service answers the calls about resource files.
type Service struct {
	db      *pgxpool.Pool
	catalog *catalog.Catalog
}

// New returns the service.
func New(db *pgxpool.Pool, backends *catalog.Catalog) *Service {
	return &Service{db: db, catalog: backends}
}

// Register answers the calls.
func (s *Service) Register(server *bus.Server) {
	contract.Deploy.Handle(server, s.deploy)
	contract.ListResources.Handle(server, s.list)
	contract.GetResource.Handle(server, s.get)
	contract.SetResourceAuth.Handle(server, s.setAuth)
	contract.MatchRoute.Handle(server, s.match)
	contract.DeleteResource.Handle(server, s.delete)
	contract.PurgeResources.Handle(server, s.purge)
}

func (s *Service) deploy(ctx context.Context, request contract.DeployRequest) (client.DeployResult, error) {
	return s.deployChecked(ctx, request, (*bundle).checkEncodings)
}

// deployChecked deploys the files, unless they or one of the further checks find an error.
func (s *Service) deployChecked(ctx context.Context, request contract.DeployRequest, checks ...func(*bundle)) (client.DeployResult, error) {
	if len(request.Files) == 0 || len(request.Files) > maxFiles {
		return client.DeployResult{}, fault.New(fault.Invalid, "A deploy has 1 to %d files", maxFiles)
	}
	backend, err := s.catalog.FindActive(ctx, request.Backend)
	if err != nil {
		return client.DeployResult{}, err
	}
	old, err := s.compiled(ctx, backend)
	history, historyErr := s.history(ctx, backend.ID)
	if err := cmp.Or(err, historyErr); err != nil {
		return client.DeployResult{}, err
	}
	b := read(request.Files, backend.Name, history)
	for _, check := range checks {
		check(b)
	}
	staying := b.checkSet(old)

	// Files with errors do not stop the others from being checked against the schema.
	id, err := staging.Stage(ctx, s.db, backend.ID, b.files())
	if err != nil {
		return client.DeployResult{}, err
	}
	defer staging.Discard(ctx, s.db, id)
	var result client.DeployResult
	err = sqlscript.Session(ctx, &backend.DB, func(conn *pgx.Conn) error {
		known, err := b.faultsBefore(ctx, conn, backend.Name, request.DryRun)
		if err != nil {
			return err
		}
		tx, err := conn.Begin(ctx)
		if err != nil {
			return err
		}
		if result.Migrations, err = b.apply(ctx, conn, id, staying); err != nil {
			return err
		}
		if n := len(result.Migrations); n > 0 && !b.refused() {
			if err := b.keepWatches(ctx, conn, backend.Name, result.Migrations[n-1], known); err != nil {
				return err
			}
		}
		// The transaction now holds the backend's deploy lock, so what is found here stays so.
		if err := s.checkRevisions(ctx, backend.ID, request.Files, b); err != nil {
			return errors.Join(err, tx.Rollback(ctx))
		}
		if b.refused() || request.DryRun {
			return tx.Rollback(ctx)
		}
		err = tx.Commit(ctx)
		if err != nil && conn.IsClosed() {
			return fault.Wrap(err, fault.Unavailable, "The connection to PostgreSQL was lost, and the deploy may or may not have been made; repeat it")
		}
		return err
	})
	if b.refused() {
		return client.DeployResult{Problems: b.sortedProblems()}, err
	}
	for _, r := range b.resources {
		result.Resources = append(result.Resources, describe(r.Resource, time.Now()))
	}
	result.Problems = b.sortedProblems()
	return result, err
}

func (s *Service) compiled(ctx context.Context, backend catalog.Backend) (resources []*dialect.Resource, err error) {
	deployed, err := s.catalog.Deployed(ctx, backend)
	for _, d := range deployed {
		resources = append(resources, d.Resource)
	}
	return resources, err
}

func (s *Service) history(ctx context.Context, backendID string) (migration.History, error) {
	history := migration.History{}
	var name string
	var digest []byte
	rows, _ := s.db.Query(ctx, `select name, digest from migration where backend_id = $1`, backendID)
	_, err := pgx.ForEachRow(rows, []any{&name, &digest}, func() error { history[name] = slices.Clone(digest); return nil })
	return history, err
}

func (b *bundle) files() (files []staging.File) {
	staged := map[[2]string]bool{}
	for _, r := range b.resources {
		// A second file of one name and version is an error that checkSet has reported.
		if key := [2]string{r.Name, r.Version}; !staged[key] {
			staged[key] = true
			files = append(files, staging.File{Name: r.Name, Version: &r.Version, FileName: baseName(r.File), Content: r.content})
		}
	}
	for _, m := range b.migrations {
		file := staging.Migration(m.Name, m.Digest)
		file.Replaces = m.Replaces
		files = append(files, file)
	}
	return files
}

// apply runs inside the deploy's transaction, and returns the migrations that it ran.
func (b *bundle) apply(ctx context.Context, conn *pgx.Conn, id string, staying []*dialect.Resource) (applied []string, err error) {
	if id == "" {
		return nil, nil
	}
	edited := map[string]bool{} // of the migrations that are new or edited
	var name string
	var isEdited bool
	rows, _ := conn.Query(ctx, `select * from portico.take_deploy($1)`, id)
	if _, err := pgx.ForEachRow(rows, []any{&name, &isEdited}, func() error { edited[name] = isEdited; return nil }); err != nil {
		return nil, fmt.Errorf("take the staged files: %w", err)
	}
	for _, m := range b.migrations {
		switch isEdited, due := edited[m.Name]; {
		case len(m.Statements) == 0:
		case isEdited:
			b.refuse(m.File, 0, "another deploy has just applied this migration with another text")
		case due:
			// Once a statement has failed, the transaction can check nothing more.
			if ok, err := b.migrate(ctx, conn, m); !ok {
				return nil, err
			}
			applied = append(applied, m.Name)
		}
	}
	if len(applied) == 0 {
		staying = nil
	}
	return applied, b.verify(ctx, conn, staying)
}

func (b *bundle) migrate(ctx context.Context, conn *pgx.Conn, m migration.Migration) (ok bool, err error) {
	err = m.Run(ctx, conn.PgConn())
	if failed, refused := errors.AsType[*client.SQLError](err); refused {
		b.refuse(m.File, failed.Line, failed.Message)
		return false, nil
	}
	return err == nil, err
}

// verify checks the new resources against the schema, and warns of those that
// stay deployed and no longer fit it.
func (b *bundle) verify(ctx context.Context, conn *pgx.Conn, staying []*dialect.Resource) error {
	for _, r := range b.resources {
		problems, err := engine.Verify(ctx, conn, r.Resource)
		if err != nil {
			return err
		}
		b.report(problems)
	}
	for _, r := range staying {
		problems, err := engine.Verify(ctx, conn, r)
		if err != nil {
			return err
		}
		for i := range problems {
			problems[i].Warning, problems[i].Message = true, "in the version that is deployed: "+problems[i].Message
		}
		b.report(problems)
	}
	return nil
}
