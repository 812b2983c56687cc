package harness

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/portico-api/portico/internal/dev/childproc"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

const shownLines = 40

// crashReport also matches a panic that was recovered and logged.
var crashReport = regexp.MustCompile(`(?m)WARNING: DATA RACE|^fatal error:|(?i:\bpanic)`)

// Process is a portico server process. It keeps its addresses when it is started again.
type Process struct {
	Name   string
	URL    string // the public port, if it has one
	OpsURL string
	// Binary, Args and Env are used by the next Start. Env adds to a bare environment.
	Binary    string
	Args, Env []string

	tb      testing.TB
	home    string
	account *syscall.Credential
	secrets []string
	ready   func() error

	outputFile string
	runOffset  int // where the latest run's output begins
	running    *childproc.Process
}

func newProcess(tb testing.TB, name, home string) *Process {
	tb.Helper()
	p := &Process{Name: name, Binary: Binary(tb), tb: tb, home: home, outputFile: filepath.Join(testenv.Dir(tb), "output")}
	p.ready = func() error {
		_, err := Request{URL: p.OpsURL + "/readyz"}.Try(tb.Context(), http.StatusOK)
		return err
	}
	tb.Cleanup(func() {
		p.Stop()
		p.inspect(tb)
	})
	return p
}

// Start starts the process, and waits until it is ready.
func (p *Process) Start() {
	p.tb.Helper()
	p.Launch()
	p.WaitReady()
}

// Launch starts the process unless it runs, and does not wait.
func (p *Process) Launch() {
	p.tb.Helper()
	if p.running != nil {
		return
	}
	p.runOffset = len(p.allOutput())
	output, err := os.OpenFile(p.outputFile, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	Must(p.tb, err)
	defer func() { _ = output.Close() }()
	cmd := exec.Command(p.Binary, p.Args...) //nolint:noctx // Stop ends it, after the test's context.
	cmd.Dir, cmd.Env = p.home, append(environment(p.home), p.Env...)
	cmd.Stdout, cmd.Stderr = output, output
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: p.account}
	p.running, err = childproc.Start(cmd, syscall.SIGKILL)
	Must(p.tb, err)
}

// WaitReady waits until the process says that it is ready.
func (p *Process) WaitReady() {
	p.tb.Helper()
	Eventually(p.tb, func() error {
		select {
		case <-p.running.Done():
			p.tb.Fatalf("%s exited: %v", p.Name, p.running.Wait())
		default:
		}
		if err := p.ready(); err != nil {
			return fmt.Errorf("%s is not ready: %w", p.Name, err)
		}
		return nil
	})
}

// Stop sends SIGTERM, and fails the test unless the process exits with status 0.
func (p *Process) Stop() {
	p.tb.Helper()
	p.end(syscall.SIGTERM)
}

// Interrupt is Stop by a terminal's Ctrl-C, which reaches the whole process group.
func (p *Process) Interrupt() {
	p.tb.Helper()
	Must(p.tb, syscall.Kill(-p.running.PID(), syscall.SIGINT))
	p.end(0)
}

// end sends sig, where 0 sends nothing, and waits for a clean exit.
func (p *Process) end(sig syscall.Signal) {
	p.tb.Helper()
	if p.running == nil {
		return
	}
	p.Thaw()
	if !p.running.Stop(sig, Patience) {
		p.running.Stop(syscall.SIGQUIT, Patience) // Prints its goroutines.
		p.tb.Errorf("%s did not stop when told to", p.Name)
	} else if err := p.running.Wait(); err != nil {
		p.tb.Errorf("%s did not exit cleanly: %v", p.Name, err)
	}
	p.Kill()
}

// WaitExit waits for a process that is expected to end by itself, and returns its exit status.
func (p *Process) WaitExit() int {
	p.tb.Helper()
	if !p.running.Stop(0, Patience) {
		p.tb.Fatalf("%s still runs", p.Name)
	}
	status := exitStatus(p.running.Wait())
	p.running = nil
	return status
}

// Kill sends SIGKILL, and waits for the process to be gone.
func (p *Process) Kill() {
	if p.running != nil {
		p.running.Kill()
		p.running = nil
	}
}

// Restart is Stop, then Start.
func (p *Process) Restart() {
	p.tb.Helper()
	p.Stop()
	p.Start()
}

// Freeze suspends the process. Its connections stay open.
func (p *Process) Freeze() { p.running.Signal(syscall.SIGSTOP) }

// Thaw lets a frozen process go on.
func (p *Process) Thaw() { p.running.Signal(syscall.SIGCONT) }

// PID returns the id of the running process.
func (p *Process) PID() int { return p.running.PID() }

// Output returns what the latest run has written to standard output and error.
func (p *Process) Output() string { return p.allOutput()[p.runOffset:] }

func (p *Process) allOutput() string {
	text, _ := os.ReadFile(p.outputFile) // No file before the first run.
	return string(text)
}

// inspect fails tb for what no output may hold, and shows the output if tb has failed.
func (p *Process) inspect(tb testing.TB) {
	tb.Helper()
	output := p.allOutput()
	if at := crashReport.FindStringIndex(output); at != nil {
		tb.Errorf("%s reported a race or a panic:\n%.8000s", p.Name, output[at[0]:])
	}
	for _, secret := range p.secrets {
		if strings.Contains(output, secret) {
			tb.Errorf("%s wrote the secret %q to its output", p.Name, secret)
		}
	}
	if tb.Failed() && output != "" {
		lines := strings.Split(strings.TrimSpace(output), "\n")
		tb.Logf("the end of the output of %s:\n%s", p.Name, strings.Join(lines[max(0, len(lines)-shownLines):], "\n"))
	}
}

// exitStatus returns -1 for a process that a signal ended, or that never ran.
func exitStatus(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	if err != nil {
		return -1
	}
	return 0
}
