package admin

import (
	"net/http"
	"net/netip"

	"github.com/portico-api/portico/internal/httpserve"
	"github.com/portico-api/portico/internal/ratelimit"
)

// RefusalLimit limits how often an address has a key, a session, a link or a password refused.
type RefusalLimit struct {
	proxies  httpserve.Proxies
	refusals *ratelimit.Refusals
}

// NewRefusalLimit returns a limit that has refused nobody.
func NewRefusalLimit(proxies httpserve.Proxies) *RefusalLimit {
	return &RefusalLimit{proxies, ratelimit.NewRefusals()}
}

// Network returns what the request's address is counted as.
func (l *RefusalLimit) Network(r *http.Request) netip.Addr {
	return ratelimit.Network(l.proxies.Client(r))
}

// Try is ratelimit.Refusals.Try for the request's address.
func (l *RefusalLimit) Try(r *http.Request, secret string, check func() error) error {
	return l.refusals.Try(r.Context(), l.proxies.Client(r), secret, check)
}
