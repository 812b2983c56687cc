// Package localpg runs a private PostgreSQL cluster from the installed
// binaries, for `portico dev` and for tests. It listens on loopback alone, and
// every connection needs a SCRAM password.
package localpg

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dev/childproc"
	"github.com/portico-api/portico/internal/dev/localport"
)

const (
	superuser = "postgres"
	dataDir   = "data"
)

// Config describes a cluster.
type Config struct {
	// Dir holds the data, the superuser's password and the server's log. The
	// caller sees to it that one Cluster uses it at a time.
	Dir string
	// Settings are server parameters, each as name=value.
	Settings []string
	// Disposable gives up safety against power loss, for speed.
	Disposable bool
}

// Cluster is a PostgreSQL cluster on a port that it keeps until Close. Start,
// Stop, Crash and Close must not be called concurrently.
type Cluster struct {
	cfg      Config
	bin      installation
	home     *home
	port     *localport.Port
	password string // the superuser's
	server   *childproc.Process
}

// Open starts the cluster in cfg.Dir, and creates it first if there is none.
// The server stops when this process ends, however it ends.
func Open(ctx context.Context, cfg Config) (*Cluster, error) {
	var err error
	if cfg.Dir, err = filepath.Abs(cfg.Dir); err != nil {
		return nil, err
	}
	c := &Cluster{cfg: cfg}
	if err := c.open(ctx); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Cluster) open(ctx context.Context) (err error) {
	if err := os.MkdirAll(c.cfg.Dir, 0o711); err != nil { //nolint:gosec // The server's account walks through; the files are private.
		return err
	}
	if c.home, err = openHome(filepath.Join(c.cfg.Dir, "cluster")); err != nil {
		return err
	}
	major, err := c.dataVersion()
	if err != nil {
		return err
	}
	if c.bin, err = choose(ctx, candidateDirs(), major); err != nil {
		return err
	}
	if major == 0 {
		if err := c.create(ctx); err != nil {
			return fmt.Errorf("create a PostgreSQL cluster in %s: %w", c.cfg.Dir, err)
		}
	}
	password, err := os.ReadFile(c.passwordFile())
	if err != nil {
		return err
	}
	c.password = string(password)
	if c.port, err = localport.Reserve(); err != nil {
		return err
	}
	if err := c.stopLeftover(ctx); err != nil {
		return err
	}
	return c.Start(ctx)
}

// Close stops the server and gives up its port. The data stays.
func (c *Cluster) Close() error {
	err := c.Stop()
	if c.port != nil {
		c.port.Release()
	}
	if c.home != nil {
		c.home.close()
	}
	return err
}

// LogFile returns the path of the server's log.
func (c *Cluster) LogFile() string { return filepath.Join(c.cfg.Dir, "postgres.log") }

func (c *Cluster) passwordFile() string { return filepath.Join(c.cfg.Dir, "password") }

// dataVersion returns the major version that wrote the data, or 0 if there is none.
func (c *Cluster) dataVersion() (int, error) {
	text, err := os.ReadFile(filepath.Join(c.home.dir, dataDir, "PG_VERSION"))
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	major, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil {
		return 0, fmt.Errorf("the PG_VERSION file under %s is damaged", c.home.dir)
	}
	return major, nil
}

// create builds the cluster under another name and then renames it, so that an
// interrupted attempt is never taken for a cluster.
func (c *Cluster) create(ctx context.Context) error {
	entries, err := os.ReadDir(c.home.dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "draft-") {
			// May fail while an orphaned initdb still writes there; it is not in our way.
			_ = os.RemoveAll(filepath.Join(c.home.dir, entry.Name()))
		}
	}
	draft, password := "draft-"+rand.Text(), rand.Text()
	if err := os.WriteFile(c.passwordFile(), []byte(password), 0o600); err != nil {
		return err
	}
	locale := "C.UTF-8"
	if runtime.GOOS == "darwin" {
		locale = "en_US.UTF-8"
	}
	args := []string{
		"--pgdata", c.home.path(draft), "--username", superuser, "--encoding", "UTF8", "--locale", locale,
		"--lc-messages", "C", "--auth-host", "scram-sha-256", "--auth-local", "reject",
	}
	if c.cfg.Disposable {
		args = append(args, "--no-sync")
	}
	if err := c.run(ctx, "", "initdb", args...); err != nil {
		return err
	}
	// Single-user mode takes the password on standard input, where no other process sees it.
	if err := c.run(ctx, "alter role "+superuser+" password '"+password+"'\n", "postgres",
		"--single", "-D", c.home.path(draft), "-c", "exit_on_error=on", "-c", "log_min_error_statement=panic",
		"-c", "fsync="+strconv.FormatBool(!c.cfg.Disposable), "postgres"); err != nil {
		return err
	}
	return os.Rename(filepath.Join(c.home.dir, draft), filepath.Join(c.home.dir, dataDir))
}

// run runs one of PostgreSQL's programs to its end.
func (c *Cluster) run(ctx context.Context, stdin, program string, args ...string) error {
	cmd := c.home.command(ctx, filepath.Join(c.bin.dir, program), args...)
	cmd.Stdin = strings.NewReader(stdin)
	if out, err := cmd.CombinedOutput(); err != nil {
		return errors.Join(ctx.Err(), fmt.Errorf("%s: %w\n%s", program, err, out))
	}
	return nil
}
