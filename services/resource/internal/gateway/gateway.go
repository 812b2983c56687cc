// Package gateway is the public port. It finds the backend that a request is
// for, and hands the request to a resource or to one of the backend's own routes.
package gateway

import (
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/cors"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/httpserve"
	"github.com/portico-api/portico/internal/ops/telemetry"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/access/admission"
	"github.com/portico-api/portico/services/resource/internal/access/guard"
	"github.com/portico-api/portico/services/resource/internal/catalog"
	"github.com/portico-api/portico/services/resource/internal/manage/errorlog"
	"github.com/portico-api/portico/services/resource/internal/rest/engine"
)

var (
	errNotFound = fault.New(fault.NotFound, "Resource Not Found")
	errNoMethod = fault.New(fault.MethodNotAllowed, "Method Not Allowed")
	errNoLease  = fault.New(fault.Unavailable, "Access cannot be checked right now: this node has lost touch with the cluster")
)

// Gateway is the public port's handler. All but Proxies is required.
type Gateway struct {
	// PublicURL is where callers reach this port, without a trailing slash.
	PublicURL string
	Proxies   httpserve.Proxies
	NATS      *nats.Conn
	Lease     *feed.Lease
	Catalog   *catalog.Catalog
	Gates     *admission.Gates
	Guard     *guard.Guard
	Engine    *engine.Engine
	Errors    *errorlog.Log
	Log       *zap.Logger
}

// exchange is one request to one backend.
type exchange struct {
	w     http.ResponseWriter
	r     *http.Request
	began time.Time
	// name is the backend's, and path is what follows it, still escaped.
	name, path string
	// endpoint is nil for a resource.
	endpoint *endpoint
	backend  *catalog.Served
	gate     *admission.Gate
}

// endpoint is a route that every backend has.
type endpoint struct {
	// methods is nil if any will do.
	methods []string
	serve   func(*Gateway, exchange) error
	// oauth routes word their errors as RFC 6749 does.
	oauth bool
}

const (
	tokenPath      = "/oauth/token" //nolint:gosec // A path, not a credential.
	revokePath     = "/oauth/revoke"
	introspectPath = "/oauth/introspect"
	keysPath       = "/.well-known/jwks.json"
	metadataPath   = "/.well-known/oauth-authorization-server"
)

var (
	post = []string{http.MethodPost}
	get  = []string{http.MethodGet, http.MethodHead}

	endpoints = map[string]*endpoint{
		"":               {methods: post, serve: (*Gateway).issueToken},
		"/openapi.json":  {methods: get, serve: (*Gateway).describe},
		"/auth/check":    {serve: (*Gateway).check},
		"/auth/password": {methods: post, serve: (*Gateway).changePassword},
		tokenPath:        {methods: post, serve: (*Gateway).oauthToken, oauth: true},
		revokePath:       {methods: post, serve: (*Gateway).oauthRevoke, oauth: true},
		introspectPath:   {methods: post, serve: (*Gateway).oauthIntrospect, oauth: true},
		keysPath:         {methods: get, serve: (*Gateway).publicKeys},
		metadataPath:     {methods: get, serve: (*Gateway).metadata},
	}
)

func (g *Gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	x := exchange{w: w, r: r, began: time.Now()}
	x.name, x.path = g.splitPath(r.URL.EscapedPath())
	x.endpoint = endpoints[strings.TrimSuffix(x.path, "/")]
	err := g.findBackend(&x)
	if answered := g.applyCORS(x); answered {
		return
	}
	if err == nil {
		err = g.dispatch(x)
	}
	if err != nil {
		g.fail(x, err)
	}
}

func (g *Gateway) splitPath(path string) (backend, rest string) {
	// RFC 8414 puts the well-known part before the issuer's own path.
	if strings.HasPrefix(path, metadataPath+"/") {
		issuerPath := strings.TrimSuffix(path[len(metadataPath):], "/")
		if public, err := url.Parse(g.PublicURL); err == nil {
			issuerPath = strings.TrimPrefix(issuerPath, public.EscapedPath()+"/")
		}
		return strings.TrimPrefix(issuerPath, "/"), metadataPath
	}
	path = strings.TrimPrefix(path, "/")
	backend, _, _ = strings.Cut(path, "/")
	return backend, path[len(backend):]
}

func (g *Gateway) findBackend(x *exchange) (err error) {
	// Open resources need the lease too: a deploy may have guarded them since.
	if !g.Lease.Held(x.began) {
		return errNoLease
	}
	if !contract.IsBackendName(x.name) {
		return errNotFound
	}
	x.backend, err = g.Catalog.Get(x.r.Context(), x.name)
	return undecided(err)
}

// applyCORS sets the headers that any answer will carry, and answers a preflight.
func (g *Gateway) applyCORS(x exchange) (answered bool) {
	var policy *cors.Cors
	if x.backend != nil {
		policy = x.backend.CORS
	} else {
		policy = g.Catalog.LastCORS(x.name)
	}
	preflight := x.r.Method == http.MethodOptions && x.r.Header.Get("Access-Control-Request-Method") != ""
	// A proxy takes any 2xx from /auth/check for a yes, so OPTIONS is checked there like any other method.
	if policy == nil || preflight && x.endpoint != nil && x.endpoint.methods == nil {
		return false
	}
	policy.HandlerFunc(x.w, x.r)
	return preflight
}

func (g *Gateway) dispatch(x exchange) error {
	if x.backend.Suspended {
		return contract.ErrSuspended
	}
	x.gate = g.Gates.Of(x.backend.ID, x.name)
	// One caller's excess is refused first, so that it does not use up the backend's rate_limit.
	if x.backend.Settings.CallerRateLimit > 0 {
		if err := g.Guard.CountRequest(&x.backend.Backend, x.r.Header["Authorization"], g.Proxies.Client(x.r), x.began); err != nil {
			x.gate.CountRefusal()
			return err
		}
	}
	if err := x.gate.Enter(&x.backend.Settings, x.began); err != nil {
		return err
	}
	defer x.gate.Leave()

	if x.endpoint == nil {
		return g.serveResource(x)
	}
	if allowed := x.endpoint.methods; allowed != nil && !slices.Contains(allowed, x.r.Method) {
		x.w.Header().Set("Allow", strings.Join(allowed, ", "))
		return errNoMethod
	}
	return x.endpoint.serve(g, x)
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
	case fault.Unauthenticated, fault.Forbidden, fault.Invalid, fault.Conflict, fault.Throttled, fault.Unavailable:
		return err
	default:
		return errors.Join(contract.ErrUnchecked, err)
	}
}

// fail is where an error becomes an answer. Its cause goes to the log and to
// the backend's owner, under an id that the caller can quote.
func (g *Gateway) fail(x exchange, err error) {
	failure := *fault.From(platformdb.AsOutage(err))
	switch {
	case x.r.Context().Err() != nil, errors.Is(err, errNoLease), errors.Is(err, contract.ErrSuspended):
		// The caller has gone, which is most likely the cause; the other two are no news.
	case failure.Code == fault.Unavailable:
		g.Log.Warn("cannot serve a request", telemetry.RequestID(x.r.Context()), zap.Error(err))
	case failure.Code.Status() >= http.StatusInternalServerError && x.backend != nil:
		failure.ID = rand.Text()
		request := x.r.Method + " " + x.r.URL.EscapedPath()
		g.Log.Error("a request failed", telemetry.RequestID(x.r.Context()),
			zap.String("error_id", failure.ID), zap.String("request", request), zap.Error(err))
		g.Errors.Add(x.backend.ID, client.RequestError{ID: failure.ID, At: x.began, Request: request, Detail: err.Error()})
	}
	if x.endpoint != nil && x.endpoint.oauth && failure.Code != fault.NotFound {
		writeOAuthError(x, &failure, err)
		return
	}
	failure.Write(x.w)
}
