// Package gateway is the public port. It finds the backend that a request is
// for, and hands the request to a resource or to one of the backend's own routes.
package gateway

import (
	"crypto/rand"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/platform"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/catalog"
	"github.com/portico-api/portico/services/resource/internal/engine"
	"github.com/portico-api/portico/services/resource/internal/errorlog"
	"github.com/portico-api/portico/services/resource/internal/guard"
)

var (
	errNotFound  = fault.New(fault.NotFound, "Resource Not Found")
	errNoMethod  = fault.New(fault.MethodNotAllowed, "Method Not Allowed")
	errNoLease   = fault.New(fault.Unavailable, "Access cannot be checked right now: this node has lost touch with the cluster")
	errUnchecked = fault.New(fault.Unavailable, "Access cannot be checked right now")
)

// Gateway is the public port's handler. Every field is required.
type Gateway struct {
	// PublicURL is where callers reach this port, without a trailing slash.
	PublicURL string
	NATS      *nats.Conn
	Lease     *feed.Lease
	Catalog   *catalog.Catalog
	Guard     *guard.Guard
	Engine    *engine.Engine
	Errors    *errorlog.Log
	Log       *zap.Logger
}

// exchange is one request to one backend.
type exchange struct {
	w       http.ResponseWriter
	r       *http.Request
	began   time.Time
	backend *catalog.Served
	// path is what follows /{backend}, still escaped.
	path string
}

// endpoint is a route that every backend has.
type endpoint struct {
	methods []string
	serve   func(*Gateway, exchange) error
}

var endpoints = map[string]endpoint{
	"":              {[]string{http.MethodPost}, (*Gateway).issueToken},
	"/openapi.json": {[]string{http.MethodGet, http.MethodHead}, (*Gateway).describe},
}

func (g *Gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	x := exchange{w: w, r: r, began: time.Now()}
	err := g.findBackend(&x)
	if err == nil {
		err = g.dispatch(x)
	}
	if err != nil {
		g.fail(x, err)
	}
}

func (g *Gateway) findBackend(x *exchange) (err error) {
	// Open resources need the lease too: a deploy may have guarded them since.
	if !g.Lease.Held(x.began) {
		return errNoLease
	}
	path := strings.TrimPrefix(x.r.URL.EscapedPath(), "/")
	name, _, _ := strings.Cut(path, "/")
	if !contract.IsBackendName(name) {
		return errNotFound
	}
	x.path = path[len(name):]
	x.backend, err = g.Catalog.Get(x.r.Context(), name)
	return undecided(err)
}

func (g *Gateway) dispatch(x exchange) error {
	e, own := endpoints[strings.TrimSuffix(x.path, "/")]
	if !own {
		return g.serveResource(x)
	}
	if !slices.Contains(e.methods, x.r.Method) {
		x.w.Header().Set("Allow", strings.Join(e.methods, ", "))
		return errNoMethod
	}
	return e.serve(g, x)
}

// undecided words the error of a call that decides access. What is not a
// refusal is a 503: never a 401, and never a way in.
func undecided(err error) error {
	if err == nil {
		return nil
	}
	switch fault.From(err).Code {
	case fault.NotFound:
		return errNotFound
	case fault.Unauthenticated, fault.Forbidden, fault.Invalid, fault.Throttled, fault.Unavailable:
		return err
	default:
		return errors.Join(errUnchecked, err)
	}
}

// fail is where an error becomes an answer. Its cause goes to the log and to
// the backend's owner, under an id that the caller can quote.
func (g *Gateway) fail(x exchange, err error) {
	failure := *fault.From(platform.AsOutage(err))
	switch {
	case x.r.Context().Err() != nil, errors.Is(err, errNoLease):
		// The caller has gone, which is most likely the cause; the lease logs its own loss.
	case failure.Code == fault.Unavailable:
		g.Log.Warn("cannot serve a request", zap.Error(err))
	case failure.Code.Status() >= http.StatusInternalServerError && x.backend != nil:
		failure.ID = rand.Text()
		request := x.r.Method + " " + x.r.URL.EscapedPath()
		g.Log.Error("a request failed", zap.String("error_id", failure.ID), zap.String("request", request), zap.Error(err))
		g.Errors.Add(x.backend.ID, client.RequestError{ID: failure.ID, At: x.began, Request: request, Detail: err.Error()})
	}
	failure.Write(x.w)
}
