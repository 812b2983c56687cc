package devstack_test

import (
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/redis/go-redis/v9"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/portico-api/portico/internal/dev/devstack"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

// elsewhere stands for a server that the stack need not start. Nothing dials it.
const elsewhere = "given"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got %v, want an error with %q", err, part)
		}
	}
}

func start(t *testing.T, cfg devstack.Config) *devstack.Stack {
	t.Helper()
	stack, err := devstack.Start(t.Context(), cfg)
	check(t, err)
	t.Cleanup(func() { check(t, stack.Close()) })
	return stack
}

func withoutServers(dir string) devstack.Config {
	return devstack.Config{Dir: dir, PostgresURL: elsewhere, RedisURL: elsewhere, NATSURL: elsewhere}
}

func withoutPassword(t *testing.T, server string) string {
	t.Helper()
	u, err := url.Parse(server)
	check(t, err)
	u.User = nil
	return u.String()
}

func jetStream(t *testing.T, server string) jetstream.JetStream {
	t.Helper()
	conn, err := nats.Connect(server, nats.NoReconnect())
	check(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	check(t, err)
	return js
}

func TestDataAndKeysSurviveARestart(t *testing.T) {
	t.Parallel()
	core, logs := observer.New(zap.WarnLevel)
	cfg := devstack.Config{Dir: testenv.Dir(t), Log: zap.New(core)}
	first := start(t, cfg)
	conn, err := pgx.Connect(t.Context(), first.PostgresURL)
	check(t, err)
	_, err = conn.Exec(t.Context(), "create table kept()")
	check(t, err)
	_, err = jetStream(t, first.NATSURL).CreateStream(t.Context(), jetstream.StreamConfig{Name: "kept"})
	check(t, err)
	check(t, first.Close())
	if conn.Ping(t.Context()) == nil {
		t.Error("PostgreSQL still runs after Close")
	}

	second := start(t, cfg)
	conn, err = pgx.Connect(t.Context(), second.PostgresURL)
	check(t, err)
	_, err = conn.Exec(t.Context(), "select from kept")
	check(t, err)
	_, err = jetStream(t, second.NATSURL).Stream(t.Context(), "kept")
	check(t, err)
	if second.MasterKey != first.MasterKey || second.AdminKey != first.AdminKey {
		t.Error("the keys changed")
	}
	if len(first.MasterKey) < 32 || len(first.AdminKey) < 32 || first.MasterKey == first.AdminKey {
		t.Error("the keys are short, or the same")
	}
	for _, name := range []string{"master-key", "admin-key", "postgres/password"} {
		info, err := os.Stat(filepath.Join(cfg.Dir, name))
		check(t, err)
		if info.Mode().Perm() != 0o600 {
			t.Errorf("%s has mode %v", name, info.Mode())
		}
	}
	if logs.Len() > 0 {
		t.Errorf("an ordinary run logged %v", logs.All())
	}
}

func TestGivenValuesWin(t *testing.T) {
	t.Parallel()
	cfg := withoutServers(t.TempDir())
	cfg.MasterKey, cfg.AdminKey = elsewhere, elsewhere
	stack := start(t, cfg)
	for _, got := range []string{stack.PostgresURL, stack.RedisURL, stack.NATSURL, stack.MasterKey, stack.AdminKey} {
		if got != elsewhere {
			t.Errorf("a given value became %q", got)
		}
	}
	if entries, _ := os.ReadDir(cfg.Dir); len(entries) != 1 {
		t.Errorf("the folder holds %v, want the lock alone", entries)
	}
}

func TestEmbeddedServersNeedTheirPasswords(t *testing.T) {
	t.Parallel()
	stack := start(t, devstack.Config{Dir: t.TempDir(), PostgresURL: elsewhere})
	// By hand: no identity answers the callout here, and the client library gives up before the server refuses.
	conn, err := net.Dial("tcp", strings.TrimPrefix(withoutPassword(t, stack.NATSURL), "nats://"))
	check(t, err)
	defer conn.Close()
	check(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	_, err = io.WriteString(conn, "CONNECT {}\r\n")
	check(t, err)
	if answer, err := io.ReadAll(conn); !strings.Contains(string(answer), "-ERR 'Authorization Violation'") {
		t.Errorf("NATS without a password: %q, %v", answer, err)
	}
	wantError(t, redisClient(t, withoutPassword(t, stack.RedisURL)).Get(t.Context(), "key").Err(), "NOAUTH")
}

func redisClient(t *testing.T, server string) *redis.Client {
	t.Helper()
	options, err := redis.ParseURL(server)
	check(t, err)
	client := redis.NewClient(options)
	t.Cleanup(func() { check(t, client.Close()) })
	return client
}

func TestRedisKeysExpire(t *testing.T) {
	t.Parallel()
	stack := start(t, devstack.Config{Dir: t.TempDir(), PostgresURL: elsewhere, NATSURL: elsewhere})
	client := redisClient(t, stack.RedisURL)
	check(t, client.Set(t.Context(), "short", "", 200*time.Millisecond).Err())
	check(t, client.Set(t.Context(), "long", "", time.Hour).Err())
	for deadline := time.Now().Add(time.Minute); client.Exists(t.Context(), "short").Val() == 1; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the key never expired")
		}
	}
	check(t, client.Get(t.Context(), "long").Err())
}

func TestOneStackPerFolder(t *testing.T) {
	t.Parallel()
	cfg := withoutServers(t.TempDir())
	first := start(t, cfg)
	_, err := devstack.Start(t.Context(), cfg)
	wantError(t, err, "another `portico dev`", cfg.Dir, "--data")
	check(t, first.Close())
	start(t, cfg)
}

func TestBadNATSAddress(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer taken.Close()
	dir := t.TempDir() // Shared: a failed start must free it.
	for listen, want := range map[string]string{
		taken.Addr().String(): "is in use",
		"4222":                "host:port",
		"127.0.0.1:70000":     "host:port",
	} {
		_, err = devstack.Start(t.Context(), devstack.Config{Dir: dir, NATSListen: listen})
		wantError(t, err, listen, want, "--nats-listen")
	}
}

func TestFind(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	t.Setenv("PORTICO_DATA", "")
	announce := func(dir, adminURL string) *devstack.Stack {
		stack := start(t, withoutServers(dir))
		check(t, stack.Announce(adminURL))
		return stack
	}
	wantFound := func(wantURL string, stack *devstack.Stack) {
		t.Helper()
		adminURL, adminKey, err := devstack.Find()
		if err != nil || adminURL != wantURL || adminKey != stack.AdminKey {
			t.Fatalf("found %q (%v), want %q and its key", adminURL, err, wantURL)
		}
	}
	wantNone := func(parts ...string) {
		t.Helper()
		_, _, err := devstack.Find()
		wantError(t, err, parts...)
	}
	wantNone("no `portico dev` is running", "--admin-url")

	t.Chdir(t.TempDir())
	relative := announce("data", "relative")
	t.Chdir(t.TempDir())
	wantFound("relative", relative)

	otherDir := t.TempDir()
	other := announce(otherDir, "other")
	wantNone("several", "PORTICO_DATA", otherDir)
	wantFound("default", announce("", "default"))

	t.Setenv("PORTICO_DATA", otherDir)
	wantFound("other", other)

	// What a killed process leaves: the file, without its lock.
	file := filepath.Join(otherDir, "running.json")
	left, err := os.ReadFile(file)
	check(t, err)
	check(t, other.Close())
	check(t, os.WriteFile(file, left, 0o600))
	wantNone("no `portico dev` is running", otherDir)
}

func TestFindWithoutAUsableHome(t *testing.T) {
	notAFolder := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(notAFolder, nil, 0o600))
	data, temp := t.TempDir(), t.TempDir()
	stack := start(t, withoutServers(data))
	t.Setenv("PORTICO_DATA", "")
	t.Setenv("TMPDIR", temp)
	t.Setenv("HOME", notAFolder)
	check(t, stack.Announce("homeless"))
	for _, home := range []string{notAFolder, t.TempDir()} {
		t.Setenv("HOME", home)
		if adminURL, _, err := devstack.Find(); adminURL != "homeless" {
			t.Errorf("HOME=%s: found %q, %v", home, adminURL, err)
		}
	}

	// Whoever can write to the registry could have the key sent to a server of their own.
	check(t, os.Chmod(filepath.Join(temp, fmt.Sprintf("portico-%d", os.Getuid())), 0o777))
	_, _, err := devstack.Find()
	wantError(t, err, "no `portico dev` is running", "PORTICO_DATA")
}
