package tokens

import (
	"context"
	"encoding/json"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
)

func (s *Service) publicKeys(ctx context.Context, at contract.BackendAt) (json.RawMessage, error) {
	b, err := s.Backend(ctx, at)
	if err != nil {
		return nil, err
	}
	return b.ring.PublicKeys()
}

func (s *Service) listKeys(ctx context.Context, backendName string) ([]client.SigningKey, error) {
	found, err := contract.BackendNamed(ctx, s.conn, backendName)
	if err != nil {
		return nil, err
	}
	b, err := s.withKeys(ctx, found)
	if err != nil {
		return nil, err
	}
	return b.ring.Describe(), nil
}

func (s *Service) rotateKey(ctx context.Context, rotation contract.KeyRotation) (client.SigningKey, error) {
	found, err := contract.BackendNamed(ctx, s.conn, rotation.Backend)
	if err != nil {
		return client.SigningKey{}, err
	}
	dismiss := s.keys.Replace
	if rotation.Retire {
		dismiss = s.keys.RetireAll
	}
	if err := dismiss(ctx, found.ID); err != nil {
		return client.SigningKey{}, err
	}
	b, err := s.withKeys(ctx, found)
	if err != nil {
		return client.SigningKey{}, err
	}
	return b.ring.Current(), nil
}

func (s *Service) retireKey(ctx context.Context, ref contract.SigningKeyRef) (bus.None, error) {
	found, err := contract.BackendNamed(ctx, s.conn, ref.Backend)
	if err != nil {
		return bus.None{}, err
	}
	retired, err := s.keys.Retire(ctx, found.ID, ref.KID)
	if err == nil && !retired {
		err = fault.New(fault.NotFound, "Backend %[1]s has no such signing key; `portico signing-key list %[1]s` shows those it has", ref.Backend)
	}
	return bus.None{}, err
}
