package dump

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/format/exportfile"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestMain(m *testing.M) {
	// A schema takes a good part of a second. The command line can ask for more.
	if err := flag.Set("rapid.checks", "6"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// tester is what testing.T and rapid.T share.
type tester interface {
	Helper()
	Context() context.Context
	Cleanup(func())
	Fatalf(format string, args ...any)
}

func must(t tester, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

type server struct {
	url, pgDump string
	major       int
}

func startServer(t *testing.T) server {
	s := server{url: testenv.StartPostgres(t).SuperuserURL}
	conn, err := pgx.Connect(t.Context(), s.url)
	must(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), `create schema extensions; grant usage on schema extensions to public;
		create extension citext schema extensions; create extension pg_trgm schema extensions`)
	must(t, err)
	must(t, conn.QueryRow(t.Context(), `
		select setting || '/pg_dump', current_setting('server_version_num')::int / 10000 from pg_config where name = 'BINDIR'`).Scan(&s.pgDump, &s.major))
	return s
}

// route is where a backend is exported, and where it is imported.
type route struct{ from, to server }

// onEachRoute runs a test within the PostgreSQL that is first on PATH. If the machine
// has another version behind it, as under `make test-other`, it also runs the test
// from the earlier version into the later.
func onEachRoute(t *testing.T, test func(*testing.T, route)) {
	first := startServer(t)
	routes := []route{{first, first}}
	if program, err := exec.LookPath("postgres"); err == nil {
		rest := slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool { return dir == filepath.Dir(program) })
		packaged, _ := filepath.Glob("/usr/lib/postgresql/*/bin/postgres")
		if len(packaged) > 0 || slices.ContainsFunc(rest, hasServer) {
			t.Setenv("PATH", strings.Join(rest, string(filepath.ListSeparator)))
			if second := startServer(t); second.major < first.major {
				routes = append(routes, route{second, first})
			} else if second.major > first.major {
				routes = append(routes, route{first, second})
			}
		}
	}
	for _, r := range routes {
		t.Run(fmt.Sprintf("%d into %d", r.from.major, r.to.major), func(t *testing.T) { test(t, r) })
	}
}

func hasServer(dir string) bool {
	_, err := exec.LookPath(filepath.Join(dir, "postgres"))
	return err == nil
}

// backend is a schema and a role, as identity makes them.
type backend struct {
	server
	name string
}

var backends atomic.Int64

func (s server) newBackend(t tester) backend {
	b := backend{s, fmt.Sprintf("shop_%05d", backends.Add(1))}
	admin, err := pgx.Connect(t.Context(), s.url)
	must(t, err)
	_, err = admin.Exec(t.Context(), fmt.Sprintf(`create role %[1]s; create schema %[1]s; grant usage, create on schema %[1]s to %[1]s`, b.name))
	must(t, err)
	t.Cleanup(func() {
		// pg_dump reads the whole catalog, which should stay small.
		ctx := context.Background()
		defer admin.Close(ctx)
		_, err := admin.Exec(ctx, `drop schema `+b.name+` cascade`)
		must(t, err)
	})
	return b
}

// session runs use as the backend's role, on a connection of its own.
func (b backend) session(t tester, use func(*pgx.Conn)) {
	t.Helper()
	config, err := pgx.ParseConfig(b.url)
	must(t, err)
	config.RuntimeParams = map[string]string{
		"search_path": b.name + ", public, extensions", "DateStyle": "ISO, MDY", "IntervalStyle": "iso_8601", "TimeZone": "UTC",
	}
	conn, err := pgx.ConnectConfig(t.Context(), config)
	must(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), `set session authorization `+b.name)
	must(t, err)
	use(conn)
}

// run runs a script, in which BACKEND stands for the backend's name.
func (b backend) run(t tester, script string) (err error) {
	b.session(t, func(conn *pgx.Conn) { _, err = conn.Exec(t.Context(), strings.ReplaceAll(script, "BACKEND", b.name)) })
	return err
}

func (b backend) value(t tester, query string) (value string) {
	t.Helper()
	b.session(t, func(conn *pgx.Conn) {
		must(t, conn.QueryRow(t.Context(), `select coalesce((`+query+`)::text, 'null')`).Scan(&value))
	})
	return value
}

func (b backend) export(t tester) (file []byte, err error) {
	b.session(t, func(conn *pgx.Conn) {
		var snapshot *Snapshot
		if snapshot, err = Take(t.Context(), conn, b.name); err != nil {
			return
		}
		var out bytes.Buffer
		w, failure := exportfile.NewWriter(&out, exportfile.Header{Backend: b.name, Functions: snapshot.Functions, Omitted: snapshot.Omitted})
		must(t, failure)
		must(t, snapshot.Write(t.Context(), w))
		must(t, w.Close())
		file = out.Bytes()
	})
	return file, err
}

// load imports the file into a new backend, and returns the warnings of both ends.
func (s server) load(t tester, file []byte) (b backend, warnings []string) {
	t.Helper()
	b = s.newBackend(t)
	must(t, b.run(t, `create table usr (); create table usr_role (); create table mtg_config ()`))
	b.session(t, func(conn *pgx.Conn) {
		r, err := exportfile.NewReader(bytes.NewReader(file))
		must(t, err)
		tx, err := Clear(t.Context(), conn, b.name)
		must(t, err)
		warnings, err = Load(t.Context(), tx, b.name, r, func(record exportfile.Record) error { return fmt.Errorf("stray record %+v", record) })
		must(t, err)
		must(t, tx.Commit(t.Context()))
		warnings = append(warnings, r.Header.Omitted...)
	})
	return b, warnings
}

var (
	dumpNoise   = regexp.MustCompile(`(?m)^(--|\\(un)?restrict|SET default_table).*\n`)
	entryHead   = regexp.MustCompile(`(?m)^-- (Data for )?Name: .*\n`)
	backendName = regexp.MustCompile(`shop_\d{5}`)
	// The versions differ in which columns they qualify, in whether NOT NULL has a name, and in quoting json.
	versionNoise = regexp.MustCompile(`("([^"]|"")+"|\w+)\.|CONSTRAINT "(?:[^"]|"")+" (NOT NULL)|\s`)
	// A pg_dump that does not know pg_attver takes it for the owner's option.
	columnVersion = regexp.MustCompile(`(?m)^ALTER TABLE .* SET \(pg_attver=\d+\);$|pg_attver=\d+, |, pg_attver=\d+`)
	rowBlock      = regexp.MustCompile(`(?ms)^COPY .*?^\\\.$`)
)

// describe is pg_dump's account of a backend as sorted entries, and the rows that pg_dump
// leaves out, of materialized views and generated columns.
func (r route) describe(t tester, b backend) []string {
	t.Helper()
	out, err := exec.Command(r.to.pgDump, "--no-owner", "--no-privileges", "--quote-all-identifiers", "--schema", b.name, b.url).CombinedOutput()
	if err != nil {
		t.Fatalf("pg_dump: %v\n%.2000s", err, out)
	}
	entries := entryHead.Split(string(out), -1)[1:]
	for i, entry := range entries {
		entry = strings.TrimSpace(dumpNoise.ReplaceAllString(entry, ""))
		if rowBlock.MatchString(entry) {
			entry = strings.Join(slices.Sorted(strings.SplitSeq(entry, "\n")), "\n")
		} else if r.from.major != r.to.major {
			entry = strings.ReplaceAll(versionNoise.ReplaceAllString(columnVersion.ReplaceAllString(entry, ""), "$3"), " ", "")
			entry = strings.ReplaceAll(entry, `"json"`, "json")
		}
		entries[i] = entry
	}
	b.session(t, func(conn *pgx.Conn) {
		rows, _ := conn.Query(t.Context(), `
			select relname || query_to_xml(format('select (m.*)::text as r from %s m order by 1', oid::regclass), true, false, '')::text
			from pg_class c where relnamespace = current_schema()::regnamespace and (relkind = 'm' and relispopulated
				or relkind = 'r' and exists (select from pg_attribute where attrelid = c.oid and attgenerated <> ''))`)
		entries, err = pgx.AppendRows(entries, rows, pgx.RowTo[string])
		must(t, err)
	})
	for i, entry := range entries {
		entries[i] = backendName.ReplaceAllString(entry, "BACKEND")
	}
	slices.Sort(entries)
	return entries
}

func (r route) wantSame(t tester, source, imported backend) {
	t.Helper()
	want, got := r.describe(t, source), r.describe(t, imported)
	if !slices.Equal(want, got) {
		t.Fatalf("pg_dump differs.\nLost:\n%.3000s\nGained:\n%.3000s", without(want, got), without(got, want))
	}
}

func without(entries, others []string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(entries), func(entry string) bool { return slices.Contains(others, entry) }), "\n")
}
