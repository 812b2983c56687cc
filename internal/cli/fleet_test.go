package cli

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
	"github.com/portico-api/portico/pkg/client"
)

func itemResource(attributes string) string {
	return `<Resource xmlns="http://xml.metamug.net/resource/1.0" v="1.0" ` + attributes + `>
		<Request method="GET"><Sql id="rows">select id from item</Sql></Request></Resource>`
}

func TestDeployToManyBackends(t *testing.T) {
	sh, first := newShell(t, "fleet-1")
	second, third := stack.Shared(t).Backend(t, "fleet-2"), stack.Shared(t).Backend(t, "fleet-3")
	for _, b := range []*harness.Backend{first, second, third} {
		sh.want("backend create "+b.Name, "succeeded")
	}
	second.SQL(`create table item ()`)
	third.SQL(`create table item ()`)
	harness.Must(t, os.Mkdir("app", 0o700))
	sh.write("app/001.sql", `create table item (id int)`)
	sh.write("app/item.xml", itemResource(`auth="staff"`))
	sh.write("app/portico.yaml", "roles: [staff]\n")

	sh.want("deploy --match nothing-* app", `failed: no backend that this key manages matches "nothing-*"`)
	sh.want("deploy --match fleet-[ app", "is not a pattern")
	sh.want("deploy --match fleet-* --parallel 0 app", "from 1 to 32")
	sh.want("deploy fleet-1", "name a backend and its files")
	sh.want("deploy --match fleet-* --dry-run app", "1 to deploy, 0 unchanged, 2 failed", "dry run")
	first.Want("/v1.0/item", "", 404)

	sh.want("deploy --match fleet-* app", "fleet-1 deployed", "Failed on 2 backends: fleet-2, fleet-3\n", "already exists", "failed: 2 of 3 backends failed")
	first.Want("/v1.0/item", "", 401)
	second.SQL(`drop table item`)
	third.SQL(`drop table item`)
	sh.want("deploy --match fleet-* app", "Plan for 2 backends", "/{backend}/v1.0/item", "2 deployed, 1 unchanged, 0 failed", "succeeded")

	sh.write("app/item.xml", itemResource(""))
	sh.typed = "n\n"
	if out := sh.want("deploy --match fleet-* app", "WARNING: this opens", "failed: nothing was changed"); strings.Count(out, "Go ahead") != 1 || strings.Count(out, "WARNING") != 1 {
		t.Errorf("want one warning and one question in %s", out)
	}
	third.Want("/v1.0/item", "", 401)
	sh.typed = "y\n"
	terminal := drawsBar
	drawsBar = func() bool { return true }
	sh.want("deploy --match fleet-* app", "\rDeploying [########################] 3/3\n", "3 deployed", "succeeded")
	drawsBar = terminal
	third.Want("/v1.0/item", "", 200)

	sh.typed = ""
	harness.Must(t, os.Rename("app/item.xml", "app/thing.xml"))
	key, err := first.Admin(t).CreateAPIKey(t.Context(), client.NewAPIKey{Backend: "fleet-2"})
	harness.Must(t, err)
	t.Setenv("PORTICO_ADMIN_KEY", key.Secret)
	if out := sh.want("deploy --match * --prune --json app", `"backend": "fleet-2"`, `"state": "deployed"`, "succeeded"); strings.Count(out, `"state"`) != 1 {
		t.Errorf("an owner's key reached other backends: %s", out)
	}
	second.Want("/v1.0/item", "", 404)
	third.Want("/v1.0/item", "", 200)
}

func TestAnInterruptedFleetSaysWhatIsLeft(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	f := &fleet{session: &session{flags: &Admin{Yes: true}}, parallel: 2}
	for i := range 6 {
		f.targets = append(f.targets, &target{Backend: fmt.Sprint("b", i), State: stateLeft})
	}
	var calls atomic.Int64
	f.send = func(ctx context.Context, backend string, _ client.Rollback) (client.DeployResult, error) {
		// b0 succeeds. The next two fill both slots until the interrupt.
		if calls.Add(1) == 3 {
			interrupt()
		}
		if backend == "b0" {
			return client.DeployResult{Plan: &client.Plan{}}, nil
		}
		<-ctx.Done()
		return client.DeployResult{}, ctx.Err()
	}
	err := f.run(ctx, false)
	if err == nil || !strings.Contains(Describe(err), "5 of 6 backends left (b1, b2, b3, b4, b5)") || calls.Load() != 3 {
		t.Errorf("after %d calls: %v", calls.Load(), err)
	}
}
