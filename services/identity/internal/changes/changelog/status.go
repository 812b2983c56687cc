package changelog

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/pkg/client"
)

type leaseRow struct {
	Node      string
	ExpiresAt time.Time
	Held      bool
	Lag       int64
}

func (r leaseRow) Public() client.Node {
	return client.Node{Name: r.Node, LeaseExpiresAt: r.ExpiresAt, HasLease: r.Held, Lag: r.Lag}
}

func (l *Log) status(ctx context.Context, _ bus.None) (client.Status, error) {
	head, err := l.Drain(ctx)
	if err != nil {
		return client.Status{}, err
	}
	rows, _ := l.db.Query(ctx, `
		select node, expires_at, expires_at > clock_timestamp(), greatest($1 - applied_seq, 0) from lease order by node`, head.Seq)
	nodes, err := pgx.CollectRows(rows, platformdb.RowToPublic[leaseRow])
	if err != nil {
		return client.Status{}, err
	}
	// What a node reported earlier may be out of date, so forget that and ask.
	l.confirmed.keepOnly(nil)
	if err := l.publish(feed.Batch{Head: head}); err != nil {
		return client.Status{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, confirmWait)
	defer cancel()
	for i, node := range nodes {
		d, pending, err := l.await(ctx, drained{head: head, holders: map[string]time.Time{node.Name: time.Now().Add(time.Hour)}})
		if err == nil && pending == 0 && d.head == head {
			nodes[i].Responding, nodes[i].Lag = true, 0
		}
	}
	return client.Status{Head: head.Seq, Nodes: nodes}, nil
}
