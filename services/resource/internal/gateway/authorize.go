package gateway

import (
	"errors"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/access/guard"
)

var (
	outcomes = promauto.NewCounterVec(prometheus.CounterOpts{Name: "portico_auth_total", Help: "Guarded requests, by outcome."}, []string{"outcome"})
	admitted = outcomes.WithLabelValues("allowed")
)

func countOutcome(refusal error) {
	if refusal == nil {
		admitted.Inc()
	} else {
		outcomes.WithLabelValues(string(fault.From(refusal).Code)).Inc()
	}
}

// authorize returns the caller if they hold one of the roles. With no roles
// named, it admits anyone whom the auth query finds.
func (g *Gateway) authorize(x exchange, anyOf []string) (_ *guard.Caller, err error) {
	defer func() { countOutcome(err) }()
	credentials, err := guard.Parse(x.r.Header["Authorization"])
	if errors.Is(err, guard.ErrNoCredentials) && x.backend.Settings.MissingCredentialsStatus == http.StatusForbidden {
		return nil, contract.ErrForbidden
	}
	var caller *guard.Caller
	if err == nil {
		caller, err = g.Guard.Identify(x.r.Context(), &x.backend.Backend, credentials, g.Proxies.Client(x.r), x.began)
	}
	if err == nil && (caller.Subject == "" || len(anyOf) > 0 && !caller.Roles.HasAny(anyOf)) {
		err = contract.ErrForbidden
	}
	if err != nil {
		challenge(x, credentials.Scheme, err)
		return nil, undecided(err)
	}
	return caller, nil
}

// challenge sets WWW-Authenticate as RFC 7617 and RFC 6750 ask. A caller who
// sent a token is not offered Basic, which would open a browser's login dialog.
func challenge(x exchange, sent contract.Scheme, refusal error) {
	const name = "WWW-Authenticate"
	header, bearer := x.w.Header(), bearerChallenge(x)
	switch unauthenticated := errors.Is(refusal, fault.Unauthenticated); {
	case sent == contract.Bearer && unauthenticated:
		header.Set(name, bearer+`, error="invalid_token"`)
	case sent == contract.Bearer && errors.Is(refusal, fault.Forbidden):
		header.Set(name, bearer+`, error="insufficient_scope"`)
	case unauthenticated:
		header.Set(name, basicChallenge(x))
		header.Add(name, bearer)
	}
}

func basicChallenge(x exchange) string { return `Basic realm="` + x.name + `", charset="UTF-8"` }

func bearerChallenge(x exchange) string { return `Bearer realm="` + x.name + `"` }
