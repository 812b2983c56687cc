// Package childproc starts child processes that cannot outlive this one, even if
// it is killed.
//
// A small shell waits on a pipe that only this process can write to. However
// this process ends, the pipe closes and the shell cleans up. Unlike a parent
// death signal, that works on macOS too.
package childproc

import (
	"fmt"
	"io"
	"os/exec"
	"strconv"
	"sync"
	"syscall"
	"time"
)

// Process is a running or finished child.
type Process struct {
	cmd  *exec.Cmd
	done chan struct{}
	err  error
}

// Start starts cmd in a process group of its own, out of reach of the
// terminal's Ctrl-C. If this process ends first, the child is sent orphaned.
func Start(cmd *exec.Cmd, orphaned syscall.Signal) (*Process, error) {
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.Setpgid = true
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	guard, _, err := atExit(`kill -"$1" "$2"`, strconv.Itoa(int(orphaned)), strconv.Itoa(cmd.Process.Pid))
	if err != nil {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		return nil, err
	}
	p := &Process{cmd: cmd, done: make(chan struct{})}
	go func() {
		defer close(p.done)
		p.err = cmd.Wait()
		_ = guard.Process.Kill()
		_ = guard.Wait()
	}()
	return p, nil
}

// PID returns the child's process id, which is also the id of its group.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Done is closed once the child has exited.
func (p *Process) Done() <-chan struct{} { return p.done }

// Wait waits for the child, and returns what exec.Cmd.Wait did.
func (p *Process) Wait() error {
	<-p.done
	return p.err
}

// Signal signals the child, unless it has exited.
func (p *Process) Signal(sig syscall.Signal) { _ = p.cmd.Process.Signal(sig) }

// Stop sends sig and reports whether the child exited within patience.
func (p *Process) Stop(sig syscall.Signal, patience time.Duration) bool {
	p.Signal(sig)
	select {
	case <-p.done:
		return true
	case <-time.After(patience):
		return false
	}
}

// Kill kills the child and waits for it.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.done
}

// lifelines keeps pipes reachable: the garbage collector would close them.
var lifelines struct {
	sync.Mutex
	pipes []io.Closer
}

// RemoveAtExit removes dir shortly after this process has ended.
func RemoveAtExit(dir string) error {
	// Children that are still shutting down may write to dir, hence the pauses.
	_, pipe, err := atExit(`for try in 1 2 3 4 5; do sleep 1; rm -rf -- "$1" && break; done`, dir)
	if err != nil {
		return err
	}
	lifelines.Lock()
	defer lifelines.Unlock()
	lifelines.pipes = append(lifelines.pipes, pipe)
	return nil
}

// atExit starts a shell that runs script once the returned pipe closes.
func atExit(script string, args ...string) (*exec.Cmd, io.Closer, error) {
	//nolint:gosec,noctx // The scripts are constants, and the shell must outlive every context.
	guard := exec.Command("/bin/sh", append([]string{"-c", "read line; " + script, "watchdog"}, args...)...)
	guard.Dir = "/"
	guard.Env = []string{"PATH=/usr/bin:/bin"}
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	pipe, err := guard.StdinPipe()
	if err == nil {
		err = guard.Start()
	}
	if err != nil {
		return nil, nil, fmt.Errorf("start the shell that cleans up: %w", err)
	}
	return guard, pipe, nil
}
