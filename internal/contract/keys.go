package contract

import (
	"slices"
	"time"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/pkg/client"
)

// Principal is whoever is using the admin port.
type Principal struct {
	// Actor is the name that their changes are recorded under.
	Actor    string `json:"actor"`
	Operator bool   `json:"operator"`
	// Account is empty for the holder of an API key.
	Account string `json:"account,omitempty"`
	// Backends are those that a principal who is no operator may manage.
	Backends []string `json:"backends,omitempty"`
}

// Manages reports whether the principal may see and change the backend.
func (p Principal) Manages(backend string) bool {
	return p.Operator || slices.Contains(p.Backends, backend)
}

// Calls about API keys.
var (
	// CheckAPIKey takes a key's secret.
	CheckAPIKey = bus.Call[string, Principal]{Name: "identity.key.check", Timeout: 5 * time.Second, Hedge: 500 * time.Millisecond}
	// SetFirstAPIKey takes the value of --admin-key.
	SetFirstAPIKey = bus.Call[string, bus.None]{Name: "identity.key.first"}
	CreateAPIKey   = bus.Call[client.NewAPIKey, client.APIKey]{Name: "identity.key.create"}
	ListAPIKeys    = bus.Call[bus.None, []client.APIKey]{Name: "identity.key.list"}
	// DeleteAPIKey takes a key's id.
	DeleteAPIKey = bus.Call[string, bus.None]{Name: "identity.key.delete"}
)
