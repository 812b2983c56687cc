package script

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// CheckTriggers returns a warning if the tables that hold a backend's users have
// lost what reports their changes and hashes their passwords, and otherwise "".
func CheckTriggers(ctx context.Context, conn *pgx.Conn, backend string) string {
	var broken string
	err := conn.QueryRow(ctx, `
		select coalesce(string_agg(name, ', '), '') from (values ('usr', 5), ('usr_role', 4), ('mtg_config', 3)) wanted(name, triggers)
		where triggers > (
			select count(*) from pg_catalog.pg_trigger
			where tgrelid = pg_catalog.to_regclass(pg_catalog.format('%I.%I', $1::text, name))
				and tgname ~ '^portico_(?!watch_)' and tgenabled in ('O', 'A'))`, pgx.QueryExecModeExec, backend).Scan(&broken)
	if err != nil || broken == "" {
		return ""
	}
	return "Portico's triggers on " + broken + " are missing or disabled, so withdrawn access can live on; run `portico backend repair " + backend + "`"
}
