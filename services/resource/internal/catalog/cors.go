package catalog

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/rs/cors"

	"github.com/portico-api/portico/internal/dialect"
)

const preflightLasts = 10 * time.Minute

// newCORS returns nil if no origin is allowed.
//
// Credentials in CORS's sense are never allowed. A page that sets Authorization
// itself does not need them, and with them it could use a Basic password that
// the browser remembers.
func newCORS(origins []string, allowLocal bool) *cors.Cors {
	if len(origins) == 0 && !allowLocal {
		return nil
	}
	options := cors.Options{
		AllowedOrigins: slices.Clone(origins), AllowedMethods: dialect.Methods, AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{"WWW-Authenticate", "Retry-After", "*"}, MaxAge: int(preflightLasts / time.Second),
	}
	for _, origin := range origins {
		// A browser leaves out the default port.
		if host, anyPort := strings.CutSuffix(origin, ":*"); anyPort {
			options.AllowedOrigins = append(options.AllowedOrigins, host)
		}
	}
	if allowLocal && !slices.Contains(origins, "*") {
		listed := cors.New(options)
		options.AllowOriginVaryRequestFunc = func(r *http.Request, origin string) (bool, []string) {
			return isLocal(origin) || len(origins) > 0 && listed.OriginAllowed(r), nil
		}
	}
	return cors.New(options)
}

// isLocal reports whether a page of that origin comes from the browser's own machine.
func isLocal(origin string) bool {
	page, err := url.Parse(origin)
	if err != nil {
		return false
	}
	address, _ := netip.ParseAddr(page.Hostname())
	return address.IsLoopback() || strings.HasSuffix("."+page.Hostname(), ".localhost")
}

// LastCORS returns the policy that the backend had when the node last loaded it,
// or nil. It lets a page read the 503 of a node that cannot load it now.
func (c *Catalog) LastCORS(name string) *cors.Cors {
	found, _ := c.lastCORS.Load(name)
	kept, ok := found.(*keptCORS)
	if !ok {
		return nil
	}
	kept.use.Touch()
	return kept.policy
}
