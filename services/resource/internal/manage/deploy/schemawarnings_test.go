package deploy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

func TestRowSecurityThatMisleadsIsWarnedOf(t *testing.T) {
	t.Parallel()
	const (
		force   = " enable row level security, force row level security;"
		private = "create policy own on note using (author = portico.uid());"
	)
	a := newApp(t)
	a.SQL(`create table note (author text)`)
	for sql, want := range map[string]string{
		"alter table note" + force + private:                     "",
		private + "\nalter table note enable row level security": "1.sql:2: warning: row security on note applies to no request",
		private:                   "1.sql:1: warning: row security is off on note",
		"alter table usr" + force: "an auth query reads usr,",
		"alter table usr_role" + force + "create policy everyone_reads on usr_role for select using (true)":                                 "",
		"alter table usr" + force + "create policy a on usr using (true); create policy b on usr as restrictive using (portico.uid() > '')": "an auth query reads usr,",
		"alter table note" + force + private + `
			create view authors as select author from note;
			create function writes(who text) returns boolean language plpgsql as $$ begin return who in (table authors); end $$;
			update mtg_config set auth_query = auth_query || ' and writes($user)'`: "an auth query reads note,",
		"create function me() returns text immutable return portico.uid()":                                     "1.sql:1: warning: the function me is IMMUTABLE",
		"create function me() returns text immutable language sql as $$ select portico.has_role('a')::text $$": "the function me is IMMUTABLE",
		"create function me() returns text stable return portico.uid()":                                        "",
		"alter table note" + force + "drop table mtg_config":                                                   "mtg_config is missing",
	} {
		deployment := deploymentOf(harness.Files{"1.sql": sql})
		deployment.DryRun = true
		problems := a.apply(deployment).Problems
		if len(problems) != min(len(want), 1) || !strings.Contains(fmt.Sprint(problems), want) {
			t.Errorf("%s\ngot %v, want %q", sql, problems, want)
		}
	}

	a.SQL(`alter table note enable row level security`)
	problems := a.apply(deploymentOf(harness.Files{"a.xml": selecting("", "select 1")})).Problems
	harness.WantText(t, fmt.Sprint(problems), a.Name+": warning: row security on note", "ALTER TABLE note FORCE ROW LEVEL SECURITY")
}

func TestADryRunSaysThatItInstalledAnExtension(t *testing.T) {
	t.Parallel()
	b := stack.Start(t, stack.Config{Extensions: []string{"citext"}}).NewBackend(t)
	a := app{b, b.Admin(t), t}
	deployment := deploymentOf(harness.Files{"1.sql": `create extension citext; create table t (a citext)`})
	deployment.DryRun = true
	harness.WantText(t, fmt.Sprint(a.apply(deployment).Problems), `the extension "citext" has been installed`)
	if problems := a.apply(deployment).Problems; len(problems) > 0 {
		t.Errorf("the second time: %v", problems)
	}
}
