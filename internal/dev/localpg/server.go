package localpg

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/portico-api/portico/internal/dev/childproc"
)

const (
	startLimit      = 2 * time.Minute // crash recovery included
	predecessorWait = 30 * time.Second
	stopLimit       = 30 * time.Second
	pollEvery       = 25 * time.Millisecond

	// PostgreSQL's names for what these signals make it do.
	fastShutdown      = syscall.SIGINT
	immediateShutdown = syscall.SIGQUIT
)

// errPredecessor means that an earlier server has not let go of the data yet.
var errPredecessor = errors.New("another server is using the data")

// Start starts a stopped server, and returns once it accepts connections.
func (c *Cluster) Start(ctx context.Context) error {
	if c.server != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, startLimit)
	defer cancel()
	for began := time.Now(); ; time.Sleep(4 * pollEvery) {
		err := c.launch(ctx)
		if err == nil {
			return nil
		}
		if !errors.Is(err, errPredecessor) || time.Since(began) > predecessorWait {
			return errors.Join(fmt.Errorf("start PostgreSQL (its log is %s): %w", c.LogFile(), err), c.Stop())
		}
	}
}

func (c *Cluster) launch(ctx context.Context) error {
	log, err := os.OpenFile(c.LogFile(), os.O_CREATE|os.O_RDWR|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	defer func() { _ = log.Close() }()
	logStart, err := log.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	cmd := c.home.command(context.WithoutCancel(ctx), filepath.Join(c.bin.dir, "postgres"), c.serverArgs()...)
	cmd.Stdout, cmd.Stderr = log, log
	if c.server, err = childproc.Start(cmd, fastShutdown); err != nil {
		return err
	}
	for {
		pingErr := c.ping(ctx, c.port.Addr())
		if pingErr == nil {
			return nil
		}
		select {
		case <-time.After(pollEvery):
		case <-ctx.Done():
			return errors.Join(ctx.Err(), pingErr)
		case <-c.server.Done():
			c.server = nil
			said, _ := io.ReadAll(io.NewSectionReader(log, logStart, 4096)) // Only to explain the failure.
			return exitError(string(said))
		}
	}
}

func exitError(log string) error {
	if strings.Contains(log, `"postmaster.pid" already exists`) || strings.Contains(log, "is still in use") {
		return fmt.Errorf("%w:\n%s", errPredecessor, log)
	}
	return fmt.Errorf("the server exited:\n%s", log)
}

func (c *Cluster) serverArgs() []string {
	settings := []string{
		"listen_addresses=127.0.0.1",
		"port=" + strconv.Itoa(c.port.Number),
		"unix_socket_directories=",
		// A failed statement, or the row that it quotes, may hold a password.
		"log_min_error_statement=panic",
		"log_error_verbosity=terse",
	}
	if c.cfg.Disposable {
		settings = append(settings, "fsync=off", "full_page_writes=off")
	}
	args := []string{"-D", c.home.path(dataDir)}
	for _, setting := range append(settings, c.cfg.Settings...) {
		args = append(args, "-c", setting)
	}
	return args
}

// Stop shuts the server down cleanly, ending open connections.
func (c *Cluster) Stop() error { return c.shutDown(fastShutdown) }

// Crash ends the server without a checkpoint, so that the next Start recovers.
func (c *Cluster) Crash() error { return c.shutDown(immediateShutdown) }

func (c *Cluster) shutDown(mode syscall.Signal) error {
	server := c.server
	c.server = nil
	if server == nil || server.Stop(mode, stopLimit) || server.Stop(immediateShutdown, stopLimit) {
		return nil
	}
	server.Kill()
	return fmt.Errorf("PostgreSQL did not stop and was killed: see %s", c.LogFile())
}

// stopLeftover stops a server that outlived both its owner and its watchdog. The
// process id in a stale file may be anyone's by now, so it is signalled only if
// the recorded port answers to our password.
func (c *Cluster) stopLeftover(ctx context.Context) error {
	const portLine = 3
	pidFile := filepath.Join(c.home.dir, dataDir, "postmaster.pid")
	text, _ := os.ReadFile(pidFile) //nolint:gosec // Our own data folder. No file, no leftover.
	lines := strings.Split(string(text), "\n")
	ours := func() bool {
		return len(lines) > portLine && c.ping(ctx, net.JoinHostPort("127.0.0.1", lines[portLine])) == nil
	}
	if !ours() {
		return nil
	}
	// pg_ctl also fails if the server was just then leaving by itself.
	if err := c.run(ctx, "", "pg_ctl", "stop", "--pgdata", c.home.path(dataDir), "--mode", "fast"); err != nil && ours() {
		return err
	}
	return nil
}
