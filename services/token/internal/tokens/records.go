package tokens

import (
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"golang.org/x/text/unicode/norm"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/token/internal/revocation"
)

// selection is a TokenQuery as SQL.
type selection struct {
	backendID string
	where     string
	args      pgx.NamedArgs
}

func (s *Service) selectTokens(ctx context.Context, query contract.TokenQuery) (selection, error) {
	backend, err := contract.BackendNamed(ctx, s.conn, query.Backend)
	if err != nil {
		return selection{}, err
	}
	sel := selection{backend.ID, `backend_id = @backend`, pgx.NamedArgs{"backend": backend.ID}}
	if query.JTI != "" {
		if sel.args["jti"], err = uuid.Parse(query.JTI); err != nil {
			return selection{}, fault.New(fault.Invalid, "A jti is a UUID; `portico token list %s` shows them", query.Backend)
		}
		sel.where += ` and jti = @jti`
	}
	if strings.ContainsRune(query.User, 0) {
		return selection{}, fault.New(fault.Invalid, "A user name cannot hold a NUL")
	}
	if query.User != "" {
		// By subject, since an auth query may know one user by several names.
		sel.where += ` and subject in (select subject from token where backend_id = @backend and login = @user)`
		sel.args["user"] = norm.NFC.String(query.User)
	}
	return sel, nil
}

func (s *Service) list(ctx context.Context, query contract.TokenQuery) ([]client.Token, error) {
	sel, err := s.selectTokens(ctx, query)
	if err != nil {
		return nil, err
	}
	rows, _ := s.db.Query(ctx, `
		select jti::text, login, subject, roles, issued_at, expires_at, revoked from token
		where `+sel.where+` and expires_at > now() order by issued_at desc limit 1000`, sel.args)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[client.Token])
}

func (s *Service) revoke(ctx context.Context, query contract.TokenQuery) (client.Revoked, error) {
	if query.TokenFilter == (client.TokenFilter{}) {
		return client.Revoked{}, fault.New(fault.Invalid, "Say which tokens to revoke: by user, or by jti")
	}
	sel, err := s.selectTokens(ctx, query)
	if err != nil {
		return client.Revoked{}, err
	}
	count, err := s.revoked.Add(ctx, sel.backendID, func(tx pgx.Tx) ([]revocation.Entry, error) {
		return markRevoked(ctx, tx, sel)
	})
	if err != nil || count > 0 || query.JTI == "" {
		return client.Revoked{Tokens: count}, err
	}
	// Revoking twice succeeds, but a mistyped jti must not look like a revocation.
	known, err := s.list(ctx, query)
	if err == nil && len(known) == 0 {
		err = fault.New(fault.NotFound, "Backend %s has no such token, or it has expired", query.Backend)
	}
	return client.Revoked{}, err
}

// markRevoked records one change for each subject whose tokens it marks.
func markRevoked(ctx context.Context, tx pgx.Tx, sel selection) ([]revocation.Entry, error) {
	rows, _ := tx.Query(ctx, `update token set revoked = true where `+sel.where+` and not revoked returning jti::text, expires_at, login, subject`, sel.args)
	var (
		entries []revocation.Entry
		entry   revocation.Entry
		token   feed.Details
	)
	bySubject := map[string]feed.Details{}
	_, err := pgx.ForEachRow(rows, []any{&entry.JTI, &entry.Expires, &token.User, &token.Sub}, func() error {
		entries = append(entries, entry)
		token.JTI = entry.JTI
		if _, several := bySubject[token.Sub]; several {
			token.JTI = ""
		}
		bySubject[token.Sub] = token
		return nil
	})
	for _, details := range bySubject {
		key := feed.TokensOfKey(details.Sub)
		if details.JTI != "" {
			key = feed.TokenKey(details.JTI)
		}
		if err == nil {
			err = feed.Record(ctx, tx, feed.Entry{BackendID: sel.backendID, Type: feed.TokenRevoked, Keys: []string{key}, Details: details})
		}
	}
	return entries, err
}

func (s *Service) purge(ctx context.Context, backendID string) (bus.None, error) {
	return bus.None{}, errors.Join(s.keys.Purge(ctx, backendID), s.revoked.Purge(ctx, backendID))
}
