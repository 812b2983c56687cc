package natsauth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/retry"
)

const (
	connectionsSubject = "portico.nats.connections"
	kickSubject        = "portico.nats.kick."
	// Each round listens for as many servers as answer, and then pauses.
	listenFor   = time.Second
	patrolPause = time.Second
)

var errUnlisted = errors.New("the NATS server does not list its connections, so new ones last a minute each; compare its configuration with deployments/nats/nats.conf")

// listing is one server's answer to CONNZ.
type listing struct {
	Server struct{ ID string }
	Data   *struct {
		Connections []struct {
			CID uint64
			Key string `json:"authorized_user"`
		}
	}
}

// DisconnectEndedKeys closes the connections of keys that have ended, until ctx ends. An
// expiry would do too, but would cut off every client, and for good while
// identity is away.
func (g *Gate) DisconnectEndedKeys(ctx context.Context) {
	retry.Every(ctx, g.log, patrolPause, "close the NATS connections of deleted keys", func(ctx context.Context) error {
		if !g.conn.IsConnected() || !g.conn.AuthRequired() {
			return nil
		}
		return g.round(ctx)
	})
}

func (g *Gate) round(ctx context.Context) error {
	answers, err := g.conn.SubscribeSync(g.conn.NewInbox())
	if err != nil {
		return err
	}
	defer func() { _ = answers.Unsubscribe() }()
	if err := g.conn.PublishRequest(connectionsSubject, answers.Subject, fmt.Appendf(nil, `{"acc":%q,"auth":true,"limit":1000000}`, clientAccount)); err != nil {
		return err
	}
	wait, cancel := context.WithTimeout(ctx, listenFor)
	defer cancel()
	for listed := false; ; listed = true {
		msg, err := answers.NextMsgWithContext(wait)
		if err != nil && listed {
			return nil
		}
		var server listing
		if err != nil || json.Unmarshal(msg.Data, &server) != nil || server.Data == nil {
			// A slow answer, unlike none or a wrong one, says nothing about the configuration.
			if wait.Err() != nil {
				return errors.New("the NATS server did not list its connections in time")
			}
			g.blind.Store(true)
			return errUnlisted
		}
		g.blind.Store(false)
		if err := g.evict(ctx, server); err != nil {
			return err
		}
	}
}

func (g *Gate) evict(ctx context.Context, server listing) error {
	var labels []string
	for _, connection := range server.Data.Connections {
		labels = append(labels, connection.Key)
	}
	if len(labels) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, checkLimit)
	defer cancel()
	ended, err := g.keys.Ended(ctx, labels)
	if err != nil {
		return err
	}
	for _, connection := range server.Data.Connections {
		if slices.Contains(ended, connection.Key) {
			// The next round shows whether it worked.
			err = errors.Join(err, g.conn.PublishMsg(&nats.Msg{
				Subject: kickSubject + server.Server.ID, Reply: g.conn.NewInbox(), Data: fmt.Appendf(nil, `{"cid":%d}`, connection.CID),
			}))
		}
	}
	return err
}
