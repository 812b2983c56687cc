package test

import (
	"crypto/tls"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/redis/go-redis/v9"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

// startNATSWithTLS starts a server that asks its clients for a certificate too.
func startNATSWithTLS(t *testing.T, c testenv.Certificate) string {
	config, err := server.GenTLSConfig(&server.TLSConfigOpts{CertFile: c.CertFile, KeyFile: c.KeyFile, CaFile: c.CertFile, Verify: true})
	harness.Must(t, err)
	host, portText, _ := net.SplitHostPort(testenv.Addr(t))
	port, _ := strconv.Atoi(portText)
	s, err := server.NewServer(&server.Options{
		Host: host, Port: port, JetStream: true, StoreDir: testenv.Dir(t), NoLog: true, NoSigs: true,
		TLSConfig: config, TLSVerify: true, TLSTimeout: harness.Patience.Seconds(),
	})
	harness.Must(t, err)
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	return s.ClientURL()
}

// startPostgresWithTLS returns a URL that verifies the server, and a superuser's connection.
func startPostgresWithTLS(t *testing.T, c testenv.Certificate) (string, *pgx.Conn) {
	postgres := testenv.StartPostgres(t)
	conn, err := pgx.Connect(t.Context(), postgres.SuperuserURL)
	harness.Must(t, err)
	// The server writes the files itself, since they must be its own account's.
	for name, source := range map[string]string{"server.crt": c.CertFile, "server.key": c.KeyFile} {
		text, err := os.ReadFile(source)
		harness.Must(t, err)
		_, err = conn.Exec(t.Context(), `copy (select string_to_table('`+string(text)+`', E'\n')) to program 'umask 077; cat >`+name+`'`)
		harness.Must(t, err)
	}
	_, err = conn.Exec(t.Context(), `alter system set ssl = on`)
	harness.Must(t, err)
	harness.Must(t, conn.Close(t.Context()))
	postgres.Restart()
	conn, err = pgx.Connect(t.Context(), postgres.SuperuserURL)
	harness.Must(t, err)
	return strings.Replace(postgres.URL, "sslmode=disable", "sslmode=verify-full&sslrootcert="+c.CertFile, 1), conn
}

func copyFile(t *testing.T, source, target string) {
	content, err := os.ReadFile(source)
	harness.Must(t, err)
	harness.Must(t, os.WriteFile(target, content, 0o600))
}

func TestTLSEverywhere(t *testing.T) {
	t.Parallel()
	inner, outer := testenv.NewCertificate(t), testenv.NewCertificate(t)
	redisServer, redisAddr := testenv.StartRedisTLS(t, inner)
	postgresURL, postgres := startPostgresWithTLS(t, inner)
	defer postgres.Close(t.Context())
	dev := harness.NewDev(t, harness.DevConfig{Flags: []string{
		"--tls-cert", outer.CertFile, "--tls-key", outer.KeyFile, "--postgres-url", postgresURL,
		"--redis-url", "rediss://" + redisAddr, "--redis-ca", inner.CertFile,
		"--nats-url", startNATSWithTLS(t, inner), "--nats-ca", inner.CertFile, "--nats-cert", inner.CertFile, "--nats-key", inner.KeyFile,
	}})
	dev.Env = []string{"SSL_CERT_FILE=" + outer.CertFile} // dev calls its own admin port
	dev.Start()
	secure := strings.NewReplacer("http://", "https://").Replace
	publicURL, adminURL := secure(dev.URL), secure(dev.AdminURL)
	harness.WantText(t, dev.Output(), publicURL, adminURL)

	// want makes a new connection, which trusts one certificate alone.
	want := func(trusted testenv.Certificate, status int, method, url, auth, body string) {
		t.Helper()
		transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted.Authority}, ForceAttemptHTTP2: true}
		defer transport.CloseIdleConnections()
		request, err := http.NewRequest(method, url, strings.NewReader(body))
		harness.Must(t, err)
		request.Header.Set("Authorization", auth)
		response, err := transport.RoundTrip(request)
		harness.Must(t, err)
		defer response.Body.Close()
		if response.StatusCode != status || response.ProtoMajor != 2 {
			t.Errorf("%s answers %s %s", url, response.Proto, response.Status)
		}
	}
	key := harness.Bearer(dev.AdminKey)
	want(outer, 200, "POST", adminURL+"/api/v1/backends", key, `{"name":"movie"}`)
	want(outer, 401, "GET", publicURL+"/movie/auth/check", harness.Basic("foo", "wrong"), "")
	harness.Request{URL: dev.URL + "/movie/auth/check"}.Want(t, 400)

	counted := redis.NewClient(&redis.Options{Addr: redisServer.Addr})
	defer counted.Close()
	if keys := counted.Keys(t.Context(), "portico:logins:*").Val(); len(keys) == 0 {
		t.Error("the failure did not reach Redis")
	}
	var backends, plain int
	harness.Must(t, postgres.QueryRow(t.Context(), `
		select count(*) filter (where usename like 'portico_b_%'), count(*) filter (where not ssl)
		from pg_stat_activity join pg_stat_ssl using (pid) where application_name like 'portico-%'`).Scan(&backends, &plain))
	if backends == 0 || plain > 0 {
		t.Errorf("%d connections of backends, and %d without TLS", backends, plain)
	}

	renewed := testenv.NewCertificate(t)
	copyFile(t, renewed.CertFile, outer.CertFile)
	want(outer, 200, "GET", publicURL+"/movie"+jwksPath, "", "")
	copyFile(t, renewed.KeyFile, outer.KeyFile)
	want(renewed, 200, "GET", publicURL+"/movie"+jwksPath, "", "")
	want(renewed, 200, "GET", adminURL+"/api/v1/backends", key, "")
}
