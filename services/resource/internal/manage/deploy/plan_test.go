package deploy_test

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/client"
)

var (
	open    = selecting("", "select 1 n")
	guarded = selecting(`auth="admin"`, "select 1 n")
	calling = withRequests("", `<Request method="GET"><XRequest id="x" method="GET" url="{{mail_url}}/send"/></Request>`)
)

func TestPlans(t *testing.T) {
	t.Parallel()
	const get, head = `<Request method="GET"><Text id="t">a</Text></Request>`, `<Request method="HEAD" auth="admin"><Text id="t">a</Text></Request>`
	type files = harness.Files
	for name, c := range map[string]struct {
		before, after files
		prune         bool
		want          []string
		warning       string
	}{
		"a first deploy": {
			after: files{"1.sql": "create table t()", "a.xml": open, "b.xml": selecting(`auth="admin"`, "select 2")},
			want:  []string{"add migration 1.sql", "add resource /v1.0/a", "open route GET /v1.0/a", "add resource /v1.0/b", "guard route GET /v1.0/b"},
		},
		"other SQL": {before: files{"a.xml": open}, after: files{"a.xml": selecting("", "select 2")}, want: []string{"change resource /v1.0/a"}},
		"a guard added": {
			before: files{"a.xml": open}, after: files{"a.xml": guarded}, want: []string{"change resource /v1.0/a", "guard route GET /v1.0/a"},
		},
		"a guard lost": {
			before: files{"a.xml": guarded}, after: files{"a.xml": open}, want: []string{"change resource /v1.0/a", "open route GET /v1.0/a!"},
		},
		"a role gained": {
			before: files{"a.xml": guarded}, after: files{"a.xml": selecting(`auth="member"`, "select 1 n")},
			want: []string{"change resource /v1.0/a", "open route GET /v1.0/a!"},
		},
		"a role in capitals": {
			before: files{"a.xml": guarded}, after: files{"a.xml": selecting(`auth="ADMIN"`, "select 1 n")}, want: []string{"change resource /v1.0/a"},
		},
		"a guarded HEAD that falls to an open GET": {
			before: files{"a.xml": withRequests("", get+head)}, after: files{"a.xml": withRequests("", get)},
			want: []string{"change resource /v1.0/a", "open route HEAD /v1.0/a!"},
		},
		"a request removed": {
			before: files{"a.xml": withRequests("", get+head)}, after: files{"a.xml": withRequests("", head)},
			want: []string{"change resource /v1.0/a", "remove route GET /v1.0/a"},
		},
		"an open file renamed and guarded": {
			before: files{"a.xml": open}, after: files{"b.xml": guarded},
			want: []string{"add resource /v1.0/b", "guard route GET /v1.0/b"}, warning: "b.xml:2: warning: this request is guarded, but GET /v1.0/a ",
		},
		"the same, pruned": {
			before: files{"a.xml": open}, after: files{"b.xml": guarded}, prune: true,
			want: []string{"add resource /v1.0/b", "guard route GET /v1.0/b", "remove resource /v1.0/a"},
		},
		"a guarded file renamed and open": {
			before: files{"a.xml": guarded}, after: files{"b.xml": open}, want: []string{"add resource /v1.0/b", "open route GET /v1.0/b!"},
		},
		"an open version beside a guarded one": {
			before: files{"a.xml": guarded}, after: files{"a.xml": selecting(`v="2"`, "select 2")},
			want: []string{"add resource /v2.0/a", "open route GET /v2.0/a!"},
		},
		"another parent": {
			before: files{"c.xml": selecting(`parent="task"`, "select 1")}, after: files{"c.xml": selecting(`parent="project"`, "select 1")},
			want: []string{"replace resource /v1.0/project/{pid}/c!", "open route GET /v1.0/project/{pid}/c"},
		},
		"a migration that breaks a resource": {
			before: files{"1.sql": "create table t(n int)", "a.xml": selecting("", "select n from t"), "b.xml": open},
			after:  files{"2.sql": "alter table t rename n to m"},
			want:   []string{"add migration 2.sql", "break resource /v1.0/a!"}, warning: "a.xml:2: warning: in the version that is deployed",
		},
		"the same, with the resource pruned": {
			before: files{"1.sql": "create table t(n int)", "a.xml": selecting("", "select n from t")},
			after:  files{"2.sql": "drop table t"}, prune: true, want: []string{"add migration 2.sql", "remove resource /v1.0/a"},
		},
		"an unset property": {
			after: files{"a.xml": calling},
			want:  []string{"add resource /v1.0/a", "open route GET /v1.0/a"}, warning: "a.xml:2: warning: the property mail_url is not set",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a := newApp(t)
			if c.before != nil {
				a.Deploy(c.before)
			}
			d := deploymentOf(c.after)
			d.Prune, d.DryRun = c.prune, true
			planned := a.apply(d)
			wantPlan(t, planned, c.want...)
			if c.warning != "" {
				harness.WantText(t, fmt.Sprint(planned.Problems), c.warning)
			} else if len(planned.Problems) > 0 {
				t.Error(planned.Problems)
			}
			d.DryRun, d.PlanID = false, planned.Plan.ID
			wantPlan(t, a.apply(d), c.want...)

			logged := a.audit()
			d.PlanID = ""
			wantPlan(t, a.apply(d))
			if again := a.audit(); !slices.Equal(again, logged) {
				t.Errorf("the same deploy again changed the audit log from %v to %v", logged, again)
			}
		})
	}
}

func TestOnlyTheConfirmedPlanIsApplied(t *testing.T) {
	t.Parallel()
	a := newApp(t)
	d := deploymentOf(harness.Files{"a.xml": open})
	d.HoldRisky = true
	a.apply(d)
	guard := func(role string) {
		_, err := a.admin.SetResourceAuth(t.Context(), a.Name, "a", "", []string{role})
		harness.Must(t, err)
	}
	hold := func() string {
		held, err := a.try(d)
		if !errors.Is(err, client.ErrHeld) {
			t.Fatalf("got %v, want the deploy held", err)
		}
		wantPlan(t, held, "change resource /v1.0/a", "open route GET /v1.0/a!")
		return held.Plan.ID
	}
	guard("admin")
	stale := hold()
	guard("owner")
	current := hold()

	d.PlanID = stale
	_, err := a.try(d)
	wantStatus(t, err, 409, "since the plan was made")
	edited := deploymentOf(harness.Files{"a.xml": selecting("", "select 2 n")})
	edited.PlanID = current
	_, err = a.try(edited)
	wantStatus(t, err, 409, "since the plan was made")
	a.Want("/v1.0/a", "", 401)

	d.PlanID = current
	a.apply(d)
	a.Want("/v1.0/a", "", 200)
}

func TestTheConsoleShowsThePlanAndAsks(t *testing.T) {
	t.Parallel()
	a := newApp(t)
	a.Deploy(harness.Files{"001_t.sql": "create table t()", "a.xml": guarded})
	link, err := a.admin.CreateSignInLink(t.Context())
	harness.Must(t, err)
	target, err := url.Parse(link.URL)
	harness.Must(t, err)
	owner, base := a.SignIn(t, target.Query()), "/backends/"+a.Name
	planOf := func(page harness.Response) string {
		return regexp.MustCompile(`name="plan" value="(\w+)"`).FindStringSubmatch(page.Body)[1]
	}
	save := func(text, plan string) harness.Request {
		return owner.Post(base+"/resource", "name", "a", "replaces", client.File{Content: []byte(guarded)}.Revision(), "text", text, "deploy", "yes", "plan", plan)
	}
	held := save(selecting(`auth="member"`, "select 1 n"), "").Want(t, 200)
	harness.WantText(t, held.Body, "Deploy anyway", "the role member will be able to call it")
	held = save(open, planOf(held)).Want(t, 200)
	harness.WantText(t, held.Body, "anyone will be able to call it")
	a.Want("/v1.0/a", "", 401)
	save(open, planOf(held)).Want(t, 303)
	a.Want("/v1.0/a", "", 200)

	planned := owner.Post(base+"/rollback").Want(t, 200)
	harness.WantText(t, planned.Body, "guard route", "001_t.sql")
	a.Want("/v1.0/a", "", 200)
	owner.Post(base+"/rollback", "plan", planOf(planned)).Want(t, 303)
	a.Want("/v1.0/a", "", 401)
}
