package contract

import (
	"time"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/pkg/events"
)

// EventSubject is where a backend's events of one type are published. Either part may be a wildcard.
func EventSubject(backend string, kind events.Type) string {
	return "portico.events." + backend + "." + string(kind)
}

// CommandSubject is where a backend is asked for an operation. Either part may be a wildcard.
func CommandSubject(backend, operation string) string {
	return "portico.commands." + backend + "." + operation
}

// The operations that an API key may ask for on NATS.
const (
	OpGrantRole  = "role.grant"
	OpRevokeRole = "role.revoke"
	OpSetRoles   = "role.set"
	OpReadEvents = "events.read"
)

// EventQuery asks for a backend's events after a position or, without one, for
// the latest position alone.
type EventQuery struct {
	Backend string  `json:"backend"`
	After   *uint64 `json:"after,omitempty"`
}

// ReadEvents reads from the events that JetStream keeps.
var ReadEvents = bus.Call[EventQuery, events.Page]{Name: "identity.events.read", Hedge: time.Second}
