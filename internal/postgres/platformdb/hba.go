package platformdb

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/portico-api/portico/internal/ops/finding"
	"github.com/portico-api/portico/pkg/client"
)

// CheckBackendLogins asks whether pg_hba.conf would let a new backend's role log
// in. Only superusers can read that file, but the server applies it before it
// looks for the role. So this begins a login as a role that does not exist, and
// hangs up when asked for a password, which the server does not log as a failure.
func CheckBackendLogins(ctx context.Context, conn *pgx.Conn) []client.Finding {
	var admitted atomic.Bool
	config := conn.Config().Config.Copy()
	config.User, config.Password = "portico_b_"+strings.Repeat("0", 24), ""
	config.BuildFrontend = func(r io.Reader, w io.Writer) *pgproto3.Frontend {
		return pgproto3.NewFrontend(&refusalReader{server: r, admitted: &admitted}, w)
	}
	_, err := pgconn.ConnectConfig(ctx, config)
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	if admitted.Load() || !refused || refusal.Code != pgerrcode.InvalidAuthorizationSpecification {
		return nil
	}
	return []client.Finding{finding.Grants.Problem(
		fmt.Sprintf("PostgreSQL would refuse a new backend's role (%s).", refusal.Message),
		finding.Do(`Add the line "host %s all ADDRESS scram-sha-256" to pg_hba.conf, with Portico's network as ADDRESS, and reload PostgreSQL.`, config.Database))}
}

// refusalReader passes on the server's first message only if it is an error.
type refusalReader struct {
	server   io.Reader
	admitted *atomic.Bool
	begun    bool
}

func (r *refusalReader) Read(p []byte) (int, error) {
	const errorResponse = 'E'
	n, err := r.server.Read(p)
	if n > 0 && !r.begun {
		if r.begun = true; p[0] != errorResponse {
			r.admitted.Store(true)
			return 0, io.EOF
		}
	}
	return n, err
}
