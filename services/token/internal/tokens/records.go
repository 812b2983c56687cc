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
	"github.com/portico-api/portico/services/token/internal/refresh"
	"github.com/portico-api/portico/services/token/internal/revocation"
)

// selection is some of a backend's tokens, as SQL.
type selection struct {
	backendID string
	// where is a condition on token. families is one on refresh_family, or empty for none.
	where, families string
	args            pgx.NamedArgs
}

func ofFamily(backendID string, token refresh.Token) selection {
	return selection{
		backendID, `backend_id = @backend and family = @family`, `backend_id = @backend and id = @family`,
		pgx.NamedArgs{"backend": backendID, "family": token.Family()},
	}
}

// selectTokens includes the refresh tokens that could replace the access tokens.
func (s *Service) selectTokens(ctx context.Context, query contract.TokenQuery) (selection, error) {
	backend, err := contract.BackendNamed(ctx, s.conn, query.Backend)
	if err != nil {
		return selection{}, err
	}
	sel := selection{backendID: backend.ID, where: `backend_id = @backend`, args: pgx.NamedArgs{"backend": backend.ID}}
	if strings.ContainsRune(query.User, 0) {
		return selection{}, fault.New(fault.Invalid, "A user name cannot hold a NUL")
	}
	if query.User != "" {
		// By subject, since an auth query may know one user by several names.
		rows, _ := s.db.Query(ctx, `
			select subject from token where backend_id = $1 and login = $2
			union select subject from refresh_family where backend_id = $1 and login = $2`, backend.ID, norm.NFC.String(query.User))
		if sel.args["subjects"], err = pgx.CollectRows(rows, pgx.RowTo[string]); err != nil {
			return selection{}, err
		}
		sel.where += ` and subject = any(@subjects)`
		sel.families = sel.where
	}
	if query.JTI != "" {
		if sel.args["jti"], err = uuid.Parse(query.JTI); err != nil {
			return selection{}, fault.New(fault.Invalid, "A jti is a UUID; `portico token list %s` shows them", query.Backend)
		}
		sel.where += ` and jti = @jti`
		sel.families = `id in (select family from token where ` + sel.where + `)`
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

func (s *Service) revoke(ctx context.Context, query contract.TokenQuery) (client.RevokeResult, error) {
	if query.TokenFilter == (client.TokenFilter{}) {
		return client.RevokeResult{}, fault.New(fault.Invalid, "Say which tokens to revoke: by user, or by jti")
	}
	sel, err := s.selectTokens(ctx, query)
	if err != nil {
		return client.RevokeResult{}, err
	}
	count, err := s.end(ctx, sel)
	if err != nil || count > 0 || query.JTI == "" {
		return client.RevokeResult{Tokens: count}, err
	}
	// Revoking twice succeeds, but a mistyped jti must not look like a revocation.
	known, err := s.list(ctx, query)
	if err == nil && len(known) == 0 {
		err = fault.New(fault.NotFound, "Backend %s has no such token, or it has expired", query.Backend)
	}
	return client.RevokeResult{}, err
}

// surrender is RFC 7009: whoever holds a token may end it.
func (s *Service) surrender(ctx context.Context, request contract.Presented) (bus.None, error) {
	if token, ok := refresh.Parse(request.Token); ok {
		_, err := s.end(ctx, ofFamily(request.BackendID, token))
		return bus.None{}, err
	}
	c, err := s.authenticate(ctx, request.Scope, request.Token)
	if errors.Is(err, fault.Unauthenticated) {
		return bus.None{}, nil
	}
	if err == nil {
		_, err = s.end(ctx, selection{
			backendID: request.BackendID, where: `backend_id = @backend and jti = @jti`,
			args: pgx.NamedArgs{"backend": request.BackendID, "jti": c.ID},
		})
	}
	return bus.None{}, err
}

// end revokes the selection, and counts its access and refresh tokens. It
// records one change for each subject.
func (s *Service) end(ctx context.Context, sel selection) (int, error) {
	var families int64
	marked, err := s.revoked.Add(ctx, sel.backendID, func(tx pgx.Tx) (entries []revocation.Entry, err error) {
		bySubject := map[string]feed.Details{}
		// Families first: this waits for a refresh that is under way, so its access token is seen below.
		if families, err = deleteFamilies(ctx, tx, sel, bySubject); err != nil {
			return nil, err
		}
		entries, err = markRevoked(ctx, tx, sel, bySubject)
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
	})
	return marked + int(families), err
}

func deleteFamilies(ctx context.Context, tx pgx.Tx, sel selection, bySubject map[string]feed.Details) (int64, error) {
	if sel.families == "" {
		return 0, nil
	}
	rows, _ := tx.Query(ctx, `delete from refresh_family where `+sel.families+` returning login, subject`, sel.args)
	var owner feed.Details
	tag, err := pgx.ForEachRow(rows, []any{&owner.User, &owner.Sub}, func() error {
		bySubject[owner.Sub] = owner
		return nil
	})
	return tag.RowsAffected(), err
}

// markRevoked names a subject's token in bySubject if it marks only one.
func markRevoked(ctx context.Context, tx pgx.Tx, sel selection, bySubject map[string]feed.Details) ([]revocation.Entry, error) {
	rows, _ := tx.Query(ctx, `update token set revoked = true where `+sel.where+` and not revoked returning jti::text, expires_at, login, subject`, sel.args)
	var (
		entries []revocation.Entry
		entry   revocation.Entry
		token   feed.Details
	)
	marked := map[string]int{}
	_, err := pgx.ForEachRow(rows, []any{&entry.JTI, &entry.Expires, &token.User, &token.Sub}, func() error {
		entries, token.JTI = append(entries, entry), entry.JTI
		if marked[token.Sub]++; marked[token.Sub] > 1 {
			token.JTI = ""
		}
		bySubject[token.Sub] = token
		return nil
	})
	return entries, err
}

func (s *Service) purge(ctx context.Context, backendID string) (bus.None, error) {
	return bus.None{}, errors.Join(s.keys.Purge(ctx, backendID), refresh.Purge(ctx, s.db, backendID), s.revoked.Purge(ctx, backendID))
}
