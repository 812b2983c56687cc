package tokens

import (
	"context"
	"errors"
	"fmt"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/roles"
	"github.com/portico-api/portico/services/token/internal/keyring"
	"github.com/portico-api/portico/services/token/internal/refresh"
)

// authenticate returns the claims of a token that the backend signed, and that has not expired.
func (s *Service) authenticate(ctx context.Context, request contract.VerifyRequest) (claims, error) {
	b, err := s.backend(ctx, request.Scope)
	if err != nil {
		return claims{}, err
	}
	c, err := parse(request.Token, b.ring)
	if !errors.Is(err, errForeign) || c.kid == "" {
		return c, err
	}
	// Another replica may be signing with a key that this one is about to hear of.
	switch isNew, err := s.keys.Has(ctx, b.id, c.kid); {
	case err != nil:
		return claims{}, err
	case !isNew:
		return claims{}, errForeign
	}
	s.backends.Forget(b.id)
	if b, err = s.backend(ctx, request.Scope); err != nil {
		return claims{}, err
	}
	return parse(request.Token, b.ring)
}

func (s *Service) verify(ctx context.Context, request contract.VerifyRequest) (contract.Grant, error) {
	c, err := s.authenticate(ctx, request)
	if err != nil {
		return contract.Grant{}, err
	}
	return s.recheck(ctx, request.Scope, c)
}

// recheck holds a token to what a fresh login would give.
func (s *Service) recheck(ctx context.Context, scope contract.Scope, c claims) (contract.Grant, error) {
	revoked, err := s.revoked.Has(ctx, scope.BackendID, c.ID)
	if err != nil {
		return contract.Grant{}, fmt.Errorf("check the revocation list: %w", err)
	}
	if revoked {
		return contract.Grant{}, errRevoked
	}
	grant, err := contract.Recheck.Do(ctx, s.conn, contract.RecheckRequest{
		Scope: scope, Scheme: contract.Bearer, Proof: contract.Proof{User: c.Login, Subject: c.Subject, Stamp: c.Stamp},
	})
	if err != nil {
		return contract.Grant{}, err
	}
	if grant.Typed {
		grant.Roles = c.Roles
	} else {
		grant.Roles = roles.Within(grant.Roles, c.Roles)
	}
	grant.Expires = earlier(grant.Expires, c.ExpiresAt.Time)
	grant.Keys = append(grant.Keys, feed.TokenKey(c.ID), feed.TokensOfKey(c.Subject), keyring.FeedKey(c.kid))
	return grant, nil
}

func (s *Service) introspect(ctx context.Context, request contract.VerifyRequest) (contract.Introspection, error) {
	if token, ok := refresh.Parse(request.Token); ok {
		return s.introspectRefresh(ctx, request.Scope, token)
	}
	c, err := s.authenticate(ctx, request)
	if err != nil {
		return contract.Introspection{}, err
	}
	grant, err := s.recheck(ctx, request.Scope, c)
	if err == nil && grant.Subject == "" {
		err = contract.ErrForbidden
	}
	return contract.Introspection{User: c.Login, Subject: c.Subject, Roles: grant.Roles, Issued: c.IssuedAt.Time, Expires: grant.Expires, JTI: c.ID}, err
}

func (s *Service) introspectRefresh(ctx context.Context, scope contract.Scope, token refresh.Token) (contract.Introspection, error) {
	// With no grace, only the live token counts.
	family, err := refresh.Find(ctx, s.db, scope.BackendID, token, 0)
	if err != nil {
		return contract.Introspection{}, err
	}
	grant, err := s.recheckFamily(ctx, scope, family)
	return contract.Introspection{User: family.User, Subject: family.Subject, Roles: grant.Roles, Issued: family.Issued, Expires: family.Expires}, err
}
