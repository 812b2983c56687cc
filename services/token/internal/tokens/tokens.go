// Package tokens issues and verifies a backend's JWTs, and keeps their records.
package tokens

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/settings"
	"github.com/portico-api/portico/services/token/internal/keyring"
	"github.com/portico-api/portico/services/token/internal/revocation"
)

// Service answers the calls about tokens.
type Service struct {
	db       *pgxpool.Pool
	conn     *nats.Conn
	follower *feed.Follower
	keys     *keyring.Store
	revoked  *revocation.List
	backends *feed.Cache[backend]
}

type backend struct {
	id       string
	settings settings.Values
	ring     *keyring.Ring
}

// New returns the service.
func New(db *pgxpool.Pool, conn *nats.Conn, follower *feed.Follower, keys *keyring.Store, revoked *revocation.List) *Service {
	s := &Service{db: db, conn: conn, follower: follower, keys: keys, revoked: revoked}
	s.backends = feed.NewCache(follower, s.load, feed.ByID)
	return s
}

// Register answers the calls.
func (s *Service) Register(server *bus.Server) {
	contract.IssueToken.Handle(server, s.issue)
	contract.VerifyTokens.Handle(server, s.verify)
	contract.ListTokens.Handle(server, s.list)
	contract.RevokeTokens.Handle(server, s.revoke)
	contract.RevokeAllTokens.Handle(server, s.revokeAll)
	contract.PurgeTokens.Handle(server, s.purge)

	contract.GrantByPassword.Handle(server, s.grantByPassword)
	contract.GrantByRefresh.Handle(server, s.grantByRefresh)
	contract.Introspect.Handle(server, s.introspect)
	contract.RevokeHeldToken.Handle(server, s.revokeHeld)

	contract.PublicKeys.Handle(server, s.publicKeys)
	contract.ListSigningKeys.Handle(server, s.listKeys)
	contract.RotateSigningKey.Handle(server, s.rotateKey)
	contract.RetireSigningKey.Handle(server, s.retireKey)
}

func (s *Service) load(ctx context.Context, id string) (backend, error) {
	found, err := contract.FindBackend.Do(ctx, s.conn, contract.BackendQuery{ID: id})
	if err != nil {
		return backend{}, err
	}
	return s.withKeys(ctx, found)
}

func (s *Service) withKeys(ctx context.Context, found contract.Backend) (backend, error) {
	values := found.Settings.Values()
	ring, err := s.keys.Load(ctx, found.ID, values.SigningAlg)
	return backend{found.ID, values, ring}, err
}

// backend returns the backend as it is at the caller's position, or later.
func (s *Service) backend(ctx context.Context, at contract.BackendAt) (backend, error) {
	if err := s.follower.Reach(ctx, at.Position); err != nil {
		return backend{}, err
	}
	return s.backends.Get(ctx, at.BackendID)
}
