package api

import (
	"slices"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
)

// visibleKeys leaves out operators' keys for an owner too, since nobody manages a backend "".
func visibleKeys(r request) ([]client.APIKey, error) {
	keys, err := contract.ListAPIKeys.Do(r.Context(), r.conn, bus.None{})
	return slices.DeleteFunc(keys, func(key client.APIKey) bool {
		wanted := r.query("backend")
		return !r.principal.Manages(key.Backend) || wanted != "" && wanted != key.Backend
	}), err
}

func listAPIKeys(r request) error {
	keys, err := visibleKeys(r)
	if err != nil {
		return err
	}
	return respond(r, keys)
}

func createAPIKey(r request) error {
	wanted, err := decode[client.NewAPIKey](r)
	if err != nil {
		return err
	}
	if !r.principal.Manages(wanted.Backend) {
		return fault.New(fault.Forbidden, "This key can make keys only for its own backend: name that with --backend")
	}
	return forward(contract.CreateAPIKey, func(request) client.NewAPIKey { return wanted })(r)
}

func deleteAPIKey(r request) error {
	keys, err := visibleKeys(r)
	if err != nil {
		return err
	}
	id := r.PathValue("id")
	if !slices.ContainsFunc(keys, func(key client.APIKey) bool { return key.ID == id }) {
		return fault.New(fault.NotFound, "There is no API key %q; `portico api-key list` shows their ids", id)
	}
	return forward(contract.DeleteAPIKey, func(request) string { return id })(r)
}
