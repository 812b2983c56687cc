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

// Stage returns the id to give to take_deploy, or "" if there are no files.
func Stage(ctx context.Context, db *pgxpool.Pool, backendID string, files []File) (id string, err error) {
	if len(files) == 0 {
		return "", nil
	}
	id = rand.Text()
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
	_, _ = db.Exec(ctx, `
		delete from staged_file where ctid in (
			select ctid from staged_file where deploy_id = $1 or staged_at < now() - interval '1 hour' for update skip locked)`, id)
}
