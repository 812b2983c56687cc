package platformdb

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"
)

// platformSuffix ends the application_name of the platform role's own connections.
const platformSuffix = "/platform"

// OlderReplicaRuns reports whether a service that runs backends' SQL is connected from a
// release that does not have ExtensionSchema on the search path. Those releases lack the suffix.
// None of them starts on a database that this one has migrated.
func OlderReplicaRuns(ctx context.Context, db *pgxpool.Pool) (runs bool, err error) {
	err = db.QueryRow(ctx, `
		select exists (select from pg_stat_activity
			where datname = current_database() and usename = session_user and application_name in ('portico-resource', 'portico-identity'))`).Scan(&runs)
	return runs, err
}
