package bus

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/retry"
)

// During a long call, its handler listens on the subject that this header
// names. The caller pings it there to see that it lives, and says there that it
// has given up.
const (
	headerTether = "Portico-Tether"

	pingEvery = time.Second
	// maxMissedPings outlasts a restart of NATS.
	maxMissedPings = 5
)

var errHandlerGone = errors.New("the replica that took the call has gone")

func sendTethered(ctx context.Context, conn *nats.Conn, msg *nats.Msg) (*nats.Msg, error) {
	tether := conn.NewInbox()
	msg.Header.Set(headerTether, tether)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() {
		for missed := 0; retry.Sleep(ctx, pingEvery) == nil; {
			if _, err := conn.Request(tether, nil, 2*pingEvery); err == nil {
				missed = 0
			} else if missed++; missed == maxMissedPings {
				cancel(errHandlerGone)
			}
		}
	}()
	answer, err := send(ctx, conn, msg)
	if err != nil && ctx.Err() != nil {
		_ = conn.Publish(tether, nil) // if this is lost, the handler's own timeout ends it
		err = context.Cause(ctx)
	}
	return answer, err
}

// holdTether answers the caller's pings, and calls cancel if it gives up.
func holdTether(conn *nats.Conn, header nats.Header, cancel func()) (release func(), err error) {
	tether := header.Get(headerTether)
	if tether == "" {
		return func() {}, nil
	}
	subscription, err := conn.Subscribe(tether, func(msg *nats.Msg) {
		if msg.Reply == "" {
			cancel()
		} else {
			_ = msg.Respond(nil) // a lost answer is one missed ping
		}
	})
	return func() { _ = subscription.Unsubscribe() }, err
}
