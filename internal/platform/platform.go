// Package platform opens the platform's own PostgreSQL connections, and
// migrates each service's schema and the two that they share.
package platform

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/retry"
)

// Service describes the tables that one service owns.
type Service struct {
	// Name gives the schema, portico_NAME, which is the connections' search path.
	Name string
	// Migrations holds goose files in a folder "migrations".
	Migrations  fs.FS
	Connections int32
}

// Open waits for PostgreSQL, brings the service's schema up to date and returns its pool.
func Open(ctx context.Context, postgresURL string, service Service, log *zap.Logger) (*pgxpool.Pool, error) {
	config, err := pgxpool.ParseConfig(postgresURL)
	if err != nil || postgresURL == "" {
		// pgx's message can quote the password.
		return nil, errors.New("--postgres-url is not a PostgreSQL URL: write postgres://USER:PASSWORD@HOST:PORT/DATABASE")
	}
	schema := "portico_" + service.Name
	config.MaxConns = service.Connections
	config.MaxConnIdleTime = time.Minute
	// After a failover, an idle connection can be dead without a word.
	config.PingTimeout = time.Second
	config.ConnConfig.ConnectTimeout = 5 * time.Second
	params := config.ConnConfig.RuntimeParams
	params["application_name"] = "portico-" + service.Name
	params["search_path"] = schema
	// The feed relies on each statement seeing what was committed before it.
	params["default_transaction_isolation"] = "read committed"
	// A frozen replica must not keep its row locks.
	params["idle_in_transaction_session_timeout"] = "10s"

	err = retry.Until(ctx, log, "PostgreSQL", func() error {
		err := migrate(ctx, config.ConnConfig, schema, service.Migrations)
		if err != nil && !IsOutage(err) && !lostRace(err) {
			return retry.Permanent(err)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("prepare the database: %w", err)
	}
	return pgxpool.NewWithConfig(ctx, config)
}

// SQLState returns the code of the PostgreSQL error in err's chain, or "".
func SQLState(err error) string {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pgErr.Code
	}
	return ""
}

// IsOutage tells PostgreSQL being away or too slow from PostgreSQL refusing a statement.
func IsOutage(err error) bool {
	if state := SQLState(err); state != "" {
		// Connection exceptions, shutdown and start-up, too many connections.
		return strings.HasPrefix(state, "08") || strings.HasPrefix(state, "57P") || state == "53300"
	}
	_, network := errors.AsType[net.Error](err)
	_, connect := errors.AsType[*pgconn.ConnectError](err)
	return network || connect || errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, context.Canceled) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

// AsOutage turns an outage that nobody has described yet into fault.Unavailable.
// Other errors pass through.
func AsOutage(err error) error {
	if _, described := errors.AsType[*fault.Error](err); described || !IsOutage(err) {
		return err
	}
	return fault.Wrap(err, fault.Unavailable, "The database is not answering; try again shortly")
}
