package watch

import "github.com/jackc/pgx/v5"

// QueueSoundCheck has the batch report whether the schema is still as it was when Restore
// last found no fault. If so, the tables that the transaction has written to have announced their changes.
func QueueSoundCheck(batch *pgx.Batch, schema string, sound *bool) {
	batch.Queue(`
		select portico.is_sound(portico.schema_digest(`+schemaID+`))
			and pg_catalog.current_setting('session_replication_role') <> 'replica'`, schema).
		QueryRow(func(row pgx.Row) error { return row.Scan(sound) })
}
