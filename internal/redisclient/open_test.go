package redisclient

import (
	"crypto/x509"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/dev/childproc"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantWritable waits for a server that takes a moment to find its role.
func wantWritable(t *testing.T, url string, authorities *x509.CertPool) {
	t.Helper()
	client, err := connect(url, authorities)
	must(t, err)
	defer client.Close()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		if err = client.Set(t.Context(), "key", "value", 0).Err(); err == nil || time.Now().After(deadline) {
			must(t, err)
			return
		}
	}
}

func port(addr string) string {
	_, port, _ := net.SplitHostPort(addr)
	return port
}

func TestTLS(t *testing.T) {
	t.Parallel()
	certificate := testenv.NewCertificate(t)
	server, addr := testenv.StartRedisTLS(t, certificate)
	wantWritable(t, "rediss://"+addr, certificate.Authority)

	doubting, err := connect("rediss://"+addr, testenv.NewCertificate(t).Authority)
	must(t, err)
	defer doubting.Close()
	if doubting.Ping(t.Context()).Err() == nil {
		t.Error("a certificate of another authority passes")
	}
	if _, err := connect(server.URL, certificate.Authority); err == nil {
		t.Error("an authority is taken for a URL without TLS")
	}
}

func TestSentinel(t *testing.T) {
	t.Parallel()
	master, addr, config := testenv.StartRedis(t), testenv.Addr(t), filepath.Join(t.TempDir(), "sentinel.conf")
	must(t, os.WriteFile(config, []byte("bind 127.0.0.1\nport "+port(addr)+"\nsentinel monitor main 127.0.0.1 "+port(master.Addr)+" 1\nsentinel auth-pass main hush\n"), 0o600))
	direct, err := connect(master.URL, nil)
	must(t, err)
	defer direct.Close()
	must(t, direct.ConfigSet(t.Context(), "requirepass", "hush").Err())
	sentinel, err := childproc.Start(exec.Command(testenv.RedisProgram(), config, "--sentinel"), syscall.SIGKILL)
	must(t, err)
	defer sentinel.Kill()
	wantWritable(t, "redis+sentinel://"+addr+"?master_name=main&password=hush", nil)
}

func TestCluster(t *testing.T) {
	t.Parallel()
	node := testenv.StartRedis(t, "--cluster-enabled", "yes", "--cluster-port", port(testenv.Addr(t)), "--cluster-announce-ip", "127.0.0.1")
	direct, err := connect(node.URL, nil)
	must(t, err)
	defer direct.Close()
	must(t, direct.Do(t.Context(), "cluster", "addslotsrange", 0, 16383).Err())
	wantWritable(t, "redis+cluster://"+node.Addr, nil)
}

func TestMalformedURLKeepsItsPassword(t *testing.T) {
	for _, url := range []string{"redis://:hunter2@host:port", "redis+sentinel://:hunter2@host", "redis+ring://:hunter2@host",
		"redis+sentinel://:hunter2@host?master_name=m&route_randomly=true",
	} {
		if _, err := connect(url, nil); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", url, err)
		}
	}
}
