package sqlscript

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/postgres/watch"
)

func mayRedefine(s Statement) bool {
	return slices.ContainsFunc([]string{"create", "alter", "drop", "refresh", "grant", "revoke"},
		func(word string) bool { return s.StartsWith(word) })
}

// checkpoint is the schema as it stands between scripts.
type checkpoint struct {
	faults []watch.Fault
	// digest shows what a DO block or a function has redefined.
	digest string
}

// takeCheckpoint restores lost triggers, whatever a script has left on the connection.
func takeCheckpoint(ctx context.Context, conn *pgx.Conn, schema string) (c checkpoint, err error) {
	begin := `begin isolation level read committed, read write; ` + platformdb.ResetSQL(conn.PgConn(), "all") + `; set local statement_timeout = 0`
	if conn.PgConn().TxStatus() != 'I' {
		begin = `rollback; ` + begin
	}
	err = pgx.BeginTxFunc(ctx, conn, pgx.TxOptions{BeginQuery: begin}, func(tx pgx.Tx) error {
		if err := introduce(ctx, conn); err != nil {
			return err
		}
		if c.faults, err = watch.Restore(ctx, conn, schema); err != nil {
			return err
		}
		return tx.QueryRow(ctx, `select portico.schema_digest(oid)::text from pg_catalog.pg_namespace where nspname = $1::name`,
			pgx.QueryExecModeExec, schema).Scan(&c.digest)
	})
	return c, err
}
