// Package tokens issues and verifies a backend's JWTs, and keeps their records.
package tokens

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/roles"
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
	contract.VerifyToken.Handle(server, s.verify)
	contract.ListTokens.Handle(server, s.list)
	contract.RevokeTokens.Handle(server, s.revoke)
	contract.PurgeTokens.Handle(server, s.purge)
}

func (s *Service) load(ctx context.Context, id string) (backend, error) {
	found, err := contract.FindBackend.Do(ctx, s.conn, contract.BackendQuery{ID: id})
	if err != nil {
		return backend{}, err
	}
	ring, err := s.keys.Load(ctx, id)
	return backend{found.Settings.Values(), ring}, err
}

// backend returns the backend as it is at the caller's position, or later.
func (s *Service) backend(ctx context.Context, scope contract.Scope) (backend, error) {
	if err := s.follower.Reach(ctx, scope.Position); err != nil {
		return backend{}, err
	}
	return s.backends.Get(ctx, scope.BackendID)
}

func (s *Service) issue(ctx context.Context, request contract.IssueRequest) (string, error) {
	b, err := s.backend(ctx, request.Scope)
	if err != nil {
		return "", err
	}
	grant, err := contract.Login.Do(ctx, s.conn, contract.LoginRequest{
		Scope: request.Scope, Scheme: contract.Bearer, User: request.User, Password: request.Password,
	})
	if err != nil {
		return "", err
	}
	if grant.Subject == "" {
		return "", contract.ErrForbidden
	}

	now := time.Now()
	if grant.Expires.IsZero() {
		grant.Expires = now.Add(b.settings.TokenTTL)
	}
	c := claims{
		RegisteredClaims: jwt.RegisteredClaims{
			ID: uuid.NewString(), Issuer: request.Issuer, Subject: grant.Subject,
			IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(grant.Expires),
		},
		Roles: grant.Roles, Login: grant.User, Stamp: grant.Stamp,
	}
	token, err := b.ring.Sign(c)
	if err != nil {
		return "", err
	}
	if len(token) > contract.MaxCredentialBytes {
		return "", fault.New(fault.Invalid, "The user's roles do not fit a token of %d KiB", contract.MaxCredentialBytes>>10)
	}
	// Recorded before anyone has it, so that every token can be revoked.
	if _, err := s.db.Exec(ctx, `
		insert into token (jti, backend_id, login, subject, roles, issued_at, expires_at)
		values ($1, $2, $3, $4, coalesce($5::text[], '{}'), $6, $7)`,
		c.ID, request.BackendID, c.Login, c.Subject, grant.Roles, now, c.ExpiresAt.Time); err != nil {
		return "", fmt.Errorf("record a token: %w", err)
	}
	return token, nil
}

// verify holds a token to what a fresh login would give.
func (s *Service) verify(ctx context.Context, request contract.VerifyRequest) (contract.Grant, error) {
	b, err := s.backend(ctx, request.Scope)
	if err != nil {
		return contract.Grant{}, err
	}
	c, err := parse(request.Token, b.ring)
	if err != nil {
		return contract.Grant{}, err
	}
	revoked, err := s.revoked.Has(ctx, request.BackendID, c.ID)
	if err != nil {
		return contract.Grant{}, fmt.Errorf("check the revocation list: %w", err)
	}
	if revoked {
		return contract.Grant{}, errRevoked
	}
	grant, err := contract.Recheck.Do(ctx, s.conn, contract.RecheckRequest{
		Scope: request.Scope, Scheme: contract.Bearer, Proof: contract.Proof{User: c.Login, Subject: c.Subject, Stamp: c.Stamp},
	})
	if err != nil {
		return contract.Grant{}, err
	}

	if grant.Typed {
		grant.Roles = c.Roles
	} else {
		issued := roles.NewSet(c.Roles)
		grant.Roles = slices.DeleteFunc(grant.Roles, func(role string) bool { return !issued.Has(role) })
	}
	if grant.Expires.IsZero() || c.ExpiresAt.Before(grant.Expires) {
		grant.Expires = c.ExpiresAt.Time
	}
	grant.Keys = append(grant.Keys, feed.TokenKey(c.ID), feed.TokensOfKey(c.Subject))
	return grant, nil
}
