package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/portico-api/portico/internal/dev/childproc"
	"github.com/portico-api/portico/internal/retry"
)

// patience bounds every wait, so that a server that hangs fails the run.
const patience = time.Minute

// process is a server that the benchmark started.
type process struct {
	name    string
	command []string
	logFile string
	// addr is where it serves; ready returns nil once it does.
	addr    string
	ready   func(context.Context) error
	running *childproc.Process
}

func (p *process) start(ctx context.Context) error {
	output, err := os.Create(p.logFile)
	if err != nil {
		return err
	}
	defer func() { _ = output.Close() }()
	cmd := exec.Command(p.command[0], p.command[1:]...) //nolint:gosec,noctx // Our own programs; stop ends them.
	cmd.Stdout, cmd.Stderr = output, output
	// A developer's PORTICO_ variables must not change what is measured.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "PORTICO_") })
	if p.running, err = childproc.Start(cmd, syscall.SIGKILL); err != nil {
		return fmt.Errorf("start %s: %w", p.name, err)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func(exited <-chan struct{}) { <-exited; cancel() }(p.running.Done())
	if err := await(ctx, p.ready); err != nil {
		said, _ := os.ReadFile(p.logFile) // only to explain the failure
		return fmt.Errorf("%s did not start: %w\n%s", p.name, err, said)
	}
	return nil
}

// stop lets a resource node give its lease back, or changes would wait for it.
func (p *process) stop() {
	if p.running != nil && !p.running.Stop(syscall.SIGTERM, patience) {
		p.running.Kill()
	}
}

func (p *process) listens(ctx context.Context) error {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", p.addr)
	if err != nil {
		return err
	}
	return conn.Close()
}

// await returns once check passes, or with the last error that it gave.
func await(ctx context.Context, check func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		if err := check(ctx); err == nil || retry.Sleep(ctx, 10*time.Millisecond) != nil {
			return err
		}
	}
}

// cpu is the processor time that the process has had, in the kernel too.
func (p *process) cpu() (time.Duration, error) {
	const tick = 10 * time.Millisecond
	stat, err := os.ReadFile(p.procFile("stat"))
	if err != nil {
		return 0, err
	}
	_, afterName, _ := strings.Cut(string(stat), ") ")
	var user, system int64
	_, err = fmt.Sscan(strings.Join(strings.Fields(afterName)[11:13], " "), &user, &system)
	return time.Duration(user+system) * tick, err
}

// memory is the resident size in MiB, now and at its peak.
func (p *process) memory() (now, peak int, err error) {
	if _, err = fmt.Sscan(systemFact(p.procFile("status"), "VmRSS"), &now); err == nil {
		_, err = fmt.Sscan(systemFact(p.procFile("status"), "VmHWM"), &peak)
	}
	return now >> 10, peak >> 10, err
}

func (p *process) procFile(name string) string {
	return filepath.Join("/proc", strconv.Itoa(p.running.PID()), name)
}

// systemFact reads the line "key: value" of a file under /proc. It is empty if there is none.
func systemFact(file, key string) string {
	text, _ := os.ReadFile(file) //nolint:gosec // The paths are ours.
	for line := range strings.Lines(string(text)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
