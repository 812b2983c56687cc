package tokens

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/roles"
	"github.com/portico-api/portico/services/token/internal/refresh"
)

var (
	errOutOfScope  = fault.New(fault.Forbidden, "None of the roles in the scope can be granted")
	errOtherClient = fault.New(fault.Unauthenticated, "The refresh token was issued to another client").Because(fault.RefreshTokenInvalid)
)

// issue answers Metamug's token request.
func (s *Service) issue(ctx context.Context, request contract.IssueRequest) (string, error) {
	b, auth, err := s.logIn(ctx, request.BackendAt, request.User, request.Password)
	if err != nil {
		return "", err
	}
	if auth.Expires.IsZero() {
		auth.Expires = time.Now().Add(b.settings.TokenTTL)
	}
	return b.mint(ctx, s.db, auth, request.Issuer, nil)
}

func (s *Service) logIn(ctx context.Context, at contract.BackendAt, user, password string) (backend, contract.Authentication, error) {
	b, err := s.backend(ctx, at)
	if err != nil {
		return backend{}, contract.Authentication{}, err
	}
	auth, err := contract.Login.Do(ctx, s.conn, contract.LoginRequest{BackendAt: at, Scheme: contract.Bearer, User: user, Password: password})
	if err == nil && auth.Subject == "" {
		err = contract.ErrForbidden
	}
	return b, auth, err
}

func (s *Service) grantByPassword(ctx context.Context, request contract.PasswordGrant) (contract.Issued, error) {
	b, auth, err := s.logIn(ctx, request.BackendAt, request.User, request.Password)
	if err != nil {
		return contract.Issued{}, err
	}
	// A login as typed cannot be run again, so a refresh could neither find
	// today's roles nor be sure that the password still holds.
	if !request.Refreshable || auth.CheckedByQuery {
		return s.grant(ctx, b, auth, request.TokenOptions, nil)
	}
	if auth, err = narrow(auth, request.Roles); err != nil {
		return contract.Issued{}, err
	}
	login := refresh.Login{Proof: auth.Proof, Scope: request.Roles, Granted: append([]string{}, auth.Roles...), Client: request.Client}
	return s.grant(ctx, b, auth, request.TokenOptions, func(tx pgx.Tx) (refresh.Token, error) {
		return refresh.Begin(ctx, tx, b.id, login, b.settings.RefreshTokenTTL)
	})
}

func (s *Service) grantByRefresh(ctx context.Context, request contract.RefreshGrant) (contract.Issued, error) {
	token, ok := refresh.Parse(request.Token)
	if !ok {
		return contract.Issued{}, refresh.ErrUnknown
	}
	issued, err := s.redeem(ctx, token, request.TokenOptions)
	if errors.Is(err, refresh.ErrReused) {
		// Two parties hold this login's tokens, and nothing says which is the thief (RFC 9700, 4.14.2).
		if _, err := s.end(ctx, ofFamily(request.BackendID, token)); err != nil {
			return contract.Issued{}, err
		}
		if err := feed.WaitForNodes(ctx, s.conn); err != nil {
			return contract.Issued{}, err
		}
	}
	return issued, err
}

func (s *Service) redeem(ctx context.Context, token refresh.Token, options contract.TokenOptions) (contract.Issued, error) {
	b, err := s.backend(ctx, options.BackendAt)
	if err != nil {
		return contract.Issued{}, err
	}
	family, err := refresh.Find(ctx, s.db, b.id, token, b.settings.RefreshGrace)
	if err != nil {
		return contract.Issued{}, err
	}
	if family.Client != "" && options.Client == "" {
		return contract.Issued{}, contract.ErrNoClient
	}
	if family.Client != "" && family.Client != options.Client {
		return contract.Issued{}, errOtherClient
	}
	auth, err := s.recheckFamily(ctx, options.BackendAt, family)
	if err != nil {
		return contract.Issued{}, err
	}
	if widens(family.Login, auth.Roles, options.Roles) {
		return contract.Issued{}, contract.ErrWiderScope
	}
	return s.grant(ctx, b, auth, options, func(tx pgx.Tx) (refresh.Token, error) { return refresh.Redeem(ctx, tx, b.id, token, &b.settings) })
}

// widens reports whether a refresh asks for more than its login stands for (RFC 6749, 6).
// A client that repeats its first scope does not, even if a role has been withdrawn since.
func widens(login refresh.Login, held, asked []string) bool {
	if len(login.Scope) == 0 && login.Granted == nil {
		return false
	}
	return len(roles.Within(asked, slices.Concat(login.Scope, login.Granted, held))) < len(asked)
}

// recheckFamily gives what the family's login would give today.
func (s *Service) recheckFamily(ctx context.Context, at contract.BackendAt, family refresh.Family) (contract.Authentication, error) {
	auth, err := contract.Only(contract.Recheck.Do(ctx, s.conn, contract.RecheckRequest{BackendAt: at, Scheme: contract.Bearer, Proofs: []contract.Proof{family.Proof}}))
	if err != nil {
		return contract.Authentication{}, err
	}
	if auth.Subject == "" {
		return contract.Authentication{}, contract.ErrForbidden
	}
	return narrow(auth, family.Scope)
}

func narrow(auth contract.Authentication, scope []string) (contract.Authentication, error) {
	if len(scope) == 0 {
		return auth, nil
	}
	if auth.Roles = roles.Within(auth.Roles, scope); len(auth.Roles) == 0 {
		return contract.Authentication{}, errOutOfScope
	}
	return auth, nil
}

// grant ends every OAuth grant. The refresh token that next gives, if there is a
// next, and the access token are stored together or not at all.
func (s *Service) grant(ctx context.Context, b backend, auth contract.Authentication, options contract.TokenOptions, next func(pgx.Tx) (refresh.Token, error)) (contract.Issued, error) {
	auth, err := narrow(auth, options.Roles)
	if err != nil {
		return contract.Issued{}, err
	}
	now := time.Now().Truncate(jwt.TimePrecision)
	auth.Expires = earlier(auth.Expires, now.Add(b.settings.AccessTokenTTL))
	issued := contract.Issued{Lifetime: auth.Expires.Sub(now), Roles: auth.Roles}
	err = pgx.BeginFunc(ctx, s.db, func(tx pgx.Tx) (err error) {
		var family []byte
		if next != nil {
			token, err := next(tx)
			if err != nil {
				return err
			}
			issued.Refresh, family = token.Text(), token.Family()
		}
		issued.Access, err = b.mint(ctx, tx, auth, options.Issuer, family)
		return err
	})
	return issued, err
}

// earlier cuts a grant's expiry, which is zero if it has none, down to limit.
func earlier(expires, limit time.Time) time.Time {
	if expires.IsZero() || limit.Before(expires) {
		return limit
	}
	return expires
}

// mint signs a token, and records it before anyone has it, so that every token can be revoked.
func (b backend) mint(ctx context.Context, db feed.Executor, auth contract.Authentication, issuer string, family []byte) (string, error) {
	now := time.Now()
	c := claims{
		RegisteredClaims: jwt.RegisteredClaims{
			ID: uuid.NewString(), Issuer: issuer, Subject: auth.Subject,
			IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(auth.Expires),
		},
		Roles: auth.Roles, Login: auth.User, Stamp: auth.Stamp,
	}
	token, err := b.ring.Sign(c)
	if err != nil {
		return "", err
	}
	if len(token) > contract.MaxCredentialBytes {
		return "", fault.New(fault.Invalid, "The user's roles do not fit a token of %d KiB; ask /oauth/token for fewer, with scope", contract.MaxCredentialBytes>>10)
	}
	if _, err := db.Exec(ctx, `
		insert into token (jti, backend_id, login, subject, roles, issued_at, expires_at, kid, family)
		values ($1, $2, $3, $4, coalesce($5::text[], '{}'), $6, $7, $8, $9)`,
		c.ID, b.id, c.Login, c.Subject, auth.Roles, now, c.ExpiresAt.Time, b.ring.Current().KID, family); err != nil {
		return "", fmt.Errorf("record a token: %w", err)
	}
	return token, nil
}
