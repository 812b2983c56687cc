package catalog

import (
	"time"

	"github.com/rs/cors"

	"github.com/portico-api/portico/internal/dialect"
)

const preflightLasts = 10 * time.Minute

// newCORS returns nil for a backend that names no origin.
//
// Credentials in CORS's sense are never allowed. A page that sets Authorization
// itself does not need them, and with them it could use a Basic password that
// the browser remembers.
func newCORS(origins []string) *cors.Cors {
	if len(origins) == 0 {
		return nil
	}
	return cors.New(cors.Options{
		AllowedOrigins: origins, AllowedMethods: dialect.Methods, AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{"WWW-Authenticate", "Retry-After", "*"}, MaxAge: int(preflightLasts / time.Second),
	})
}

// LastCORS returns the policy that the backend had when the node last loaded it,
// or nil. It lets a page read the 503 of a node that cannot load it now.
func (c *Catalog) LastCORS(name string) *cors.Cors {
	found, _ := c.lastCORS.Load(name)
	policy, _ := found.(*cors.Cors)
	return policy
}
