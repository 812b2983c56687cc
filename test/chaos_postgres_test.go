package test

import (
	"errors"
	"fmt"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/test/internal/history"
)

// asynchronousCommit leaves commits in memory for long, so that a crash loses many.
var asynchronousCommit = []string{"synchronous_commit=off", "wal_writer_delay=10s"}

// revokeAndProbe repeats a revocation until it is acknowledged, then asks every node at once.
func (c *chaos) revokeAndProbe(a *account, bearer credential) {
	harness.Eventually(c.t, func() error {
		if !a.change(nil, []history.Right{a.role()}, "role", "revoke", a.backend.Name, a.name, "baz") {
			return errors.New("the cluster takes no change")
		}
		return nil
	})
	for node := range c.cluster.Nodes {
		c.probe(node, bearer)
		c.probe(node, a.basic())
	}
}

// crashOneProcess withdraws just before the crash, and just after.
func (c *chaos) crashOneProcess() {
	late, lateBearer := c.witness()
	early, earlyBearer := c.witness()
	c.revokeAndProbe(early, earlyBearer)
	c.cluster.Postgres.CrashOneProcess()
	c.revokeAndProbe(late, lateBearer)
	c.awaitAnswers(early.basic(), earlyBearer, late.basic(), lateBearer)
}

// switchOver loses nothing: a primary that stops cleanly first sends all that it has.
func (c *chaos) switchOver() {
	a, bearer := c.witness()
	c.cluster.Standby.CatchUp(c.cluster.Postgres)
	c.cluster.Postgres.Stop()
	c.cluster.Promote()
	c.revokeAndProbe(a, bearer)
	c.cluster.Standby.Follow(c.cluster.Postgres)
}

// failOver loses log entries that the nodes have applied, and every running
// lease. The promise does not cover lost commits, so the history has none of them.
func (c *chaos) failOver() {
	a, bearer := c.witness()
	cluster := c.cluster
	c.writing.Lock()
	cluster.Standby.CatchUp(cluster.Postgres)
	cluster.Standby.FallBehind()
	c.backend.SQL(`insert into usr(user_name) select gen_random_uuid() from generate_series(1, 50)`)
	cluster.Standby.Await(`select max(expires_at) < now() from portico_identity.lease`)
	cluster.Link.Cut()
	cluster.Postgres.Crash()
	c.writing.Unlock()
	cluster.Promote()
	c.revokeAndProbe(a, bearer)
	cluster.Link.Heal()
	c.awaitAnswers(a.basic(), bearer)
	cluster.Standby.Follow(cluster.Postgres)
}

// rebuildRoles copies, drops and renames, as tools do to change a column. The copy has no triggers.
func (c *chaos) rebuildRoles() {
	a, bearer := c.witness()
	c.migrations[fmt.Sprintf("%03d.sql", len(c.migrations))] = `
		lock table usr, usr_role;
		create table usr_role_copy (like usr_role including all);
		insert into usr_role_copy select * from usr_role;
		drop table usr_role;
		alter table usr_role_copy rename to usr_role;
		select setval(pg_get_serial_sequence('usr_role', 'id'), max(id)) from usr_role;`
	folder := c.migrations.Write(c.t)
	// Its locks can deadlock with the other writers'.
	harness.Eventually(c.t, func() error { return succeeds(c.t, c.backend, "deploy", c.backend.Name, folder) })
	c.awaitAnswers(a.basic(), bearer)
	c.revokeAndProbe(a, bearer)
}
