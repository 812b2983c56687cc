package localpg

import (
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string) (cluster *Cluster, databaseURL string) {
	t.Helper()
	cluster, err := Open(t.Context(), Config{Dir: dir, Disposable: true})
	check(t, err)
	t.Cleanup(func() { check(t, cluster.Close()) })
	databaseURL, err = cluster.Database(t.Context(), "app")
	check(t, err)
	return cluster, databaseURL
}

func query(t *testing.T, databaseURL, sql string) (result string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), databaseURL)
	check(t, err)
	defer conn.Close(t.Context())
	check(t, conn.QueryRow(t.Context(), sql).Scan(&result))
	return result
}

func TestCluster(t *testing.T) {
	t.Parallel()
	// Under root, the server's account cannot enter this folder.
	private := filepath.Join(t.TempDir(), "it's private")
	check(t, os.Mkdir(private, 0o700))
	dir := filepath.Join(private, "pg")
	check(t, os.MkdirAll(filepath.Join(dir, "cluster", "draft-interrupted", "base"), 0o700))
	cluster, app := open(t, dir)

	for sql, want := range map[string]string{
		"select format('%s %s', rolsuper, rolcreaterole) from pg_roles where rolname = user": "f t",
		"select datdba::regrole::text from pg_database where datname = current_database()":   "app",
		"show server_encoding":  "UTF8",
		"select lower('É')":     "é",
		"show listen_addresses": "127.0.0.1",
	} {
		if got := query(t, app, sql); got != want {
			t.Errorf("%s: got %q, want %q", sql, got, want)
		}
	}
	methods := query(t, cluster.SuperuserURL("app"), "select string_agg(distinct auth_method, ' ' order by auth_method) from pg_hba_file_rules")
	if methods != "reject scram-sha-256" {
		t.Errorf("auth methods: %s", methods)
	}
	wrong, err := url.Parse(app)
	check(t, err)
	wrong.User = url.UserPassword("app", "wrong")
	if _, err := pgx.Connect(t.Context(), wrong.String()); err == nil || !strings.Contains(err.Error(), "28P01") {
		t.Errorf("with a wrong password: %v", err)
	}

	// The first server still runs, as it would had its owner and its watchdog both been killed.
	const identity = "select system_identifier::text from pg_control_system()"
	before := query(t, app, identity)
	_, app = open(t, dir)
	check(t, cluster.server.Wait())
	if after := query(t, app, identity); after != before {
		t.Error("the cluster was made anew")
	}
}

// Not parallel: a fork while a script is being written makes it "text file busy".
func TestChoose(t *testing.T) {
	fake := func(version string, programs ...string) string {
		dir := t.TempDir()
		for _, program := range programs {
			check(t, os.WriteFile(filepath.Join(dir, program), []byte("#!/bin/sh\necho '"+version+"'\n"), 0o700))
		}
		return dir
	}
	whole := []string{"postgres", "initdb", "pg_ctl"}
	unusable := []string{
		fake("postgres (PostgreSQL) 14.9", whole...),
		fake("postgres (PostgreSQL) 18.0", "postgres"),
		fake("some other program 99", whole...),
	}
	v15, v17 := fake("postgres (PostgreSQL) 15.4 (Debian)", whole...), fake("postgres (PostgreSQL) 17beta1", whole...)
	all := append([]string{v15, v17}, unusable...)

	for wanted, dir := range map[int]string{0: v17, 15: v15} {
		if got, err := choose(t.Context(), all, wanted); err != nil || got.dir != dir {
			t.Errorf("wanting version %d: got %v, %v", wanted, got, err)
		}
	}
	if _, err := choose(t.Context(), unusable, 0); !errors.Is(err, ErrNotInstalled) {
		t.Errorf("with no usable server: %v", err)
	}
	if _, err := choose(t.Context(), all, 16); err == nil || !strings.Contains(err.Error(), "PostgreSQL 16") {
		t.Errorf("with data of another version: %v", err)
	}

	v15, err := filepath.EvalSymlinks(v15)
	check(t, err)
	t.Setenv("PATH", v15)
	if got, err := choose(t.Context(), append(candidateDirs(), v17), 0); err != nil || got.dir != v15 {
		t.Errorf("with an older server on PATH: got %v, %v", got, err)
	}
}
