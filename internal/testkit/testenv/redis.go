package testenv

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/dev/childproc"
)

// RedisProgram returns the server that the tests run: Redis or Valkey, whichever
// comes first on PATH.
func RedisProgram() string {
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		for _, name := range []string{"redis-server", "valkey-server"} {
			if program, err := exec.LookPath(filepath.Join(dir, name)); err == nil {
				return program
			}
		}
	}
	return "redis-server" // Starting it fails, and says what is missing.
}

// Redis returns the URL of a new, empty Redis or Valkey server.
func Redis(tb testing.TB) string {
	tb.Helper()
	return StartRedis(tb).URL
}

// RedisServer is a redis-server that writes a snapshot only when sent SAVE. So
// it comes back from a restart as of the last SAVE, or empty.
type RedisServer struct {
	URL  string
	Addr string

	tb      testing.TB
	args    []string
	running *childproc.Process
}

// StartRedis starts a server, with args added to its command line.
func StartRedis(tb testing.TB, args ...string) *RedisServer {
	tb.Helper()
	port := reserve(tb)
	s := &RedisServer{URL: "redis://" + port.Addr(), Addr: port.Addr(), tb: tb, args: append([]string{
		"--bind", "127.0.0.1", "--port", strconv.Itoa(port.Number), "--dir", Dir(tb), "--save", "",
	}, args...)}
	tb.Cleanup(s.Stop)
	s.Start()
	return s
}

// Start starts the server if it is stopped, and waits until it answers.
func (s *RedisServer) Start() {
	s.tb.Helper()
	if s.running != nil {
		return
	}
	var log bytes.Buffer
	cmd := exec.Command(RedisProgram(), s.args...) //nolint:gosec,noctx // The test's own arguments; Stop ends it.
	cmd.Stdout, cmd.Stderr = &log, &log
	var err error
	if s.running, err = childproc.Start(cmd, syscall.SIGKILL); err != nil {
		s.tb.Fatalf("testenv: %v (scripts/setup.sh installs Redis)", err)
	}
	for deadline := time.After(patience); ; {
		if err = s.ping(); err == nil {
			return
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-s.running.Done():
			s.tb.Fatalf("testenv: redis-server exited:\n%s", &log)
		case <-deadline:
			s.tb.Fatalf("testenv: redis-server does not answer: %v", err)
		}
	}
}

func (s *RedisServer) ping() error {
	conn, err := new(net.Dialer).DialContext(s.tb.Context(), "tcp", s.Addr)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	_ = conn.SetDeadline(time.Now().Add(patience))
	if _, err := io.WriteString(conn, "PING\r\n"); err != nil {
		return err
	}
	answer, err := bufio.NewReader(conn).ReadBytes('\n')
	if bytes.HasPrefix(answer, []byte("-LOADING")) {
		return fmt.Errorf("%s", bytes.TrimSpace(answer))
	}
	return err
}

// Stop kills the server.
func (s *RedisServer) Stop() {
	if s.running != nil {
		s.running.Kill()
		s.running = nil
	}
}

// Restart is Stop, then Start.
func (s *RedisServer) Restart() {
	s.tb.Helper()
	s.Stop()
	s.Start()
}
