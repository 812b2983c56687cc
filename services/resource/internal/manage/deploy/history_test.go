package deploy_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
	"github.com/portico-api/portico/pkg/client"
)

func (a app) rollBack() client.DeployResult {
	a.t.Helper()
	result, err := a.admin.Rollback(a.t.Context(), a.Name, client.Rollback{})
	if err != nil {
		a.t.Fatal(err, result.Problems)
	}
	return result
}

func (a app) wantNoRollback() {
	a.t.Helper()
	_, err := a.admin.Rollback(a.t.Context(), a.Name, client.Rollback{})
	wantStatus(a.t, err, 409, "no earlier deploy")
}

func connectAsPlatform(t *testing.T) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), stack.Shared(t).PostgresURL)
	harness.Must(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

func TestRollbackGoesBackOneChangeAtATime(t *testing.T) {
	t.Parallel()
	a := newApp(t)
	a.wantNoRollback()
	a.Deploy(harness.Files{"a.xml": open, "b.xml": selecting("", "select 'b'")})
	a.wantNoRollback()
	second := deploymentOf(harness.Files{"1.sql": "create table t()", "a.xml": guarded, "c.xml": selecting("", "select 'c'")})
	second.Prune = true
	a.apply(second)
	a.apply(second)
	a.Want("/v1.0/b", "", 404)
	harness.Must(t, a.admin.DeleteResource(t.Context(), a.Name, "c", ""))

	wantPlan(t, a.rollBack(), "add resource /v1.0/c", "open route GET /v1.0/c")
	a.Want("/v1.0/c", "", 200)
	held, err := a.admin.Rollback(t.Context(), a.Name, client.Rollback{HoldRisky: true})
	if !errors.Is(err, client.ErrHeld) {
		t.Fatalf("got %v, want the rollback held", err)
	}
	wantPlan(t, held, "change resource /v1.0/a", "open route GET /v1.0/a!", "add resource /v1.0/b", "open route GET /v1.0/b", "remove resource /v1.0/c")
	a.Want("/v1.0/a", "", 401)
	_, err = a.admin.Rollback(t.Context(), a.Name, client.Rollback{PlanID: held.Plan.ID})
	harness.Must(t, err)
	a.Want("/v1.0/a", "", 200)
	a.Want("/v1.0/b", "", 200)
	a.Want("/v1.0/c", "", 404)
	a.SQL("select from t")
	a.wantNoRollback()
	if logged := a.audit(); logged[0] != "resource.rolled_back" {
		t.Errorf("the audit log has %v", logged)
	}
}

func TestRollbackIsCheckedAgainstTheSchema(t *testing.T) {
	t.Parallel()
	a := newApp(t)
	a.Deploy(harness.Files{"1.sql": "create table t(n int)", "a.xml": selecting("", "select n from t")})
	a.Deploy(harness.Files{"2.sql": "alter table t rename n to m", "a.xml": selecting("", "select m from t")})
	result, err := a.admin.Rollback(t.Context(), a.Name, client.Rollback{})
	if !errors.Is(err, client.ErrRefused) {
		t.Errorf("got %v, want a refusal", err)
	}
	harness.WantText(t, fmt.Sprint(result.Problems), `a.xml:2: error: column "n" does not exist`)
	a.Want("/v1.0/a", "", 200)
}

func TestHistoryIsBoundedAndGoesWithItsBackend(t *testing.T) {
	t.Parallel()
	a := newApp(t)
	version := func(n int) harness.Files { return harness.Files{"a.xml": selecting("", fmt.Sprintf("select %d n", n))} }
	for n := range 13 {
		a.Deploy(version(n))
	}
	for range 10 {
		a.rollBack()
	}
	a.wantNoRollback()
	a.Check(t, harness.Case{Name: "ten back", Path: "/v1.0/a", Status: 200, Has: []string{`"n":2}`}})

	marker := "select '" + a.Name + " was here'"
	a.Deploy(harness.Files{"a.xml": selecting("", marker)})
	a.Deploy(version(0))
	conn := connectAsPlatform(t)
	wantCopies := func(want int) (err error) {
		var got int
		if err = conn.QueryRow(t.Context(), `select count(*) from portico_resource.resource_history where position($1::bytea in content) > 0`,
			[]byte(marker)).Scan(&got); err == nil && got != want {
			err = fmt.Errorf("the history has %d copies of the file, want %d", got, want)
		}
		return err
	}
	harness.Must(t, wantCopies(1))
	harness.Must(t, a.admin.DeleteBackend(t.Context(), a.Name))
	harness.Eventually(t, func() error { return wantCopies(0) })
}

func TestConcurrentPrunesLeaveOneWholeFolder(t *testing.T) {
	t.Parallel()
	a := newApp(t)
	var deploys sync.WaitGroup
	for _, folder := range []string{"a", "b", "c"} {
		deploys.Go(func() {
			d := deploymentOf(harness.Files{folder + "1.xml": open, folder + "2.xml": open})
			d.Prune = true
			if _, err := a.try(d); err != nil {
				t.Error(err)
			}
		})
	}
	deploys.Wait()
	for range 2 {
		left, err := a.admin.Resources(t.Context(), a.Name)
		if err != nil || len(left) != 2 || left[0].Name[0] != left[1].Name[0] {
			t.Fatalf("got %v, %v; want the two resources of one folder", left, err)
		}
		a.rollBack()
	}
}

func TestMigrationsAreListedAsTheyRan(t *testing.T) {
	t.Parallel()
	a := newApp(t)
	a.Deploy(harness.Files{"10_b.up.sql": "select 10", "10_b.down.sql": "select -10", "9_a.up.sql": "select 9"})
	a.Deploy(harness.Files{"1_late.up.sql": "select 1"})
	applied, err := a.admin.Migrations(t.Context(), a.Name)
	harness.Must(t, err)
	var names []string
	for _, m := range applied {
		names = append(names, strings.TrimSuffix(m.Name, ".up.sql"))
	}
	if !slices.Equal(names, []string{"9_a", "10_b", "1_late"}) || applied[0].Digest != (client.File{Content: []byte("select 9")}).Revision() {
		t.Errorf("got %v", applied)
	}
}

// A replica of the first release stages its files alone, with the columns that it knows.
func TestAnOlderReplicasDeployCanBeRolledBack(t *testing.T) {
	t.Parallel()
	a := newApp(t)
	a.Deploy(harness.Files{"a.xml": guarded, "b.xml": guarded})
	_, err := connectAsPlatform(t).Exec(t.Context(), `
		insert into portico_resource.staged_file (deploy_id, backend_id, name, version, file_name, content, actor)
		select $1::text, id, 'a', '1.0', 'a.xml', $2, 'key:old' from portico_identity.backend where name = $1`, a.Name, []byte(open))
	harness.Must(t, err)
	a.SQL(`select from portico.take_deploy('` + a.Name + `')`)
	a.Want("/v1.0/a", "", 200)
	a.Want("/v1.0/b", "", 401)
	wantPlan(t, a.rollBack(), "change resource /v1.0/a", "guard route GET /v1.0/a")
}

func TestAResourceCanBeDeletedDuringAMigration(t *testing.T) {
	t.Parallel()
	a := newApp(t)
	a.Deploy(harness.Files{"a.xml": open})
	const lock = "7018"
	conn := connectAsPlatform(t)
	_, err := conn.Exec(t.Context(), `select pg_advisory_lock(`+lock+`)`)
	harness.Must(t, err)
	deployed := make(chan error, 1)
	go func() {
		_, err := a.try(deploymentOf(harness.Files{"1.sql": `select pg_advisory_xact_lock(` + lock + `)`, "b.xml": open}))
		deployed <- err
	}()
	harness.Eventually(t, func() error {
		return conn.QueryRow(t.Context(), `select from pg_locks where locktype = 'advisory' and objid = `+lock+` and not granted`).Scan()
	})
	harness.Must(t, a.admin.DeleteResource(t.Context(), a.Name, "a", ""))
	a.Want("/v1.0/a", "", 404)
	harness.Must(t, conn.Close(t.Context()))
	harness.Must(t, <-deployed)
	a.Want("/v1.0/b", "", 200)
}
