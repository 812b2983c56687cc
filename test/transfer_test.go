package test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/format/exportfile"
	"github.com/portico-api/portico/internal/testkit/harness"
)

// pgDump is PostgreSQL's own account of a backend, free of its name and its role's.
func pgDump(t *testing.T, c *harness.Cluster, backend string) []string {
	t.Helper()
	out, err := exec.Command("pg_dump", "--no-owner", "--no-privileges", "--schema", backend, c.Postgres.SuperuserURL).CombinedOutput()
	if err != nil {
		t.Fatalf("pg_dump: %v\n%.2000s", err, out)
	}
	// Which views it writes a placeholder for depends on the order that they were made in.
	noise := regexp.MustCompile(`(?m)^(--|\\(un)?restrict|CREATE OR REPLACE VIEW|SELECT$|    NULL::).*$|portico_b_\w+`)
	text := noise.ReplaceAllString(string(out), "")
	lines := strings.Split(strings.ReplaceAll(strings.ReplaceAll(text, `"`+backend+`"`, backend), backend, "shop"), "\n")
	slices.Sort(lines)
	return slices.DeleteFunc(lines, func(line string) bool { return line == "" })
}

func TestExportAndImport(t *testing.T) {
	t.Parallel()
	here, there := harness.StartCluster(t, harness.ClusterConfig{}), harness.Shared(t)
	schema, err := os.ReadFile("testdata/every_kind.sql")
	harness.Must(t, err)
	files := whoamiFor("baz")
	files["001.sql"] = string(schema)
	files["totals.xml"] = resource("", `<Request method="GET"><Sql id="totals">select * from totals order by id</Sql></Request>`)
	source := here.Backend(t, "shop")
	source.Run("backend", "create", "shop")
	source.AddUser("foo", "bar", "baz")
	source.Run("role", "create", "shop", "Auditor")
	source.Run("role", "create", "shop", "baz")
	source.Deploy(files)
	source.Set("token_ttl", "1h")
	source.Set("query_timeout", "45s")
	source.Run("property", "set", "shop", "partner", "hush-hush")
	oldToken := harness.Bearer(source.Token("foo", "bar"))

	file := filepath.Join(t.TempDir(), "shop.portico")
	source.Run("backend", "export", "shop", file)
	exported, err := os.ReadFile(file)
	harness.Must(t, err)
	if bytes.Contains(exported, []byte("hush-hush")) {
		t.Error("the file holds a property's value")
	}

	t.Run("under another name", func(t *testing.T) {
		moved := there.Backend(t, "moved-in")
		moved.Want(whoami, "", 404)
		result := there.Command("backend", "import", moved.Name, file).Try(t)
		if result.Status != 0 {
			t.Fatal(result)
		}
		harness.WantText(t, result.Stderr, "partner", "first_slug")
		want, got := pgDump(t, here, "shop"), pgDump(t, there, moved.Name)
		for i := range want {
			if len(got) != len(want) || got[i] != want[i] {
				t.Fatalf("pg_dump differs.\nLost: %q\nGained: %q", without(want, got), without(got, want))
			}
		}
		logIn(moved, "foo", "bar")
		moved.Want(whoami, oldToken, 401)
		for _, ask := range []func(*harness.Backend) string{
			func(b *harness.Backend) string {
				return harness.Request{URL: b.URL(0, "/v1.0/totals")}.Want(t, 200).Body
			},
			func(b *harness.Backend) string { return b.Run("config", "get", b.Name) },
			func(b *harness.Backend) string { return b.Run("role", "list", b.Name) },
			func(b *harness.Backend) string {
				return b.SQL(`insert into visit values ('2001-01-01', 10, 3); table log; table frozen_count; table secret`)
			},
		} {
			if want, got := ask(source), ask(moved); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
		moved.Deploy(files) // would fail, were its migration run again
		moved.SQL(`delete from usr_role`)
		moved.Want(whoami, harness.Basic("foo", "bar"), 403)
		harness.WantText(t, moved.Run("role", "list", moved.Name), "Auditor", "baz")
		wantFailure(t, there.Command("backend", "import", moved.Name, file), "is not empty")
	})

	t.Run("a bad file changes nothing", func(t *testing.T) {
		kept := there.NewBackend(t)
		before := pgDump(t, there, kept.Name)
		for want, content := range map[string]string{
			"cut short":          string(exported[:len(exported)/2]),
			"was changed":        strings.Replace(string(exported), "hidden", "hIdden", 1),
			"is not as":          "create table t ()",
			"no export writes":   exportOf(t, "create table t ()", "commit"),
			"permission denied":  exportOf(t, "create table t as table portico_shared.outbox"),
			`"citext" does not`:  exportOf(t, "create table t (a citext)"),
			"goes on after its ": string(exported) + "\n",
		} {
			for _, name := range []string{kept.Name, "never"} {
				piped := there.Command("backend", "import", name, "-")
				piped.Stdin = content
				wantFailure(t, piped, want)
			}
		}
		if !slices.Equal(before, pgDump(t, there, kept.Name)) || kept.Run("config", "get", kept.Name, "token_ttl") != "90d\n" ||
			strings.Contains(kept.Run("backend", "list"), "never") {
			t.Error("a refused import left something behind")
		}
	})

	t.Run("an owner raises no limit", func(t *testing.T) {
		b := there.NewBackend(t)
		owner := harness.Installation{AdminURL: there.AdminURL, AdminKey: strings.TrimSpace(b.Run("api-key", "create", "--backend", b.Name))}
		wantFailure(t, owner.Command("backend", "import", b.Name, file), "Only the operator can raise query_timeout")
		wantFailure(t, owner.Command("backend", "import", "other", file), "not manage a backend")
		wantFailure(t, owner.Command("backend", "export", "moved-in", "-"), "not manage a backend")
		b.Set("query_timeout", "45s")
		b.Want(whoami, "", 404)
		owner.Command("backend", "import", b.Name, file).Run(t)
		logIn(b, "foo", "bar")
	})

	t.Run("disabled triggers are restored", func(t *testing.T) {
		b := there.NewBackend(t)
		_, err := there.Connect(t, b.Name).Exec(t.Context(), `alter table usr_role disable trigger portico_delete`)
		harness.Must(t, err)
		piped := there.Command("backend", "import", b.Name+"-copy", "-")
		piped.Stdin = b.Run("backend", "export", b.Name, "-")
		harness.WantText(t, piped.Try(t).Stderr, "usr_role", "have been restored")
	})

	t.Run("what cannot be carried is named", func(t *testing.T) {
		here.Backend(t, "shop").SQL(`create aggregate total(int) (sfunc = int4pl, stype = int); create table heir () inherits (log);
			create collation plain from "C"; create type span as range (subtype = float8); select lo_create(4711);
			create function to_mood(int) returns mood return 'sad'::mood; create cast (int as mood) with function to_mood`)
		wantFailure(t, here.Command("backend", "export", "shop", file),
			"function total(integer)", "table heir", "collation plain", "type span", "large object 4711", "cast from integer to mood")
		if now, _ := os.ReadFile(file); !bytes.Equal(now, exported) {
			t.Error("a failed export replaced the earlier one")
		}
	})
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool {
		_, found := slices.BinarySearch(others, line)
		return found
	})
}

// exportOf returns a file whose checksums are in order.
func exportOf(t *testing.T, statements ...string) string {
	t.Helper()
	var out strings.Builder
	w, err := exportfile.NewWriter(&out, exportfile.Header{Backend: "shop"})
	harness.Must(t, err)
	for _, sql := range statements {
		harness.Must(t, w.Write(exportfile.Record{SQL: sql}))
	}
	harness.Must(t, w.Close())
	return out.String()
}

func TestCompletion(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{"portico backend ex": "export\n", "portico serve res": "resource\n", "portico dev --exa": "--example\n"} {
		word := line[strings.LastIndex(line, " ")+1:]
		if got := (harness.Command{Args: []string{"complete", "--", "portico", word}, Env: []string{"COMP_LINE=" + line}}).Run(t); got != want {
			t.Errorf("%q completes to %q, want %q", line, got, want)
		}
	}
}
