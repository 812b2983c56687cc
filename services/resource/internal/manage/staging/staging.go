// Package staging puts checked files where portico.take_deploy finds them, so
// that they can commit in a transaction of the backend's own.
package staging

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/internal/bus"
)

// MaxResources is how many resources a backend may have.
const MaxResources = 1000

// File is a row of staged_file.
type File struct {
	Name string
	// Version is nil for a migration.
	Version  *string
	FileName string
	// Content is a resource's text, or a migration's digest.
	Content []byte
	// Replaces is the digest of an applied migration that is to run again.
	Replaces []byte
}

// Migration returns the record that a migration has been applied.
func Migration(name string, digest []byte) File {
	return File{Name: name, FileName: name, Content: digest}
}

// Options are what a deploy does beyond storing its files.
type Options struct {
	// Prune removes the resources that are not among the files.
	Prune bool
	// Undoes is the entry of the history that a rollback undoes, or 0.
	Undoes int64
}

// Stage returns the id to give to take_deploy.
func Stage(ctx context.Context, db *pgxpool.Pool, backendID string, files []File, options Options) (id string, err error) {
	id = rand.Text()
	if _, err := db.Exec(ctx, `insert into staged_deploy (deploy_id, backend_id, actor, prune, undoes) values ($1, $2, $3, $4, nullif($5::bigint, 0))`,
		id, backendID, bus.Actor(ctx), options.Prune, options.Undoes); err != nil {
		return id, err
	}
	_, err = db.CopyFrom(ctx, pgx.Identifier{"staged_file"},
		[]string{"deploy_id", "backend_id", "name", "version", "file_name", "content", "replaces", "actor"},
		pgx.CopyFromSlice(len(files), func(i int) ([]any, error) {
			f := files[i]
			return []any{id, backendID, f.Name, f.Version, f.FileName, f.Content, f.Replaces, bus.Actor(ctx)}, nil
		}))
	return id, err
}

// Discard removes files that were not taken, and what others have left for an hour.
func Discard(ctx context.Context, db *pgxpool.Pool, id string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	for _, table := range []string{"staged_file", "staged_deploy"} {
		_, _ = db.Exec(ctx, `
			delete from `+table+` where ctid in (
				select ctid from `+table+` where deploy_id = $1 or staged_at < now() - interval '1 hour' for update skip locked)`, id)
	}
}
