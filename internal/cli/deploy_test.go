package cli

import (
	"context"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
	"github.com/portico-api/portico/pkg/client"
)

func TestMain(m *testing.M) { stack.Main(m) }

// shell runs commands in this process, so its tests cannot be parallel.
type shell struct {
	t *testing.T
	// typed, if not empty, is what someone types at a terminal.
	typed string
}

func newShell(t *testing.T, name string) (shell, *harness.Backend) {
	t.Helper()
	s := stack.Shared(t)
	t.Setenv("PORTICO_ADMIN_URL", s.AdminURL)
	t.Setenv("PORTICO_ADMIN_KEY", s.AdminKey)
	t.Chdir(t.TempDir())
	return shell{t: t}, s.Backend(t, name)
}

func (s shell) write(name, text string) {
	s.t.Helper()
	harness.Must(s.t, os.WriteFile(name, []byte(text), 0o600))
}

// want runs a command, and looks for the texts in all that it prints. The output ends with "failed: …" or "succeeded".
func (s shell) want(line string, texts ...string) string {
	s.t.Helper()
	dir := s.t.TempDir()
	s.write(filepath.Join(dir, "in"), s.typed)
	in, err := os.Open(filepath.Join(dir, "in"))
	harness.Must(s.t, err)
	out, err := os.Create(filepath.Join(dir, "out"))
	harness.Must(s.t, err)
	command, err := kong.Must(new(Commands), kong.DefaultEnvars("PORTICO")).Parse(strings.Fields(line))
	harness.Must(s.t, err)
	command.BindTo(s.t.Context(), (*context.Context)(nil))

	stdin, stdout, stderr, terminal := os.Stdin, os.Stdout, os.Stderr, onTerminal
	os.Stdin, os.Stdout, os.Stderr, onTerminal = in, out, out, func() bool { return s.typed != "" }
	ending := "succeeded"
	if err := command.Run(); err != nil {
		ending = "failed: " + Describe(err)
	}
	os.Stdin, os.Stdout, os.Stderr, onTerminal = stdin, stdout, stderr, terminal
	harness.Must(s.t, errors.Join(in.Close(), out.Close()))
	printed, err := os.ReadFile(out.Name())
	harness.Must(s.t, err)
	harness.WantText(s.t, string(printed)+ending, texts...)
	return string(printed)
}

func TestTheStarterDeploysAndServes(t *testing.T) {
	sh, b := newShell(t, "starter")
	sh.want("init app", "portico deploy app app --create", "succeeded")
	sh.want("check app", "No errors in 4 files")
	sh.want("deploy starter app --create --dry-run", "add  backend  starter", "succeeded")
	sh.want("deploy starter app", "failed")
	if first := sh.want("deploy starter app --create", "Created backend starter", "GET /starter/v1.0/note (auth=member)", "Applied 001_note.sql",
		"Deployed /starter/v1.0/hello (open)", "succeeded"); strings.Contains(strings.ToLower(first), "warning") {
		t.Errorf("the starter deploys with a warning: %s", first)
	}
	if again := sh.want("deploy starter app --create --prune"); again != "Nothing to do: no changes to starter\n" {
		t.Errorf("a second deploy printed %q", again)
	}
	if result := harness.Decode[client.DeployResult](t, sh.want("deploy starter app --json")); result.Plan.Changes == nil || len(result.Plan.Changes) > 0 {
		t.Errorf("got %+v, want an empty list of changes", result.Plan)
	}
	sh.want("migration list starter", "001_note.sql")

	b.AddUser("ada", "correct horse", "member")
	ada := harness.Basic("ada", "correct horse")
	b.Want("/v1.0/hello", "", 200)
	b.Want("/v1.0/note", "", 401)
	harness.Request{URL: b.URL(0, "/v1.0/note"), Auth: ada, Form: url.Values{"body": {"Buy milk"}}}.Want(t, 201)
	harness.WantText(t, harness.Request{URL: b.URL(0, "/v1.0/note"), Auth: ada}.Want(t, 200).Body, "Buy milk")
	harness.Request{Method: "DELETE", URL: b.URL(0, "/v1.0/note/1"), Auth: ada}.Want(t, 204)

	harness.Must(t, os.Remove("app/001_note.sql"))
	sh.want("init app", "failed: app/hello.xml already exists")
	if _, err := os.Stat("app/001_note.sql"); err == nil {
		t.Error("a refused init wrote a file")
	}
}

func TestARiskyDeployAsksOnATerminal(t *testing.T) {
	sh, b := newShell(t, "risky")
	sh.want("init app")
	declines, agrees := shell{t, "n\n"}, shell{t, "y\n"}
	declines.want("deploy risky app --create", "succeeded")
	const loud = "WARNING: this opens GET /risky/v1.0/hello: it has auth=admin"
	for _, c := range []struct {
		sh            shell
		flags, ending string
		status        int
	}{
		{declines, "", "[y/N] failed: nothing was changed", 401},
		{agrees, "--dry-run", "Would deploy /risky/v1.0/hello", 401},
		{agrees, "", "[y/N] Deployed /risky/v1.0/hello (open)", 200},
		{declines, "--yes", "succeeded", 200},
		{sh, "--json", "succeeded", 200},
		{sh, "", "succeeded", 200},
	} {
		_, err := b.Admin(t).SetResourceAuth(t.Context(), b.Name, "hello", "", []string{"admin"})
		harness.Must(t, err)
		c.sh.want("deploy risky app "+c.flags, loud, c.ending)
		b.Want("/v1.0/hello", "", c.status)
	}
	declines.want("rollback risky", "migrations, settings, roles and properties stay", "(open -> auth=admin)", "succeeded")
	declines.want("rollback risky", loud, "failed")
	b.Want("/v1.0/hello", "", 401)
}

func TestAFolderAndItsManifest(t *testing.T) {
	sh, b := newShell(t, "folder")
	sh.want("init app")
	sh.write("app/portico.yaml", "properties:\n  key: ${MAIL_KEY}\nsettings:\n  token_ttl: ${TTL}\n")
	sh.want("deploy folder app --create", "app/portico.yaml:2: error", "MAIL_KEY", "failed")
	t.Setenv("MAIL_KEY", "hunter2")
	t.Setenv("TTL", "soon")
	sh.want("deploy folder app --create", "app/portico.yaml:4: error", "failed")
	sh.want("config get folder", "failed")
	t.Setenv("TTL", "1d")
	if out := sh.want("deploy folder app --create", `token_ttl ("90d" -> "1d")`, "succeeded"); strings.Contains(out, "hunter2") {
		t.Errorf("a property's value was printed: %s", out)
	}
	t.Setenv("TTL", "soon")
	sh.want("deploy folder app/portico.yaml", "app/portico.yaml:4: error", "failed")
	t.Setenv("TTL", "2d")
	sh.want("deploy folder app/portico.yaml", "Made 1 change to folder")

	harness.Must(t, os.Rename("app/hello.xml", "app/hi.xml"))
	harness.Must(t, os.Rename("app/portico.yaml", "app/portico.yml"))
	sh.want("deploy folder app", "/folder/v1.0/hello (open) stays deployed", "app/portico.yml: warning: this file is left out")
	sh.want("deploy folder app/hi.xml --prune", "failed: --prune removes every resource")
	shell{t, "n\n"}.want("deploy folder app --prune", "remove  resource  /folder/v1.0/hello", "failed")
	b.Want("/v1.0/hello", "", 200)
	sh.want("deploy folder app --prune", "succeeded")
	b.Want("/v1.0/hello", "", 404)
}
