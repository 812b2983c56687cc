// Package authenticate decides who a caller is: once from their password, and again,
// without it, whenever something has changed.
package authenticate

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/services/identity/internal/authenticate/authquery"
	"github.com/portico-api/portico/services/identity/internal/authenticate/hashing"
	"github.com/portico-api/portico/services/identity/internal/backends/registry"
	"github.com/portico-api/portico/services/identity/internal/changes/changelog"
)

var (
	errWrongCredentials = fault.New(fault.Unauthenticated, "Wrong user name or password").Because(fault.CredentialsWrong)
	errExpired          = fault.New(fault.Unauthenticated, "The credentials have expired").Because(fault.CredentialsExpired)
)

// Service answers logins and rechecks.
type Service struct {
	registry *registry.Registry
	changes  *changelog.Log
	follower *feed.Follower
	hasher   *hashing.Hasher
	log      *zap.Logger
	backends *feed.Cache[*backend]
}

// New returns the service.
func New(backends *registry.Registry, changes *changelog.Log, follower *feed.Follower, hasher *hashing.Hasher, log *zap.Logger) *Service {
	s := &Service{registry: backends, changes: changes, follower: follower, hasher: hasher, log: log}
	s.backends = feed.NewCache(follower, s.load, feed.ByID)
	return s
}

// Register answers the calls that decide access.
func (s *Service) Register(server *bus.Server) {
	contract.Login.Handle(server, func(ctx context.Context, request contract.LoginRequest) (contract.Authentication, error) {
		return failClosed(s.login(ctx, request))
	})
	contract.Recheck.Handle(server, s.recheck)
	contract.FindSubject.Handle(server, s.findSubject)
	contract.ChangePassword.Handle(server, s.changePassword)
}

// failClosed lets a grant through only if it is whole and has not expired.
func failClosed(auth contract.Authentication, err error) (contract.Authentication, error) {
	switch {
	case err != nil:
		return contract.Authentication{}, undecided(err)
	case !auth.Expires.IsZero() && !time.Now().Before(auth.Expires):
		return contract.Authentication{}, errExpired
	}
	return auth, nil
}

// undecided makes every error that is no decision a 503.
func undecided(err error) error {
	switch {
	case errors.Is(err, authquery.ErrAmbiguous):
		return fault.Wrap(err, fault.Unauthenticated, "%s", errWrongCredentials.Message).Because(fault.CredentialsWrong)
	case errors.Is(err, fault.Unauthenticated), errors.Is(err, fault.NotFound), errors.Is(err, fault.Unavailable):
		return err
	}
	return fault.Wrap(err, fault.Unavailable, "%s", contract.ErrUnchecked.Message)
}

func (s *Service) login(ctx context.Context, request contract.LoginRequest) (contract.Authentication, error) {
	a, err := s.begin(ctx, request.BackendAt, request.Scheme, hashing.Normalize(request.User))
	if err != nil {
		return contract.Authentication{}, err
	}
	if !hashing.Typeable(request.User) || !hashing.Typeable(request.Password) {
		return contract.Authentication{}, errWrongCredentials
	}
	stored, found, err := a.storedPassword(ctx)
	if err != nil {
		return contract.Authentication{}, err
	}
	if !found {
		return s.loginByQuery(ctx, a, request.Password)
	}

	result, err := s.hasher.Verify(ctx, a.ID, stored, request.Password)
	if err != nil {
		return contract.Authentication{}, err
	}
	if result.Unusable != nil {
		s.log.Warn("a user's stored password cannot be verified", zap.String("backend", a.Name), zap.Error(result.Unusable))
	}
	if !result.Match {
		return contract.Authentication{}, errWrongCredentials
	}
	if result.Upgrade {
		if stored, err = s.upgradeHash(ctx, a, stored, request.Password); err != nil {
			return contract.Authentication{}, err
		}
	}
	var auth contract.Authentication
	err = a.DB.Use(ctx, func(conn *pgx.Conn) error {
		auth, err = a.grant(ctx, conn, stored)
		return err
	})
	return auth, err
}

// loginByQuery leaves the password to the auth query. Such a login cannot be run
// again, so its stamp is the log position at which it began.
func (s *Service) loginByQuery(ctx context.Context, a attempt, typed string) (contract.Authentication, error) {
	// Changes that are committed but not yet numbered must not count as later ones.
	began, err := s.changes.Drain(ctx)
	if err != nil {
		return contract.Authentication{}, err
	}
	if a, err = s.begin(ctx, contract.BackendAt{BackendID: a.ID, Position: began}, a.schemeName, a.user); err != nil {
		return contract.Authentication{}, err
	}
	var auth contract.Authentication
	if normalized := hashing.Normalize(typed); !hashing.IsHash(normalized) {
		err = a.DB.Use(ctx, func(conn *pgx.Conn) error {
			auth, err = a.authenticateByQuery(ctx, conn, normalized, began)
			return err
		})
	}
	if err != nil || auth.Subject != "" {
		return auth, err
	}
	if a.scheme.Recheckable() {
		if err := s.hasher.DummyHash(ctx, a.ID, typed); err != nil {
			return contract.Authentication{}, err
		}
	}
	return contract.Authentication{}, errWrongCredentials
}
