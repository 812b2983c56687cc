package doctor

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/internal/ops/finding"
	"github.com/portico-api/portico/pkg/client"
)

// Durability reports the settings under which a crash loses a withdrawal.
func Durability(ctx context.Context, db *pgxpool.Pool) ([]client.Finding, error) {
	var database string
	var unsafeDisk []string
	var asynchronous bool
	if err := db.QueryRow(ctx, `
		select quote_ident(current_database()), (select reset_val = 'off' from pg_settings where name = 'synchronous_commit'),
			array(select name from pg_settings where name in ('fsync', 'full_page_writes') and setting = 'off' order by name)`).
		Scan(&database, &asynchronous, &unsafeDisk); err != nil {
		return nil, err
	}
	var found []client.Finding
	if asynchronous {
		found = append(found, finding.Durability.Warning("synchronous_commit is off, so a crash can undo the latest writes to backends' data. Changes to access are safe.",
			finding.RunSQL("alter database %s set synchronous_commit = on;", database)))
	}
	for _, name := range unsafeDisk {
		found = append(found, finding.Durability.Warning(name+" is off, so a power cut can corrupt the database.",
			finding.Do("Set %s = on in PostgreSQL's configuration.", name)))
	}
	if len(found) == 0 {
		found = append(found, finding.Durability.OK("A commit is on disk before it returns."))
	}
	return found, nil
}

// replication is what a role without pg_monitor can see of the standbys.
type replication struct {
	standbys          int
	synchronousNames  string
	synchronousCommit string
	idleSlots         []string
}

// Replication reports whether a failover can lose a withdrawal.
func Replication(ctx context.Context, db *pgxpool.Pool) ([]client.Finding, error) {
	var r replication
	// A logical subscriber is connected to a database, and is no standby.
	if err := db.QueryRow(ctx, `
		select (select count(*) from pg_stat_replication r join pg_stat_activity a using (pid)
				where a.datid is null and r.application_name <> 'pg_basebackup'),
			current_setting('synchronous_standby_names'), current_setting('synchronous_commit'),
			array(select slot_name::text from pg_replication_slots where not active order by 1)`).
		Scan(&r.standbys, &r.synchronousNames, &r.synchronousCommit, &r.idleSlots); err != nil {
		return nil, err
	}
	found := []client.Finding{r.judge()}
	if len(r.idleSlots) > 0 {
		found = append(found, finding.Replication.Warning(
			"Nothing reads these replication slots, so their WAL can fill the disk: "+strings.Join(r.idleSlots, ", ")+".",
			finding.Do("Start each slot's standby, or drop the slot with pg_drop_replication_slot.")))
	}
	return found, nil
}

func (r replication) judge() client.Finding {
	waits := r.synchronousNames != "" && r.synchronousCommit != "off" && r.synchronousCommit != "local"
	switch {
	case r.standbys == 0 && waits:
		return finding.Replication.Problem("synchronous_standby_names is set and no standby is connected, so every commit waits.",
			finding.Do("Start a standby, or clear synchronous_standby_names."))
	case r.standbys == 0:
		return finding.Replication.OK("No standby is connected.")
	case waits:
		return finding.Replication.OK("Commits wait for a standby (%d connected).", r.standbys)
	}
	return finding.Replication.Warning(
		fmt.Sprintf("Commits wait for no standby (%d connected), so a failover can undo the latest changes, withdrawals included.", r.standbys),
		finding.Do("Set synchronous_standby_names, with synchronous_commit = on. Otherwise, repeat recent withdrawals after a failover."))
}
