package platformdb

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
)

var errTransactionPooler = errors.New("--postgres-url leads to a pooler in transaction or statement mode, " +
	"which loses Portico's settings, prepared statements and LISTEN: set pool_mode = session, or connect to PostgreSQL directly")

// checkSessionMode fails unless each client of the pooler at h keeps a server
// process to itself. Two clients ask twice in turn. In another mode both get the
// same process or, under server_round_robin, each gets several.
func checkSessionMode(ctx context.Context, h host, config *pgx.ConnConfig) error {
	const turns = 8
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	var clients [2]*pgx.Conn
	for i := range clients {
		conn, err := h.connect(ctx, config)
		if err != nil {
			return err
		}
		defer func() { _ = conn.Close(ctx) }()
		clients[i] = conn
	}
	var pids [2]uint32
	for turn := range turns {
		var pid uint32
		own := turn / 2 % 2
		if err := clients[own].QueryRow(ctx, `select pg_catalog.pg_backend_pid()`).Scan(&pid); err != nil {
			return err
		}
		if pid == pids[1-own] || pids[own] != 0 && pid != pids[own] {
			return errTransactionPooler
		}
		pids[own] = pid
	}
	return nil
}
