package testenv

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/portico-api/portico/internal/dev/childproc"
)

// StartPgBouncer puts PgBouncer before the server, and returns the platform's URL
// through it. Each setting is a line of its [pgbouncer] section.
func (s *PostgresServer) StartPgBouncer(settings ...string) string {
	s.tb.Helper()
	superuser, err := url.Parse(s.SuperuserURL)
	must(s.tb, err)
	password, _ := superuser.User.Password()
	dir, port := Dir(s.tb), reserve(s.tb)
	config, users := filepath.Join(dir, "pgbouncer.ini"), filepath.Join(dir, "users.txt")
	for file, text := range map[string]string{
		users: fmt.Sprintf("%q %q\n", superuser.User.Username(), password),
		config: fmt.Sprintf(`[databases]
portico = host=127.0.0.1 port=%s auth_user=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = scram-sha-256
auth_file = %s
%s
`, superuser.Port(), superuser.User.Username(), port.Number, users, strings.Join(settings, "\n")),
	} {
		must(s.tb, os.WriteFile(file, []byte(text), 0o644)) //nolint:gosec // Under root, PgBouncer runs as another user.
	}
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program = "/usr/sbin/pgbouncer"
	}
	args := []string{"--quiet", config}
	if os.Geteuid() == 0 {
		args = append([]string{"--user", "nobody"}, args...)
	}
	running, err := childproc.Start(exec.Command(program, args...), syscall.SIGKILL) //nolint:gosec,noctx // The test's own arguments; its cleanup ends it.
	if err != nil {
		s.tb.Fatalf("testenv: %v (scripts/setup.sh installs PgBouncer)", err)
	}
	s.tb.Cleanup(running.Kill)
	for deadline := time.After(patience); ; {
		conn, err := new(net.Dialer).DialContext(s.tb.Context(), "tcp", port.Addr())
		if err == nil {
			must(s.tb, conn.Close())
			return withHost(s, s.URL, port.Addr())
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-running.Done():
			s.tb.Fatalf("testenv: PgBouncer exited: %v", running.Wait())
		case <-deadline:
			s.tb.Fatalf("testenv: PgBouncer does not answer: %v", err)
		}
	}
}
