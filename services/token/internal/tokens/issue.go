package tokens

import (
	"context"
	"fmt"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/settings"
	"github.com/portico-api/portico/services/token/internal/sessions"
)

// Expiry gives an access token's end. queried is the end that the auth query gave, or zero.
type Expiry func(queried, now time.Time, limits *settings.Values) time.Time

// OAuthExpiry is access_token_ttl, which the auth query can only shorten.
func OAuthExpiry(queried, now time.Time, limits *settings.Values) time.Time {
	return earlier(queried, now.Add(limits.AccessTokenTTL))
}

// MetamugExpiry is what the auth query says, or else token_ttl.
func MetamugExpiry(queried, now time.Time, limits *settings.Values) time.Time {
	if queried.IsZero() {
		return now.Add(limits.TokenTTL)
	}
	return queried
}

// Issue makes a session's tokens. Every grant ends here. A refresh token and its
// access token are stored together or not at all.
func (s *Service) Issue(ctx context.Context, b Backend, session sessions.Session, issuer string, expiry Expiry) (issued contract.Issued, err error) {
	auth, now := session.Current, s.clock.Now()
	// A JWT counts in whole seconds.
	second := now.Truncate(jwt.TimePrecision)
	auth.Expires = expiry(auth.Expires, second, &b.Settings)
	issued = contract.Issued{Lifetime: auth.Expires.Sub(second), Roles: auth.Roles}
	if !session.Refreshable() {
		issued.Access, err = b.sign(ctx, s.db, auth, issuer, now, nil)
		return issued, err
	}
	err = pgx.BeginFunc(ctx, s.db, func(tx pgx.Tx) error {
		token, err := session.NextRefreshToken(ctx, tx, &b.Settings)
		if err != nil {
			return err
		}
		issued.Refresh = token.Text()
		issued.Access, err = b.sign(ctx, tx, auth, issuer, now, token.Family())
		return err
	})
	return issued, err
}

// earlier cuts an expiry, which is zero if it has none, down to limit.
func earlier(expires, limit time.Time) time.Time {
	if expires.IsZero() || limit.Before(expires) {
		return limit
	}
	return expires
}

// sign makes an access token, and records it before anyone has it, so that every token can be revoked.
func (b Backend) sign(ctx context.Context, db feed.Executor, auth contract.Authentication, issuer string, now time.Time, family []byte) (string, error) {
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
