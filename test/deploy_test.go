package test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"unicode/utf16"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func selecting(sql string) string {
	return resource("", "<Request method=\"GET\">\n<Sql id=\"rows\">"+sql+"</Sql></Request>")
}

func TestDeployIsWholeOrNothing(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	rows := func() harness.Response { return harness.Request{URL: b.URL(2, "/v1.0/item")}.Want(t, 200) }
	const first = "begin;\ncreate table item(name text);\ninsert into item values ('café');\ncommit;\n"
	files := harness.Files{"001.sql": first, "item.xml": selecting(`select * from item`)}
	b.Deploy(files)

	files["002.sql"] = `insert into item values ('second')`
	files["item.xml"] = selecting(`select nope from item`)
	files["other.xml"] = `<Resource v="1.0" auth=""/>`
	wantFailure(t, b.Command("deploy", b.Name, files.Write(t)), `item.xml:2: error`, "nope", "other.xml:1: error")
	delete(files, "other.xml")
	files["item.xml"] = selecting(`select * from item`)
	harness.WantText(t, b.Run("deploy", b.Name, files.Write(t), "--dry-run"), "Would apply 002.sql")
	files["003.sql"] = "select 1;\nselect\n  broken;"
	wantFailure(t, b.Command("deploy", b.Name, files.Write(t)), "003.sql:3: error", "broken")
	wantBody(t, rows(), `{"rows":[{"name":"café"}]}`)

	// Saved again on Windows, the first migration is the same migration.
	var saved strings.Builder
	for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(first, "\n", "\r\n"))) {
		saved.Write([]byte{byte(unit), byte(unit >> 8)})
	}
	files["001.sql"], files["003.sql"] = saved.String(), `alter table item add n int default 1`
	b.Deploy(files)
	b.Deploy(files)
	wantBody(t, rows(), `{"rows":[{"name":"café","n":1},{"name":"second","n":1}]}`)

	files["002.sql"] += ", ('third')"
	wantFailure(t, b.Command("deploy", b.Name, files.Write(t)), "002.sql", "edited after it was applied")

	broke := b.Command("deploy", b.Name, harness.Files{"004.sql": `drop table item`}.Write(t)).Try(t)
	harness.WantText(t, broke.Stderr, "item.xml:2: warning")
	failed := harness.Decode[struct{ Message, ErrorID string }](t, harness.Request{URL: b.URL(0, "/v1.0/item")}.Want(t, 500).Body)
	if strings.Contains(failed.Message, "item") {
		t.Errorf("the caller is told the cause: %s", failed.Message)
	}
	harness.Eventually(t, func() error {
		if result := b.Command("errors", b.Name, failed.ErrorID).Try(t); !strings.Contains(result.Stdout, `"item" does not exist`) {
			return fmt.Errorf("the owner is not told the cause: %v", result)
		}
		return nil
	})
}

func TestSelectStarAfterAlterOnEveryConnection(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	// The sleep makes the requests overlap, so that each takes a connection of its own.
	b.Deploy(harness.Files{"001.sql": `create table t as select 1 a`, "t.xml": selecting(`select t.* from t, pg_sleep(0.1)`)})
	everywhere := func(want string) {
		var requests sync.WaitGroup
		for range 4 {
			requests.Go(func() {
				if got, err := (harness.Request{URL: b.URL(0, "/v1.0/t")}).Try(t.Context(), 200); err != nil || strings.TrimSpace(got.Body) != want {
					t.Errorf("got %s, %v; want %s", got.Body, err, want)
				}
			})
		}
		requests.Wait()
	}
	everywhere(`{"rows":[{"a":1}]}`)
	// Around Portico, so that no node hears of it.
	_, err := harness.Shared(t).Connect(t, b.Name).Exec(t.Context(), `alter table t add b text default 'x'`)
	harness.Must(t, err)
	everywhere(`{"rows":[{"a":1,"b":"x"}]}`)
}

func TestListFetchAndDeleteResources(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	one := selecting(`select 1 n`)
	b.Deploy(harness.Files{"n.xml": one})
	b.Deploy(harness.Files{"n.XML": strings.Replace(selecting(`select 2 n`), `v="1.0"`, `v="2" auth="baz"`, 1)})
	harness.WantText(t, b.Run("resource", "list", b.Name), "/v1.0/n  open", "/v2.0/n  auth=baz")
	wantFailure(t, b.Command("resource", "get", b.Name, "n"), "1.0, 2.0")
	if got := b.Run("resource", "get", b.Name, "n", "1"); got != one {
		t.Errorf("got %q, want the file as it was deployed", got)
	}
	b.Want("/v1.0/n", "", 200)
	b.Run("resource", "delete", b.Name, "n", "1.0")
	b.Want("/v1.0/n", "", 404)
	b.Want("/v2.0/n", "", 401)
}

func TestDeployWatch(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	dir := whoamiFor("").Write(t)
	watch := exec.CommandContext(t.Context(), harness.Binary(t), "deploy", b.Name, dir, "--watch", "--admin-url", b.AdminURL, "--admin-key", b.AdminKey)
	harness.Must(t, watch.Start())
	b.Await(whoami, "", 200)
	harness.Must(t, os.WriteFile(filepath.Join(dir, "whoami.xml"), []byte(whoamiFor("baz")["whoami.xml"]), 0o600))
	b.Await(whoami, "", 401)
	harness.Must(t, watch.Process.Signal(os.Interrupt))
	harness.Must(t, watch.Wait())
}

func TestCheckNeedsNoServer(t *testing.T) {
	t.Parallel()
	check := func(path string) harness.Command { return harness.Command{Args: []string{"check", path}} }
	check(filepath.Join(harness.Root(t), "examples", "movie")).Run(t)
	wantFailure(t, check(harness.Files{"a.xml": selecting(`select 1 < 2`), "b.sql": "select 1;\nselect 'open"}.Write(t)),
		"a.xml:2: error", "&lt;", "b.sql:2: error")
}

func TestSQLScripts(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	script := b.Command("sql", b.Name)
	script.Stdin = "create table t(s text);\ncopy t from stdin;\nit's;\n\\.\nselect s, null n, e'a\\nb' lines from t;\nselect nope;\ndrop table t"
	result := script.Try(t)
	if want := "CREATE TABLE\nCOPY 1\ns      n     lines\nit's;  NULL  a\\nb\n"; result.Stdout != want || result.Status != 1 {
		t.Errorf("want status 1 and\n%s%v", want, result)
	}
	harness.WantText(t, result.Stderr, "line 6", "nope")

	wantFailure(t, b.Command("sql", b.Name, "-c", `begin; delete from t`), "rolled back")
	// More than one NATS message, both ways.
	big := strings.Repeat("x", 2<<20)
	script.Stdin = "select s || '" + big + "' from t"
	if got := script.Run(t); !strings.Contains(got, "it's;"+big) {
		t.Errorf("got %d bytes", len(got))
	}
}
