package authenticate

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/services/identity/internal/authenticate/authquery"
	"github.com/portico-api/portico/services/identity/internal/backends/registry"
)

// backend is a backend with its auth queries compiled.
type backend struct {
	registry.Backend
	schemes map[contract.Scheme]*authquery.Scheme
	// broken holds why a scheme's queries do not compile. The other may work.
	broken map[contract.Scheme]error
}

func (s *Service) load(ctx context.Context, id string) (*backend, error) {
	found, err := s.registry.Find(ctx, contract.BackendQuery{ID: id})
	if err != nil {
		return nil, err
	}
	b := &backend{found, map[contract.Scheme]*authquery.Scheme{}, map[contract.Scheme]error{}}
	err = b.DB.Use(ctx, func(conn *pgx.Conn) error {
		rows, err := authquery.ReadRows(ctx, conn)
		if err != nil {
			return misconfigured(b.Name, err)
		}
		for _, row := range rows {
			name := contract.Scheme(row.Scheme)
			if b.schemes[name], err = authquery.Compile(ctx, conn, row); platformdb.IsOutage(err) {
				return err
			}
			b.broken[name] = err
		}
		return nil
	})
	return b, err
}

// misconfigured words an error of the backend's own SQL. The caller is a
// stranger, so the cause goes to the log alone.
func misconfigured(name string, err error) error {
	if err == nil || platformdb.IsOutage(err) || errors.Is(err, authquery.ErrAmbiguous) {
		return err
	}
	return fault.Wrap(fmt.Errorf("backend %s: %w", name, err), fault.Unavailable,
		"Access cannot be checked: this backend's auth query fails; its owner can check `portico config get %[1]s`, or run `portico backend repair %[1]s`", name)
}

// attempt is one login or recheck.
type attempt struct {
	*backend
	schemeName contract.Scheme
	scheme     *authquery.Scheme
	user       string
}

// begin returns the scheme as it is at the caller's position, or later.
func (s *Service) begin(ctx context.Context, at contract.BackendAt, name contract.Scheme, user string) (attempt, error) {
	if err := s.follower.Reach(ctx, at.Position); err != nil {
		return attempt{}, err
	}
	b, err := s.backends.Get(ctx, at.BackendID)
	if err != nil {
		return attempt{}, err
	}
	if err := b.broken[name]; err != nil {
		// The schema may be mended by someone who writes no change to the log.
		s.backends.Forget(b.ID)
		return attempt{}, misconfigured(b.Name, err)
	}
	if b.schemes[name] == nil {
		return attempt{}, fault.New(fault.Unauthenticated, "%s authentication is turned off for this backend", name).Because(fault.SchemeDisabled)
	}
	return attempt{b, name, b.schemes[name], user}, nil
}

func (a attempt) storedPassword(ctx context.Context) (stored string, found bool, err error) {
	if !a.scheme.Recheckable() {
		return "", false, nil
	}
	err = a.DB.Use(ctx, func(conn *pgx.Conn) error {
		stored, found, err = a.scheme.StoredPassword(ctx, conn, a.user)
		return misconfigured(a.Name, err)
	})
	return stored, found, err
}

// grant runs the auth query with $pass bound to a stored value that was verified.
func (a attempt) grant(ctx context.Context, conn *pgx.Conn, stored string) (contract.Authentication, error) {
	id, err := a.scheme.Identify(ctx, conn, a.user, stored)
	if err != nil {
		return contract.Authentication{}, misconfigured(a.Name, err)
	}
	auth := a.grantOf(id, passwordStamp(a.StampKey, stored))
	auth.Keys, err = a.keys(ctx, conn, id.Subject, &stored)
	return auth, err
}

// authenticateByQuery runs the auth query with $pass bound to the password as typed.
func (a attempt) authenticateByQuery(ctx context.Context, conn *pgx.Conn, typed string, began feed.Position) (contract.Authentication, error) {
	id, err := a.scheme.Identify(ctx, conn, a.user, typed)
	if err != nil || id.Subject == "" {
		return contract.Authentication{}, misconfigured(a.Name, err)
	}
	auth := a.grantOf(id, positionStamp(began))
	auth.CheckedByQuery = true
	auth.Keys, err = a.keys(ctx, conn, id.Subject, nil)
	return auth, err
}

func (a attempt) grantOf(id authquery.Identity, stamp string) contract.Authentication {
	return contract.Authentication{Proof: contract.Proof{User: a.user, Subject: id.Subject, Stamp: stamp}, Roles: id.Roles, Expires: id.Expires}
}
