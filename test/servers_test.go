package test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/client"
)

// hardened is a database as a careful administrator leaves it. PostgreSQL 15 is refused with NOINHERIT.
const hardened = `
	revoke connect on database portico from public;
	revoke usage on schema public from public;
	alter database portico set password_encryption = md5;
	alter database portico set default_transaction_isolation = serializable;
	alter database portico set row_security = off;
	alter database portico set statement_timeout = '1min';
	do $$ begin if current_setting('server_version_num')::int >= 160000 then alter role portico noinherit; end if; end $$`

// loseAuthority leaves the roles as an upgrade from PostgreSQL 15 does. On 15 itself, NOINHERIT does the same harm.
const loseAuthority = `
	do $$ declare r name; begin
		if current_setting('server_version_num')::int < 160000 then
			alter role portico noinherit;
			return;
		end if;
		for r in select rolname from pg_roles where rolname like 'portico\_b\_%' loop
			execute format('revoke %I from portico', r);
		end loop;
	end $$`

func TestServerOfACarefulAdministrator(t *testing.T) {
	t.Parallel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Restore: hardened})
	asSuperuser := func(t *testing.T, sql string) {
		t.Helper()
		_, err := cluster.Connect(t, "public").Exec(t.Context(), sql)
		harness.Must(t, err)
	}
	hasSchema := func(t *testing.T, name string) bool {
		t.Helper()
		return scalar[bool](t, cluster, "public", `select to_regnamespace($1) is not null`, name)
	}
	foo := harness.Basic("foo", "bar")

	t.Run("the walkthrough", func(t *testing.T) { walkThrough(t, cluster.Installation) })

	t.Run("backends come and go together", func(t *testing.T) {
		var lives sync.WaitGroup
		for i := range 4 {
			lives.Go(func() {
				for _, step := range []string{"create", "suspend", "resume", "repair", "delete"} {
					if result := cluster.Command("backend", step, fmt.Sprint("brief", i), "--yes").Try(t); result.Status != 0 {
						t.Error(result)
					}
				}
			})
		}
		lives.Wait()
	})

	t.Run("repair gives back a revoked grant", func(t *testing.T) {
		b := guardedBackend(t, cluster.Installation)
		role := scalar[string](t, cluster, "portico_identity", `select 'portico_b_' || id from backend where name = $1`, b.Name)
		asSuperuser(t, `revoke usage on schema public from `+role)
		harness.WantText(t, b.Run("status"), "USAGE on the schema public: "+b.Name, "portico backend repair")
		b.Run("backend", "repair", b.Name)
		b.SQL(`insert into usr(user_name, pass_word) values ('new', 'secret')`)
	})

	t.Run("roles that Portico may not manage", func(t *testing.T) {
		b := guardedBackend(t, cluster.Installation)
		asSuperuser(t, loseAuthority)
		problems := harness.Decode[client.Status](t, b.Run("status", "--json")).Problems
		if len(problems) == 0 || problems[0].SQL == "" {
			t.Fatalf("status names no SQL: %+v", problems)
		}
		cure := problems[0].SQL
		harness.WantText(t, b.Run("status"), cure)
		cluster.Identities[0].Restart()
		harness.WantText(t, cluster.Identities[0].Output(), cure)

		wantFailure(t, b.Command("backend", "delete", b.Name, "--yes"), "Nothing was deleted", cure)
		wantFailure(t, b.Command("backend", "repair", b.Name), cure)
		b.Await(whoami, foo, 200)
		wantFailure(t, b.Command("backend", "suspend", b.Name), "is suspended", cure)
		b.Want(whoami, foo, 503)

		asSuperuser(t, cure)
		b.Run("doctor")
		b.Run("backend", "suspend", b.Name)
		b.Run("backend", "repair", b.Name)
		b.Run("backend", "delete", b.Name, "--yes")
		if hasSchema(t, b.Name) {
			t.Error("the deleted backend kept its schema")
		}
	})

	t.Run("a role that a restore left out", func(t *testing.T) {
		b := cluster.NewBackend(t)
		role := scalar[string](t, cluster, "portico_identity", `select 'portico_b_' || id from backend where name = $1`, b.Name)
		asSuperuser(t, fmt.Sprintf(`reassign owned by %[1]s to postgres; drop owned by %[1]s; drop role %[1]s`, role))
		harness.WantText(t, b.Run("status"), "no PostgreSQL role: "+b.Name)
		b.Run("backend", "delete", b.Name, "--yes")
		if hasSchema(t, b.Name) {
			t.Error("the deleted backend kept its schema")
		}
	})
}
