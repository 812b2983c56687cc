package devstack_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/portico-api/portico/internal/dev/devstack"
	"github.com/portico-api/portico/internal/retry"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func eventually(t *testing.T, try func() error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 90*time.Second)
	defer cancel()
	var last error
	if retry.Until(ctx, zap.NewNop(), "", func() error { last = try(); return last }) != nil {
		t.Fatal(last)
	}
}

func TestPostgresIsStartedAgain(t *testing.T) {
	t.Parallel()
	cfg := withoutServers(testenv.Dir(t))
	cfg.PostgresURL = ""
	stack := start(t, cfg)
	pidFile := filepath.Join(cfg.Dir, "postgres", "cluster", "data", "postmaster.pid")
	postmaster := func() int {
		text, _ := os.ReadFile(pidFile)
		line, _, _ := strings.Cut(string(text), "\n")
		pid, _ := strconv.Atoi(line)
		return pid
	}
	killed := postmaster()
	if killed <= 0 {
		t.Fatal("found no PostgreSQL in the data folder")
	}
	check(t, syscall.Kill(killed, syscall.SIGKILL))
	eventually(t, func() error {
		if postmaster() == killed {
			return errors.New("no server has been started")
		}
		conn, err := pgx.Connect(t.Context(), stack.PostgresURL)
		if err != nil {
			return err
		}
		return conn.Close(t.Context())
	})
}

// A limit on the size of files fails writes as a full disk does, and needs no
// privilege. It holds for the whole process, so this test is not parallel.
func TestStreamsHealAfterAFullDisk(t *testing.T) {
	core, logs := observer.New(zap.WarnLevel)
	cfg := withoutServers(testenv.Dir(t))
	cfg.NATSURL, cfg.Log = "", zap.New(core)
	conn, err := nats.Connect(start(t, cfg).NATSURL, nats.MaxReconnects(-1), nats.ReconnectWait(50*time.Millisecond))
	check(t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	check(t, err)
	// More than most disks have free: a stream's limit must reserve none of it.
	stream, err := js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "kept", MaxBytes: 900 << 30})
	check(t, err)
	var acknowledged []uint64
	publish := func() error {
		ack, err := js.Publish(t.Context(), "kept", make([]byte, 300<<10))
		if err == nil {
			acknowledged = append(acknowledged, ack.Sequence)
		}
		return err
	}

	var usual syscall.Rlimit
	check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	free := func() { check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual)) }
	defer free()
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}))
	for publish() == nil {
		if len(acknowledged) > 10 {
			t.Fatal("no write failed")
		}
	}
	eventually(t, func() error {
		if said := fmt.Sprint(logs.All()); !strings.Contains(said, "the disk of "+cfg.Dir) {
			return fmt.Errorf("the log does not name the disk: %s", said)
		}
		return nil
	})
	_, err = devstack.Start(t.Context(), withoutServers(testenv.Dir(t)))
	wantError(t, err, "is full", "--data")

	free()
	eventually(t, publish)
	for _, seq := range acknowledged {
		_, err := stream.GetMsg(t.Context(), seq)
		check(t, err)
	}
}
