package cli

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/client"
)

func TestRolesComeInPagesAndNoneIsLost(t *testing.T) {
	sh, b := newShell(t, "paged-roles")
	sh.want("backend create paged-roles", "succeeded")
	b.SQL(`insert into usr (user_name) values ('foo');
		alter table usr_role disable trigger user;
		insert into usr_role (user_id, role_name) select 1, case when n % 2 = 0 then 'R' else 'r' end || lpad(n::text, 5, '0') from generate_series(1, 10050) n;
		alter table usr_role enable trigger user`)
	sh.want("role create paged-roles r00002x", "succeeded")
	sh.want("role create paged-roles r00003", "succeeded")
	admin := b.Admin(t)
	page, err := admin.RolesPage(t.Context(), b.Name, client.Page{After: "R00001", Limit: 3})
	if want := []client.Role{{Name: "R00002", Users: 1}, {Name: "r00002x"}, {Name: "r00003", Users: 1}}; err != nil || !slices.Equal(page, want) {
		t.Errorf("got %v, %v, want %v", page, err, want)
	}
	all, err := admin.Roles(t.Context(), b.Name)
	if err != nil || len(all) != 10051 {
		t.Errorf("the pages hold %d roles, %v", len(all), err)
	}
	unpaged := harness.Request{URL: b.AdminURL + "/api/v1/backends/paged-roles/roles", Auth: harness.Bearer(b.AdminKey)}
	if whole := harness.Decode[[]client.Role](t, unpaged.Want(t, 200).Body); !slices.Equal(whole, all) {
		t.Errorf("the whole list holds %d roles", len(whole))
	}
	for _, bad := range []string{"limit=0", "limit=1001", "limit=x", "after=%00", "after=%ff"} {
		harness.Request{URL: unpaged.URL + "?" + bad, Auth: unpaged.Auth}.Want(t, 400)
	}
	sh.want("role list paged-roles --after r10049", "R10050")
}

func TestBackendsAndUsageComeInPages(t *testing.T) {
	sh, _ := newShell(t, "paged-b")
	for _, name := range []string{"paged-b", "paged-a", "paged-c"} {
		sh.want("backend create "+name, "succeeded")
	}
	for _, command := range []string{"backend list", "backend usage"} {
		if out := sh.want(command+" --after paged-a --limit 1", "paged-b"); strings.Count(out, "paged-") != 1 {
			t.Errorf("%s printed %s", command, out)
		}
	}
}

func TestAPagerEndsAgainstAServerWithoutPages(t *testing.T) {
	for _, size := range []int{0, client.MaxPage, client.MaxPage + 1} {
		backends := make([]client.Backend, size)
		for i := range backends {
			backends[i].Name = fmt.Sprintf("b%04d", size-i)
		}
		older := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _ = json.NewEncoder(w).Encode(backends) }))
		t.Cleanup(older.Close)
		admin, err := client.New(client.Config{URL: older.URL, HTTPClient: older.Client()})
		harness.Must(t, err)
		if all, err := admin.Backends(t.Context()); err != nil || len(all) != size {
			t.Errorf("got %d of %d, %v", len(all), size, err)
		}
		if page, err := admin.BackendsPage(t.Context(), client.Page{After: "b0002", Limit: 1}); err != nil || size > 0 && (len(page) != 1 || page[0].Name != "b0003") {
			t.Errorf("got %v, %v", page, err)
		}
	}
}
