// Package login decides who a caller is: once from their password, and again,
// without it, whenever something has changed.
package login

import (
	"context"
	"crypto/hmac"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/services/identity/internal/authquery"
	"github.com/portico-api/portico/services/identity/internal/changelog"
	"github.com/portico-api/portico/services/identity/internal/password"
	"github.com/portico-api/portico/services/identity/internal/registry"
)

var (
	errWrongCredentials = fault.New(fault.Unauthenticated, "Wrong user name or password")
	errExpired          = fault.New(fault.Unauthenticated, "The credentials have expired")
	errEnded            = fault.New(fault.Unauthenticated, "The token has been revoked by a change to its user or password")
)

// Service answers logins and rechecks.
type Service struct {
	registry *registry.Registry
	changes  *changelog.Log
	follower *feed.Follower
	hasher   *password.Hasher
	log      *zap.Logger
	backends *feed.Cache[*backend]
}

// New returns the service.
func New(backends *registry.Registry, changes *changelog.Log, follower *feed.Follower, hasher *password.Hasher, log *zap.Logger) *Service {
	s := &Service{registry: backends, changes: changes, follower: follower, hasher: hasher, log: log}
	s.backends = feed.NewCache(follower, s.load, feed.ByID)
	return s
}

// Register answers the calls that decide access.
func (s *Service) Register(server *bus.Server) {
	contract.Login.Handle(server, func(ctx context.Context, request contract.LoginRequest) (contract.Grant, error) {
		return failClosed(s.login(ctx, request))
	})
	contract.Recheck.Handle(server, func(ctx context.Context, request contract.RecheckRequest) (contract.Grant, error) {
		return failClosed(s.recheck(ctx, request))
	})
	contract.ChangePassword.Handle(server, s.changePassword)
}

// failClosed makes every outcome that is no decision a 503.
func failClosed(grant contract.Grant, err error) (contract.Grant, error) {
	switch {
	case err == nil && !grant.Expires.IsZero() && !time.Now().Before(grant.Expires):
		return contract.Grant{}, errExpired
	case err == nil:
		return grant, nil
	case errors.Is(err, authquery.ErrAmbiguous):
		return contract.Grant{}, fault.Wrap(err, fault.Unauthenticated, "%s", errWrongCredentials.Message)
	case errors.Is(err, fault.Unauthenticated), errors.Is(err, fault.NotFound), errors.Is(err, fault.Unavailable):
		return contract.Grant{}, err
	}
	return contract.Grant{}, fault.Wrap(err, fault.Unavailable, "Access cannot be checked right now")
}

func (s *Service) login(ctx context.Context, request contract.LoginRequest) (contract.Grant, error) {
	a, err := s.begin(ctx, request.Scope, request.Scheme, password.Normalize(request.User))
	if err != nil {
		return contract.Grant{}, err
	}
	if !password.Typeable(request.User) || !password.Typeable(request.Password) {
		return contract.Grant{}, errWrongCredentials
	}
	typed := password.Normalize(request.Password)
	stored, found, err := a.storedPassword(ctx)
	if err != nil {
		return contract.Grant{}, err
	}
	if !found {
		return s.loginAsTyped(ctx, a, typed)
	}

	result, err := s.hasher.Verify(ctx, a.ID, stored, typed)
	if err != nil {
		return contract.Grant{}, err
	}
	if result.Unusable != nil {
		s.log.Warn("a user's stored password cannot be verified", zap.String("backend", a.Name), zap.Error(result.Unusable))
	}
	if !result.Match {
		return contract.Grant{}, errWrongCredentials
	}
	var grant contract.Grant
	err = a.DB.Use(ctx, func(conn *pgx.Conn) error {
		grant, err = a.grant(ctx, conn, stored)
		return err
	})
	return grant, err
}

// loginAsTyped leaves the password to the auth query. Such a login cannot be run
// again, so its stamp is the log position at which it began.
func (s *Service) loginAsTyped(ctx context.Context, a attempt, typed string) (contract.Grant, error) {
	// Changes that are committed but not yet numbered must not count as later ones.
	began, err := s.changes.Drain(ctx)
	if err != nil {
		return contract.Grant{}, err
	}
	if a, err = s.begin(ctx, contract.Scope{BackendID: a.ID, Position: began}, a.schemeName, a.user); err != nil {
		return contract.Grant{}, err
	}
	var grant contract.Grant
	if !password.IsHash(typed) {
		err = a.DB.Use(ctx, func(conn *pgx.Conn) error {
			grant, err = a.typedGrant(ctx, conn, typed, began)
			return err
		})
	}
	if err != nil || grant.Subject != "" {
		return grant, err
	}
	if a.scheme.Recheckable() {
		if err := s.hasher.Waste(ctx, a.ID, typed); err != nil {
			return contract.Grant{}, err
		}
	}
	return contract.Grant{}, errWrongCredentials
}

func (s *Service) recheck(ctx context.Context, request contract.RecheckRequest) (contract.Grant, error) {
	a, err := s.begin(ctx, request.Scope, request.Scheme, request.User)
	if err != nil {
		return contract.Grant{}, err
	}
	if began, typed := parsePositionStamp(request.Stamp); typed {
		return s.recheckTyped(ctx, a, request.Proof, began)
	}
	var grant contract.Grant
	err = a.DB.Use(ctx, func(conn *pgx.Conn) error {
		stored, found, err := a.scheme.StoredPassword(ctx, conn, a.user)
		if err != nil {
			return err
		}
		if !found || !hmac.Equal([]byte(passwordStamp(a.StampKey, stored)), []byte(request.Stamp)) {
			return errEnded
		}
		grant, err = a.grant(ctx, conn, stored)
		return err
	})
	if grant.Subject != "" && request.Subject != "" && grant.Subject != request.Subject {
		return contract.Grant{}, errEnded
	}
	return grant, err
}

func (s *Service) recheckTyped(ctx context.Context, a attempt, proof contract.Proof, began feed.Position) (contract.Grant, error) {
	grant := contract.Grant{Proof: proof, Typed: true}
	err := a.DB.Use(ctx, func(conn *pgx.Conn) (err error) {
		grant.Keys, err = a.keys(ctx, conn, proof.Subject, nil)
		return err
	})
	if err != nil {
		return contract.Grant{}, err
	}
	changed, err := s.changes.ChangedSince(ctx, a.ID, grant.Keys, began)
	if err == nil && changed {
		err = errEnded
	}
	return grant, err
}
