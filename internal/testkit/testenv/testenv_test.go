package testenv_test

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/redis/go-redis/v9"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestPostgresGivesEachCallerItsOwnDatabase(t *testing.T) {
	t.Parallel()
	for range 2 {
		conn, err := pgx.Connect(t.Context(), testenv.Postgres(t))
		check(t, err)
		_, err = conn.Exec(t.Context(), "create table same_name(); create extension pgcrypto")
		check(t, err)
		check(t, conn.Close(t.Context()))
	}
}

func TestPostgresKeepsDataOverACrash(t *testing.T) {
	t.Parallel()
	server := testenv.StartPostgres(t)
	conn, err := pgx.Connect(t.Context(), server.URL)
	check(t, err)
	_, err = conn.Exec(t.Context(), "create table kept as select current_setting('max_connections') as value")
	check(t, err)
	server.Crash()
	if conn.Ping(t.Context()) == nil {
		t.Fatal("the server still answers")
	}
	server.Restart()
	conn, err = pgx.Connect(t.Context(), server.URL)
	check(t, err)
	var limit string
	check(t, conn.QueryRow(t.Context(), "select value from kept").Scan(&limit))
	if limit != "100" {
		t.Errorf("max_connections = %s, want 100", limit)
	}
}

func TestRedisRestartsFromItsLastSnapshot(t *testing.T) {
	t.Parallel()
	server := testenv.StartRedis(t)
	client := redis.NewClient(&redis.Options{Addr: server.Addr})
	defer client.Close()
	check(t, client.Set(t.Context(), "key", "saved", 0).Err())
	check(t, client.Save(t.Context()).Err())
	check(t, client.Set(t.Context(), "key", "lost", 0).Err())
	server.Restart()
	if got := client.Get(t.Context(), "key"); got.Val() != "saved" {
		t.Errorf("after the restart: %v", got)
	}
}

func TestNATSKeepsStreamsOverARestart(t *testing.T) {
	t.Parallel()
	server := testenv.StartNATS(t)
	connect := func() jetstream.JetStream {
		conn, err := nats.Connect(server.URL, nats.NoReconnect())
		check(t, err)
		t.Cleanup(conn.Close)
		js, err := jetstream.New(conn)
		check(t, err)
		return js
	}
	_, err := connect().CreateStream(t.Context(), jetstream.StreamConfig{Name: "kept"})
	check(t, err)
	server.Restart()
	_, err = connect().Stream(t.Context(), "kept")
	check(t, err)
}

func TestAddressesAreDistinct(t *testing.T) {
	t.Parallel()
	seen := map[string]bool{}
	for range 500 { // Enough that random numbers alone would collide.
		addr := testenv.Addr(t)
		if seen[addr] {
			t.Fatalf("%s was given out twice", addr)
		}
		seen[addr] = true
	}
}

func TestNothingOutlivesAKilledBinary(t *testing.T) {
	t.Parallel()
	if os.Getenv("TESTENV_VICTIM") != "" {
		fmt.Println(testenv.Dir(t), testenv.Postgres(t), testenv.Redis(t))
		_, _ = os.Stdin.Read(make([]byte, 1))
		return
	}
	victim := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	victim.Env = append(os.Environ(), "TESTENV_VICTIM=1")
	_, err := victim.StdinPipe()
	check(t, err)
	out, err := victim.StdoutPipe()
	check(t, err)
	check(t, victim.Start())
	line, err := bufio.NewReader(out).ReadString('\n')
	check(t, err)
	left := strings.Fields(line)
	if _, err := os.Stat(left[0]); err != nil {
		t.Fatalf("the victim printed %q", line)
	}
	check(t, victim.Process.Kill())
	_ = victim.Wait()

	gone := func() bool {
		for _, server := range left[1:] {
			u, err := url.Parse(server)
			check(t, err)
			listener, err := net.Listen("tcp", u.Host)
			if err != nil {
				return false
			}
			check(t, listener.Close())
		}
		_, err := os.Stat(left[0])
		return errors.Is(err, fs.ErrNotExist)
	}
	for deadline := time.Now().Add(time.Minute); !gone(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("a server or its folder is still there")
		}
	}
}
