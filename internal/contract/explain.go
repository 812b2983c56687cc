package contract

import (
	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/pkg/client"
)

// AuthTrial runs one of a backend's auth queries for its owner.
type AuthTrial struct {
	Backend string `json:"backend"`
	client.AuthTrial
}

// RouteQuery is a request to a backend. Path follows /{backend}, and is escaped.
type RouteQuery struct {
	Backend string `json:"backend"`
	Method  string `json:"method"`
	Path    string `json:"path"`
}

// Route is what a request leads to. Resource is empty if nothing is served there.
type Route struct {
	Resource string `json:"resource"`
	// Roles open the request; none means that it is open.
	Roles []string `json:"roles"`
	// Declared says whether the method is among those of Allow.
	Declared bool   `json:"declared"`
	Allow    string `json:"allow"`
}

// AuditQuery asks for a page of a backend's changes.
type AuditQuery struct {
	Backend string `json:"backend"`
	client.AuditFilter
}

// Calls that tell an owner what would happen, and what did.
var (
	TryAuthQuery = bus.Call[AuthTrial, client.AuthResult]{Name: "identity.settings.try"}
	MatchRoute   = bus.Call[RouteQuery, Route]{Name: "resource.match"}
	ReadAudit    = bus.Call[AuditQuery, []client.AuditEntry]{Name: "identity.audit.read"}
)
