package changelog

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/pkg/client"
)

func (l *Log) status(ctx context.Context, _ bus.None) (client.Status, error) {
	head, err := l.Drain(ctx)
	if err != nil {
		return client.Status{}, err
	}
	rows, _ := l.db.Query(ctx, `
		select node, expires_at, expires_at > clock_timestamp(), false, greatest($1 - applied_seq, 0) from lease order by node`, head.Seq)
	nodes, err := pgx.CollectRows(rows, pgx.RowToStructByPos[client.Node])
	if err != nil {
		return client.Status{}, err
	}
	// What a node reported at its last renewal may be out of date, so ask.
	silent := map[string]time.Time{}
	for _, node := range nodes {
		silent[node.Name] = node.LeaseEnds
	}
	err = l.collectConfirmations(ctx, head, silent)
	for i, node := range nodes {
		if _, isSilent := silent[node.Name]; !isSilent {
			nodes[i].Answers, nodes[i].Lag = true, 0
		}
	}
	return client.Status{Head: head.Seq, Nodes: nodes}, err
}
