package testenv_test

import (
	"errors"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestLink(t *testing.T) {
	link := testenv.StartLink(t, testenv.StartNATS(t).Addr)
	conn, err := nats.Connect("nats://"+link.Addr, nats.NoReconnect())
	harness.Must(t, err)
	defer conn.Close()

	link.Cut()
	if err := conn.FlushTimeout(100 * time.Millisecond); !errors.Is(err, nats.ErrTimeout) || !conn.IsConnected() {
		t.Fatalf("a cut must be silent: %v, %v", err, conn.Status())
	}
	link.Heal()
	harness.Must(t, conn.FlushTimeout(harness.Patience))

	link.Reset()
	harness.Eventually(t, func() error {
		if !conn.IsClosed() {
			return errors.New("the connection outlived the reset")
		}
		return nil
	})
}
