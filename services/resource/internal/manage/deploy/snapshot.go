package deploy

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dialect"
)

// identity is what a deployed resource is known by, whatever its path.
type identity struct{ name, version string }

func identityOf(r *dialect.Resource) identity { return identity{r.Name, r.Version} }

// storedFile is a deployed resource.
type storedFile struct {
	resourceFile
	at time.Time
}

// snapshot is a backend as a deploy finds it.
type snapshot struct {
	files      []storedFile
	properties map[string]string
}

// snapshot reads what is committed, and so not the deploy's own files.
func (s *Service) snapshot(ctx context.Context, backendID string) (found snapshot, err error) {
	rows, _ := s.db.Query(ctx, `select name, version, file_name, content, deployed_at from resource where backend_id = $1 order by name, version`, backendID)
	found.files, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (f storedFile, err error) {
		// A file that only a later release compiles can still be replaced or pruned.
		f.Resource = new(dialect.Resource)
		if err := row.Scan(&f.Name, &f.Version, &f.File, &f.content, &f.at); err != nil {
			return f, err
		}
		if compiled, _ := dialect.Compile(f.File, f.content); compiled != nil {
			f.Resource = compiled
		}
		return f, nil
	})
	if err == nil {
		found.properties, err = s.properties.Load(ctx, backendID)
	}
	return found, err
}

func (s snapshot) find(id identity) (storedFile, bool) {
	for _, f := range s.files {
		if identityOf(f.Resource) == id {
			return f, true
		}
	}
	return storedFile{}, false
}
