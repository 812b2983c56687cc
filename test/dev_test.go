package test

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

const exampleResource = "/v1.0/resource"

func postgresRuns(t *testing.T, dev *harness.Dev) bool {
	t.Helper()
	_, err := os.Stat(filepath.Join(dev.Data, "postgres", "cluster", "data", "postmaster.pid"))
	if !errors.Is(err, fs.ErrNotExist) {
		harness.Must(t, err)
	}
	return err == nil
}

func TestDevLifeCycle(t *testing.T) {
	t.Parallel()
	for name, unprivileged := range map[string]bool{"as this user": false, "as an ordinary user": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dev := harness.StartDev(t, harness.DevConfig{Flags: []string{"--example"}, OwnKey: true, Unprivileged: unprivileged})
			// With no address and no key, and from another folder.
			admin := func(args ...string) harness.Command { return harness.Command{Args: args, Home: dev.Home} }
			movie := dev.Backend(t, "movie")
			admin("user", "add", "movie", "kept", "--password", "secret").Run(t)
			admin("role", "grant", "movie", "kept", "baz").Run(t)
			token := harness.Bearer(movie.Token("kept", "secret"))
			if !postgresRuns(t, dev) {
				t.Fatal("found no PostgreSQL in the data folder")
			}

			dev.Interrupt()
			if postgresRuns(t, dev) {
				t.Error("PostgreSQL still runs after Ctrl-C")
			}
			dev.Start()
			movie.Want(exampleResource, token, 200)
			admin("role", "revoke", "movie", "kept", "baz").Run(t)

			dev.Kill()
			if result := admin("backend", "list").Try(t); result.Status != 1 || !strings.Contains(result.Stderr, "portico dev") {
				t.Errorf("with dev killed: %v", result)
			}
			dev.Start()
			movie.Want(exampleResource, token, 403)
			movie.Want(exampleResource, harness.Basic("foo", "bar"), 200)
			harness.WantText(t, admin("backend", "list").Run(t), "movie")
		})
	}
}

func TestDevPrintsLinesThatWork(t *testing.T) {
	t.Parallel()
	dev := harness.StartDev(t, harness.DevConfig{Flags: []string{"--example"}})
	curl(t, dev.URL, curlBasic)
	curl(t, dev.URL, fmt.Sprintf(curlBearer, wantToken(t, curl(t, dev.URL, curlToken))))

	_, adminPort, err := net.SplitHostPort(strings.TrimPrefix(dev.AdminURL, "http://"))
	harness.Must(t, err)
	harness.WantText(t, dev.Output(), ":"+adminPort)
	lines := regexp.MustCompile(`(?m)^\s*curl .*$`).FindAllString(dev.Output(), -1)
	if len(lines) == 0 {
		t.Error("dev printed no curl line")
	}
	for _, line := range lines {
		curl(t, dev.URL, line)
	}

	second := harness.NewDev(t, harness.DevConfig{})
	second.Args[slices.Index(second.Args, "--data")+1] = dev.Data
	wantRefusal(t, second, "another `portico dev`", "--data")
	curl(t, dev.URL, curlBasic)
}

func TestDevWithAPortInUse(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"--listen", "--admin-listen", "--nats-listen"} {
		t.Run(flag, func(t *testing.T) {
			dev := harness.NewDev(t, harness.DevConfig{})
			addr := dev.Args[slices.Index(dev.Args, flag)+1]
			taken, err := net.Listen("tcp", addr)
			harness.Must(t, err)
			defer taken.Close()
			wantRefusal(t, dev, addr, "in use", flag)
			if postgresRuns(t, dev) {
				t.Error("PostgreSQL was left running")
			}
		})
	}
}

func wantRefusal(t *testing.T, dev *harness.Dev, message ...string) {
	t.Helper()
	dev.Launch()
	if status := dev.WaitExit(); status != 1 {
		t.Errorf("exit status %d, want 1", status)
	}
	harness.WantText(t, dev.Output(), message...)
}
