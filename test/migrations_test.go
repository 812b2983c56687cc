package test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestMigrationsOfOtherTools(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := cluster.NewBackend(t)
	log := func(entry string) string { return "insert into log (entry) values ('" + entry + "');\n" }
	wantLog := func(want string) {
		t.Helper()
		if got := scalar[string](t, cluster, b.Name, `select string_agg(entry, ' ' order by id) from log`); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
	files := harness.Files{
		"1_log.sql":     "-- +goose Up\ncreate table log (id serial, entry text);\n-- +goose Down\ndrop table log;\n",
		"2_a.sql":       "-- migrate:up transaction:false\n" + log("2") + "-- migrate:down\ndelete from log;\n",
		"10_b.up.sql":   "SET client_encoding = 'LATIN1';\n" + log("caf\xe9"),
		"10_b.down.sql": "delete from log;",
		"11_c.sql":      "",
		"12_d.go":       "package migrations",
		"V2__a.sql":     log("V2"),
		"V10__b.sql":    log("V10"),
		"U10__b.sql":    "delete from log;",
		"R__r.sql":      log("R"),
	}
	harness.WantText(t, b.Command("deploy", b.Name, files.Write(t)).Try(t).Stderr,
		"11_c.sql: warning: this migration is empty", "12_d.go: warning: this file is left out")
	wantLog("2 café V2 V10 R")

	files["11_c.sql"], files["R__r.sql"], files["10_b.down.sql"] = log("11"), log("R2"), "drop table log"
	harness.WantText(t, b.Run("deploy", b.Name, files.Write(t), "--dry-run"), "Would apply R__r.sql")
	b.Run("deploy", b.Name, files.Write(t))
	b.Run("deploy", b.Name, files.Write(t))
	wantLog("2 café V2 V10 R 11 R2")

	script := harness.Files{"a.sql": "-- +goose Up\nSET NAMES 'WIN1251';\n" + log("\xdf") + "-- +goose Down\ndelete from log;"}
	harness.WantText(t, b.Command("sql", b.Name, "-f", filepath.Join(script.Write(t), "a.sql")).Try(t).Stderr, "line 4: the Down section was not run")
	wantFailure(t, b.Command("sql", b.Name, "--command=-- +goose Down\ndelete from log"), "only a Down section")
	wantLog("2 café V2 V10 R 11 R2 Я")

	b.SQL(`create type mood as enum ('a')`)
	for text, cure := range map[string]string{
		"-- +goose NO TRANSACTION\n-- +goose Up\nvacuum log;": "run this statement with `portico sql`",
		"alter type mood add value 'b'; select 'b'::mood":     "use it in the next",
		"create extension hstore":                             "ask the operator",
	} {
		wantFailure(t, b.Command("deploy", b.Name, harness.Files{"20.sql": text}.Write(t)), cure)
	}
	wantFailure(t, b.Command("deploy", b.Name, harness.Files{"a.xml": selecting("select 'Привет' -- caf\xe9")}.Write(t)), "a.xml:2: error", "not UTF-8")
}

func TestDeployAPgDump(t *testing.T) {
	t.Parallel()
	source := testenv.Postgres(t)
	conn, err := pgx.Connect(t.Context(), source)
	harness.Must(t, err)
	_, err = conn.Exec(t.Context(), `
		create extension pgcrypto;
		create table item (id serial primary key, name text, hash bytea default digest('a', 'md5'));
		insert into item (name) values ('café');
		grant select on item to public`)
	harness.Must(t, err)
	dump, err := exec.Command("pg_dump", source).Output()
	harness.Must(t, err)
	const more = `insert into item (name) values ('tea')`
	dir := harness.Files{"001.sql": string(dump), "002.sql": more, "item.xml": selecting(`select id, name from item order by id`)}.Write(t)
	harness.Command{Args: []string{"check", dir}}.Run(t)

	deployed := harness.Shared(t).NewBackend(t)
	harness.WantText(t, deployed.Command("deploy", deployed.Name, dir).Try(t).Stderr, "warning: the dump's GRANT")
	wantBody(t, harness.Request{URL: deployed.URL(0, "/v1.0/item")}.Want(t, 200), `{"rows":[{"id":1,"name":"café"},{"id":2,"name":"tea"}]}`)

	scripted := harness.Shared(t).NewBackend(t)
	scripted.Run("sql", scripted.Name, "-f", filepath.Join(dir, "001.sql"))
	if got := scripted.SQL(more + ` returning id`); !strings.Contains(got, "2") {
		t.Errorf("got %q, want the next id", got)
	}
}
