package authenticate

import (
	"context"
	"regexp"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/postgres/platformdb"
)

// The same shapes as in portico.record.
var (
	integerShape = regexp.MustCompile(`^-?[0-9]+$`)
	uuidShape    = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
)

// Keys lists what an authentication depends on. Where it cannot tell which rows those are,
// it depends on them all. stored is nil if the auth query checked the password.
func (a Attempt) Keys(ctx context.Context, conn *pgx.Conn, subject string, stored *string) ([]string, error) {
	Keys := []string{feed.KeyEveryone, feed.KeySchema, feed.QueryKey(string(a.SchemeName)), feed.ValueKey(a.User)}
	userIDs, err := a.userIDs(ctx, conn, subject, stored)
	if err != nil {
		return nil, err
	}
	// A view can hide usr from ReadsUsers. For a login that can be run again,
	// that is worth a needless recheck; for one that cannot, it would end the token.
	if len(userIDs) == 0 && (stored != nil || a.Scheme.ReadsUsers) {
		Keys = append(Keys, feed.KeyAnyUser)
	}
	ids := userIDs
	if subject == "" {
		Keys = append(Keys, feed.KeyAnyWatched)
	} else if !slices.Contains(ids, subject) {
		ids = append(ids, subject)
	}
	for _, id := range ids {
		Keys = append(Keys, feed.ValueKey(id))
	}
	if !slices.ContainsFunc(ids, integerShape.MatchString) {
		Keys = append(Keys, feed.KeyAnyInteger)
	}
	if !slices.ContainsFunc(ids, uuidShape.MatchString) {
		Keys = append(Keys, feed.KeyAnyUUID)
	}
	return Keys, nil
}

// userIDs finds the caller's row in usr, since the subject need not be its id.
func (a Attempt) userIDs(ctx context.Context, conn *pgx.Conn, subject string, stored *string) ([]string, error) {
	if a.Scheme.DefaultQueries && subject != "" {
		return []string{subject}, nil
	}
	if !a.Scheme.ReadsUsers {
		return nil, nil
	}
	var number *int64
	if n, err := strconv.ParseInt(subject, 10, 64); err == nil {
		number = &n
	}
	rows, _ := conn.Query(ctx, `
		select user_id::text from usr
		where (user_name in ($1, $2) or user_id = $3::bigint) and ($4::text is null or pass_word = $4) limit 3`,
		a.User, subject, number, stored)
	ids, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if platformdb.IsOutage(err) {
		return nil, err
	}
	// Any other error means that the owner has reshaped usr: the row stays unknown.
	return ids, nil
}
