package harness

import (
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/portico-api/portico/pkg/client"
)

// Command is one short run of the portico binary, built without the race detector.
type Command struct {
	Args  []string
	Stdin string
	Env   []string // added to a bare environment
	Home  string   // a new, empty folder if not given
}

// Result is how a Command ended.
type Result struct {
	Args           []string
	Stdout, Stderr string
	Status         int
}

func (r Result) String() string {
	return fmt.Sprintf("portico %s: exit status %d\n%s%s", strings.Join(r.Args, " "), r.Status, r.Stdout, r.Stderr)
}

// Try runs the command, whatever its exit status. Any goroutine may call it.
func (c Command) Try(tb testing.TB) Result {
	tb.Helper()
	binary, dir := commandBinary(tb), tb.TempDir()
	ctx, cancel := context.WithTimeout(context.Background(), Patience)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, binary, c.Args...)
	cmd.Dir, cmd.Env = dir, append(environment(cmp.Or(c.Home, dir)), c.Env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(c.Stdin), &stdout, &stderr
	err := cmd.Run()
	result := Result{Args: c.Args, Stdout: stdout.String(), Stderr: stderr.String(), Status: exitStatus(err)}
	if result.Status < 0 || crashReport.MatchString(result.Stderr) {
		tb.Errorf("a command crashed or hung (%v): %v", err, result)
	}
	return result
}

// Run runs the command and returns its standard output. The test ends unless it succeeds.
func (c Command) Run(tb testing.TB) string {
	tb.Helper()
	result := c.Try(tb)
	if result.Status != 0 {
		tb.Fatal(result)
	}
	return result.Stdout
}

// Installation is a running Portico as its users know it, be it Dev, Cluster or stack.Stack.
type Installation struct {
	AdminURL, AdminKey string
	// Nodes holds the URL of each public port.
	Nodes []string
}

// Command returns an admin command for this installation.
func (in *Installation) Command(args ...string) Command {
	return Command{Args: args, Env: []string{"PORTICO_ADMIN_URL=" + in.AdminURL, "PORTICO_ADMIN_KEY=" + in.AdminKey}}
}

// Admin returns a client of the admin API, with the operator's key.
func (in *Installation) Admin(tb testing.TB) *client.Client {
	tb.Helper()
	admin, err := client.New(client.Config{URL: in.AdminURL, Key: in.AdminKey, HTTPClient: httpClient})
	Must(tb, err)
	return admin
}
