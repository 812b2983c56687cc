package examples_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

func TestMain(m *testing.M) { stack.Main(m) }

var codeBlock = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```$")

func withoutSpaces(text string) string { return strings.Join(strings.Fields(text), "") }

// The pages' commands must print what the pages show, and their other snippets must come from the example.
func TestGuidesWorkAsWritten(t *testing.T) {
	for _, page := range []string{"recipes.md", "openapi.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile("../docs/guides/" + page)
			harness.Must(t, err)
			var commands, shown []string
			for _, block := range codeBlock.FindAllStringSubmatch(string(text), -1) {
				switch language, code := block[1], block[2]; language {
				case "sh":
					commands, shown = append(commands, code), append(shown, "")
				case "json", "text":
					shown[len(shown)-1] = code
				default:
					if !strings.Contains(withoutSpaces(exampleSource(t)), withoutSpaces(code)) {
						t.Errorf("the example does not hold this snippet:\n%s", code)
					}
				}
			}
			for i, printed := range runBlocks(t, commands) {
				// A deploy or an installation prints more than a page shows.
				if !strings.HasSuffix(withoutSpaces(printed), withoutSpaces(shown[i])) {
					t.Errorf("%sprinted\n%s\nand the page shows\n%s", commands[i], printed, shown[i])
				}
			}
		})
	}
}

func exampleSource(t *testing.T) string {
	names, err := filepath.Glob("tasks/*")
	harness.Must(t, err)
	var source strings.Builder
	for _, name := range append(names, "tasks-client/client.ts") {
		content, err := os.ReadFile(name)
		harness.Must(t, err)
		source.Write(content)
	}
	return source.String()
}

// runBlocks runs the blocks in one shell, against an installation of their own, and returns what each printed.
func runBlocks(t *testing.T, blocks []string) []string {
	const separator = "END-OF-BLOCK"
	s, checkout := stack.Start(t, stack.Config{}), t.TempDir()
	harness.Must(t, os.CopyFS(checkout+"/examples/tasks", os.DirFS("tasks")))
	harness.Must(t, os.Mkdir(checkout+"/examples/tasks-client", 0o700))
	for _, name := range []string{"README.md", "examples/tasks-client/client.ts", "examples/tasks-client/package.json", "examples/tasks-client/package-lock.json"} {
		content, err := os.ReadFile("../" + name)
		harness.Must(t, err)
		harness.Must(t, os.WriteFile(checkout+"/"+name, content, 0o600))
	}
	script := strings.ReplaceAll(strings.Join(blocks, "echo "+separator+"\n"), "http://127.0.0.1:7000", s.Nodes[0])
	shell := exec.Command("sh", "-ec", `portico() { "$PROGRAM" "$@"; }; curl() { command curl -sS "$@"; }; `+script)
	var stderr strings.Builder
	shell.Dir, shell.Stderr = checkout, &stderr
	shell.Env = append(os.Environ(), "PROGRAM="+harness.Binary(t), "PORTICO_ADMIN_URL="+s.AdminURL, "PORTICO_ADMIN_KEY="+s.AdminKey,
		"npm_config_audit=false", "npm_config_fund=false", "npm_config_update_notifier=false", "npm_config_prefer_offline=true")
	printed, err := shell.Output()
	if err != nil || strings.Contains(stderr.String(), "warning") {
		t.Fatalf("%v\n%s\n%s", err, printed, &stderr)
	}
	return strings.Split(string(printed), separator)
}
