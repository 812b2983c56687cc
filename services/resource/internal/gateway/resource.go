package gateway

import (
	"context"
	"net/http"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/httpserve"
	"github.com/portico-api/portico/internal/postgres/pool"
	"github.com/portico-api/portico/internal/settings"
	"github.com/portico-api/portico/services/resource/internal/access/admission"
	"github.com/portico-api/portico/services/resource/internal/rest/engine"
	"github.com/portico-api/portico/services/resource/internal/rest/route"
)

func (g *Gateway) serveResource(x exchange) error {
	match, found := x.backend.Routes.Match(x.r.Method, x.path)
	if !found {
		return errNotFound
	}
	var uid string
	if len(match.Roles) > 0 {
		caller, err := g.authorize(x, match.Roles)
		if err != nil {
			return err
		}
		uid = caller.Subject
	}
	if match.Request == nil {
		x.w.Header().Set("Allow", match.Allow)
		return errNoMethod
	}
	answer, err := g.run(x, match, uid)
	if err != nil {
		return err
	}
	httpserve.SetWriteDeadline(x.w, answer.Size())
	x.gate.Send(answer.Size(), func() { answer.Write(x.w, x.r) })
	return nil
}

// run runs the request's steps. If their SQL changed a user or a role, it
// returns once every node has that change, even if a later step failed.
func (g *Gateway) run(x exchange, match route.Match, uid string) (*engine.Response, error) {
	limits := &x.backend.Settings
	ctx, cancel := context.WithTimeout(x.r.Context(), limits.QueryTimeout)
	defer cancel()

	release, err := x.gate.ReserveBody(ctx, limits, x.r.ContentLength)
	if err != nil {
		return nil, err
	}
	defer release()

	db := &database{Database: x.backend.DB, gate: x.gate, limits: limits}
	db.OnNotice = db.notice
	answer, err := g.Engine.Run(x.r.WithContext(ctx), engine.Call{
		Match: match, UID: uid, DB: db, MemoryBudget: x.gate, Properties: x.backend.Properties,
		Limits: engine.Limits{BodyBytes: limits.MaxBodyBytes, ResultBytes: limits.MaxResultBytes},
	})
	if db.accessChanged {
		if unconfirmed := feed.WaitForNodes(x.r.Context(), g.NATS); unconfirmed != nil {
			if answer != nil {
				answer.Release()
			}
			return nil, unconfirmed
		}
	}
	return answer, err
}

// database is the backend's database as one request uses it.
type database struct {
	pool.Database
	gate          *admission.Gate
	limits        *settings.Values
	accessChanged bool
}

func (d *database) notice(notice *pgconn.Notice) {
	d.accessChanged = d.accessChanged || notice.Code == feed.NoticeCode
}

func (d *database) Use(ctx context.Context, fn func(*pgx.Conn) error) error {
	return d.Database.Use(ctx, func(conn *pgx.Conn) error {
		if err := d.gate.AwaitReaders(ctx, d.limits); err != nil {
			return err
		}
		return fn(conn)
	})
}

func (g *Gateway) describe(x exchange) error {
	document, err := x.backend.Description(x.r.Context(), g.backendURL(x))
	if err != nil {
		return err
	}
	x.w.Header().Set("Content-Type", "application/json")
	httpserve.SetWriteDeadline(x.w, len(document))
	x.w.WriteHeader(http.StatusOK)
	_, _ = x.w.Write(document) // a failed write means that the caller has gone
	return nil
}

// backendURL is also the issuer of the backend's tokens.
func (g *Gateway) backendURL(x exchange) string { return g.PublicURL + "/" + x.backend.Name }
