package deploy

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/manage/migration"
	"github.com/portico-api/portico/services/resource/internal/manage/staging"
	"github.com/portico-api/portico/services/resource/internal/rest/engine"
)

func (b *bundle) files() (files []staging.File) {
	staged := map[identity]bool{}
	for _, r := range b.resources {
		// A second file of one name and version is an error that checkSet reports.
		if id := identityOf(r.Resource); !staged[id] {
			staged[id] = true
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

// take stores the staged files in conn's transaction. It returns the migrations
// that are due, each with whether it was applied with another text.
func take(ctx context.Context, conn *pgx.Conn, id string) (edited map[string]bool, err error) {
	edited = map[string]bool{}
	var name string
	var isEdited bool
	rows, _ := conn.Query(ctx, `select * from portico.take_deploy($1)`, id)
	if _, err := pgx.ForEachRow(rows, []any{&name, &isEdited}, func() error { edited[name] = isEdited; return nil }); err != nil {
		return nil, fmt.Errorf("take the staged files: %w", err)
	}
	return edited, nil
}

// sortOutDeployed decides, as take_deploy has, which resources go and which stay.
func (j *job) sortOutDeployed() {
	var kept []*dialect.Resource
	for _, old := range j.before.files {
		switch id := identityOf(old.Resource); {
		case slices.ContainsFunc(j.resources, func(r resourceFile) bool { return identityOf(r.Resource) == id }):
		case j.request.Prune || slices.Contains(j.undo.added, id):
			j.removed = append(j.removed, old)
		default:
			j.kept, kept = append(j.kept, old), append(kept, old.Resource)
		}
	}
	j.checkSet(kept)
}

// apply runs the migrations that are due, and checks the resources against the schema that they leave.
func (j *job) apply(ctx context.Context, conn *pgx.Conn, edited map[string]bool) error {
	for _, m := range j.migrations {
		switch isEdited, due := edited[m.Name]; {
		case len(m.Statements) == 0:
		case isEdited:
			j.refuse(m.File, 0, "another deploy has just applied this migration with another text")
		case due:
			// Once a statement has failed, the transaction can check nothing more.
			if ok, err := j.migrate(ctx, conn, m); !ok {
				return err
			}
			j.result.Migrations = append(j.result.Migrations, m.Name)
		}
	}
	for _, r := range j.resources {
		problems, err := engine.Verify(ctx, conn, r.Resource)
		if err != nil {
			return err
		}
		j.report(problems)
	}
	if len(j.result.Migrations) == 0 {
		return nil
	}
	return j.verifyKept(ctx, conn)
}

func (b *bundle) migrate(ctx context.Context, conn *pgx.Conn, m migration.Migration) (ok bool, err error) {
	err = m.Run(ctx, conn.PgConn())
	if failed, refused := errors.AsType[*client.SQLError](err); refused {
		b.refuse(m.File, failed.Line, failed.Message)
		return false, nil
	}
	return err == nil, err
}

// verifyKept warns of the resources that stay deployed and do not fit the schema.
func (j *job) verifyKept(ctx context.Context, conn *pgx.Conn) error {
	j.broken = map[identity]client.Problem{}
	for _, r := range j.kept {
		problems, err := engine.Verify(ctx, conn, r.Resource)
		if err != nil {
			return err
		}
		if i := slices.IndexFunc(problems, func(p client.Problem) bool { return !p.Warning }); i >= 0 {
			j.broken[identityOf(r.Resource)] = problems[i]
		}
		for _, problem := range problems {
			j.warn(problem.File, problem.Line, "in the version that is deployed: "+problem.Message)
		}
	}
	return nil
}
