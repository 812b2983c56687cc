// Package bus carries typed calls between the services over NATS. A call is
// declared once, as a Call, and both sides use that declaration.
package bus

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/retry"
)

// Connect waits for the NATS server, and returns a connection that keeps
// reconnecting. Only an error of the server's that the client does not know closes it.
func Connect(ctx context.Context, natsURL, name string, log *zap.Logger, extra ...nats.Option) (*nats.Conn, error) {
	options := append([]nats.Option{
		nats.Name("portico-" + name),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250 * time.Millisecond),
		nats.IgnoreAuthErrorAbort(),
		// Notice a silent partition in seconds, not minutes.
		nats.PingInterval(2 * time.Second),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(5 * time.Second),
		// A call must fail now rather than arrive after its caller has given up.
		nats.ReconnectBufSize(-1),
		// The default sets aside 512 KiB for each call that waits on an inbox of its own.
		nats.SyncQueueLen(1024),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn("lost the connection to NATS", zap.Error(err))
			}
		}),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info("reconnected to NATS") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn("NATS reported an error", zap.Error(err))
		}),
	}, extra...)

	var conn *nats.Conn
	err := retry.Until(ctx, log, "NATS", func() (err error) {
		conn, err = nats.Connect(natsURL, options...)
		// A url.Error quotes the whole URL, password included.
		if _, malformed := errors.AsType[*url.Error](err); malformed {
			return retry.Permanent(errors.New("--nats-url is not a URL: write nats://[USER:PASSWORD@]HOST:PORT"))
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	return conn, nil
}
