package migration_test

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/manage/migration"
)

// deploy plans the files, each "NAME" or "NAME=TEXT", and records them unless one is refused.
func deploy(history migration.History, files ...string) (ran, problems string) {
	var sources []client.File
	for _, file := range files {
		name, text, given := strings.Cut(file, "=")
		if !given {
			text = "select '" + name + "'"
		}
		sources = append(sources, client.File{Name: name, Content: []byte(text)})
	}
	migrations, found := migration.Plan(sources, "shop", history)
	for _, problem := range found {
		problems += problem.String() + "\n"
	}
	if (client.DeployResult{Problems: found}).Refused() {
		return "", problems
	}
	var names []string
	for _, m := range migrations {
		if history[m.Name] = m.Digest; len(m.Statements) > 0 {
			names = append(names, m.Name)
		}
	}
	return strings.Join(names, " "), problems
}

func want(t *testing.T, history migration.History, wantRan, wantProblem string, files ...string) {
	t.Helper()
	ran, problems := deploy(history, files...)
	if ran != wantRan || !strings.Contains(problems, wantProblem) || wantProblem == "" && problems != "" {
		t.Errorf("%q: ran %q with %q; want %q with %q", files, ran, problems, wantRan, wantProblem)
	}
}

func TestOrderAndUndoFiles(t *testing.T) {
	for _, c := range []struct{ files, ran, problem string }{
		{"V10__c.sql V2__b.sql V1__a.sql", "V1__a.sql V2__b.sql V10__c.sql", ""},
		{"V1.10__d.sql V1_2__c.sql V1.1.9__b.sql V001.sql V99999999999999999999__e.sql", "V001.sql V1.1.9__b.sql V1_2__c.sql V1.10__d.sql V99999999999999999999__e.sql", ""},
		{"R__a_b.sql R__aB.sql R__a.sql seed.sql V1__a.sql U1__a.sql 001.sql", "001.sql V1__a.sql seed.sql R__a.sql R__a_b.sql R__aB.sql", ""},
		{"V1__a.sql afterClean.sql afterMigrateError__log.sql", "V1__a.sql", ""},
		{"V1__a.sql afterMigrate__grants.sql", "", "error: Portico runs no Flyway callbacks"},
		{"10_c.up.sql 10_c.down.sql 2_b.sql 1_a.up.sql 1_a.DOWN.SQL", "1_a.up.sql 2_b.sql 10_c.up.sql", ""},
		{"10.do.sql 10.undo.sql 9.do.x.sql 9.undo.x.sql", "9.do.x.sql 10.do.sql", ""},
		{"1_a_up.sql 1_a_down.sql 2_scale_down.sql 3.sql 3.rollback.sql a/down.sql b/down.sql", "1_a_up.sql 2_scale_down.sql 3.sql", ""},
		{"1_a.sql 1_a_rollback.sql", "", "error: this file may undo 1_a.sql"},
		{"1_a.down.sql", "", "warning: a deploy never runs this file"},
		{"a/up.sql b/up.sql", "", "error: a migration is known by its name"},
		{"b.sql 002.sql a.sql 001.sql", "001.sql 002.sql a.sql b.sql", ""},
		{"9_a.sql 10_b.sql", "10_b.sql 9_a.sql", "warning: this migration runs before 9_a.sql"},
		{"v9__a.sql v10__b.sql", "v10__b.sql v9__a.sql", "warning: this migration runs before v9__a.sql"},
	} {
		want(t, migration.History{}, c.ran, c.problem, strings.Fields(c.files)...)
	}
	for _, text := range []string{"-- +goose Up\nup", "-- migrate:up\nup", "up\n---- create above / drop below ----"} {
		want(t, migration.History{}, "9_a.sql 10_b.sql", "", "10_b.sql="+text, "9_a.sql="+text)
	}
}

func TestFlywayVersionsRunInNumericOrderOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		versions := rapid.SliceOfNDistinct(rapid.SliceOfN(rapid.IntRange(1, 120), 1, 3), 1, 8, func(v []int) string { return fmt.Sprint(v) }).Draw(t, "versions")
		slices.SortFunc(versions, slices.Compare)
		var names []string
		for _, v := range versions {
			separator := rapid.SampledFrom([]string{".", "_", ".0"}).Draw(t, "separator")
			names = append(names, "V"+strings.ReplaceAll(strings.Trim(fmt.Sprint(v), "[]"), " ", separator)+"__x.sql")
		}
		history, shuffled := migration.History{}, rapid.Permutation(names).Draw(t, "files")
		first, _ := deploy(history, shuffled...)
		if second, problems := deploy(history, shuffled...); first != strings.Join(names, " ") || second+problems != "" {
			t.Fatalf("ran %q, then %q %s", first, second, problems)
		}
	})
}

func TestRepeatableRunsWhenItChanges(t *testing.T) {
	history := migration.History{}
	want(t, history, "R__v.sql", "", "R__v.sql=a")
	want(t, history, "", "", "R__v.sql=a")
	want(t, history, "V2__x.sql R__v.sql", "", "R__v.sql=b", "V2__x.sql")
	want(t, history, "R__v.sql", "", "R__v.sql=a")
}

func TestBaselineStartsOnlyANewBackend(t *testing.T) {
	files := []string{"V1__a.sql", "V2__b.sql", "B2__all.sql", "V10__c.sql"}
	fresh := migration.History{}
	want(t, fresh, "B2__all.sql V10__c.sql", "B1__old.sql: warning: this baseline is skipped", append(files, "B1__old.sql")...)
	want(t, fresh, "", "", files...)
	want(t, fresh, "", "warning: this migration is skipped, since the baseline B2__all.sql", "V1.5__late.sql")

	used := migration.History{}
	want(t, used, "V1__a.sql", "", "V1__a.sql")
	want(t, used, "V2__b.sql V10__c.sql", "baseline is skipped", files...)
	want(t, used, "V1.5__late.sql", "", "V1.5__late.sql")
	want(t, migration.History{}, "", "error: this baseline is empty", "V1__a.sql", "B1__all.sql=")
}

func TestEmptyMigrationWaits(t *testing.T) {
	for _, empty := range []string{
		"", "\ufeff\r\n", "-- to do\n/* soon */;", "begin;\ncommit;", "-- migrate:up\n\n-- migrate:down\ndrop table t;",
		"-- +goose Up\n-- +goose StatementBegin\nSELECT 'up SQL query';\n-- +goose StatementEnd\n\n-- +goose Down\nSELECT 'down SQL query';",
	} {
		history := migration.History{}
		want(t, history, "001.sql", "002.sql: warning: this migration is empty", "001.sql", "002.sql="+empty)
		want(t, history, "002.sql", "", "001.sql", "002.sql")
		want(t, history, "", "edited after it was applied", "001.sql", "002.sql="+empty)
	}
}

func TestWhatTheFirstReleaseAppliedStaysApplied(t *testing.T) {
	// Each file's bytes, and the text whose digest that release recorded.
	files := map[string][2]string{
		"1_a.sql":          {"-- +goose Up\r\n-- +goose ENVSUB ON\r\n'${A}';\r\n-- +goose Down\r\nb", "-- +goose Up\n-- +goose ENVSUB ON\n'${A}';\n-- +goose Down\nb"},
		"2_b.sql":          {"set names 'WIN1251'; '\xe9'", "set names 'WIN1251'; 'é'"},
		"3_c.sql":          {"'Я' -- \xe9", "'Ð¯' -- é"},
		"4_d.sql":          {"", ""},
		"5_e.down.sql":     {"a", "a"},
		"V1__a.sql":        {"'${a}'", "'${a}'"},
		"B1__a.sql":        {"a", "a"},
		"R__a.sql":         {"a", "a"},
		"afterMigrate.sql": {"a", "a"},
	}
	history := migration.History{}
	var folder []string
	for name, file := range files {
		sum := sha256.Sum256([]byte(file[1]))
		history[name], folder = sum[:], append(folder, name+"="+file[0])
	}
	want(t, history, "V2__b.sql", "", append(folder, "V2__b.sql")...)
	want(t, history, "", "", folder...)
	want(t, history, "4_d.sql", "", "4_d.sql=a", "5_e.down.sql=edited")
}

func TestRefusals(t *testing.T) {
	for file, problem := range map[string]string{
		"V1__a.sql=select\n'${schema}'":             ":2: error: Flyway fills in the placeholder ${schema}",
		"R__a.sql=table ${flyway:defaultSchema}.t":  ":1: error: Flyway fills in the placeholder",
		"1.sql=\nCREATE INDEX CONCURRENTLY ON t(a)": ":2: error: CONCURRENTLY cannot run inside a transaction",
		"1.sql=rollback":                            ":1: error: a deploy is one transaction",
		"1.sql='Привет'\n-- caf\xe9":                ":2: error: this byte is not UTF-8",
	} {
		want(t, migration.History{}, "", problem, file)
	}
	history := migration.History{}
	want(t, history, "1.sql V1__a.sql", "", "1.sql='${a}'", `V1__a.sql=a /* ${a} */ $${"a":1}$$, $${a}$$`)
	want(t, history, "V2__a.sql", "", "V2__a.sql=a")
	want(t, history, "", "error: this migration was applied as V2__a.sql", "V2__b.sql=a")
	want(t, history, "V3__a.sql", "", "V3__a.sql=a")
}
