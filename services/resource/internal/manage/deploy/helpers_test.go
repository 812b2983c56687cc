package deploy_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
	"github.com/portico-api/portico/pkg/client"
)

func TestMain(m *testing.M) { stack.Main(m) }

// selecting is a resource with the attributes, whose GET runs the SQL.
func selecting(attributes, sql string) string {
	return withRequests(attributes, `<Request method="GET"><Sql id="rows">`+sql+`</Sql></Request>`)
}

func withRequests(attributes, requests string) string {
	if !strings.Contains(attributes, `v="`) {
		attributes += ` v="1.0"`
	}
	return `<Resource xmlns="http://xml.metamug.net/resource/1.0" ` + attributes + ">\n" + requests + "\n</Resource>"
}

func deploymentOf(files harness.Files) (d client.Deployment) {
	for _, name := range slices.Sorted(maps.Keys(files)) {
		d.Files = append(d.Files, client.File{Name: name, Content: []byte(files[name])})
	}
	return d
}

// app is a backend of the test's own.
type app struct {
	*harness.Backend
	admin *client.Client
	t     *testing.T
}

func newApp(t *testing.T) app {
	t.Helper()
	b := stack.Shared(t).NewBackend(t)
	return app{b, b.Admin(t), t}
}

func (a app) try(d client.Deployment) (client.DeployResult, error) {
	return a.admin.Deploy(a.t.Context(), a.Name, d)
}

func (a app) apply(d client.Deployment) client.DeployResult {
	a.t.Helper()
	result, err := a.try(d)
	if err != nil {
		a.t.Fatal(err, result.Problems)
	}
	return result
}

func (a app) audit() (types []string) {
	a.t.Helper()
	entries, err := a.admin.Audit(a.t.Context(), a.Name, client.AuditFilter{})
	harness.Must(a.t, err)
	for _, entry := range entries {
		types = append(types, entry.Type)
	}
	return types
}

// wantPlan compares the changes with lines such as "open route GET /v1.0/a!", where ! marks a risk.
func wantPlan(t *testing.T, result client.DeployResult, want ...string) {
	t.Helper()
	var got []string
	for _, c := range result.Plan.Changes {
		line := fmt.Sprint(c.Action, " ", c.Kind, " ", c.Name)
		if c.Risk != "" {
			line += "!"
		}
		got = append(got, line)
	}
	if !slices.Equal(got, want) {
		t.Errorf("the plan is\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func wantStatus(t *testing.T, err error, status int, text string) {
	t.Helper()
	if refusal, ok := errors.AsType[*client.Error](err); !ok || refusal.Status != status || !strings.Contains(refusal.Message, text) {
		t.Errorf("got %v, want a %d that says %q", err, status, text)
	}
}
