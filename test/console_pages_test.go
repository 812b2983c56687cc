package test

import (
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func TestTheConsolePagesRolesAndBackends(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	b.SQL(`insert into usr (user_name) values ('foo');
		insert into usr_role (user_id, role_name) select 1, 'role' || n from generate_series(101, 210) n`)
	owner, roles := newOwner(t, b), "/backends/"+b.Name+"/roles"
	for _, row := range []struct{ path, has, lacks string }{
		{roles, "after=role200", "role201"},
		{roles + "?after=role200", "role201", "Next page"},
		{roles + "?role=role210", "role210", "role209"},
		{roles + "?after=z", "role101", "First page"},
		{"/", `href="/backends/` + b.Name + `"`, "Next page"},
		{"/?after=" + b.Name, "No backend matches", "card tile"},
	} {
		if page := owner.Get(row.path).Want(t, 200).Body; !strings.Contains(page, row.has) || strings.Contains(page, row.lacks) {
			t.Errorf("%s: want %q and not %q in %s", row.path, row.has, row.lacks, page)
		}
	}
}
