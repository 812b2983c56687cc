package authquery

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// The queries that a new backend starts with. The first two are Metamug's.
//
//nolint:gosec // Queries, not credentials.
const (
	DefaultBasic    = "select r.user_id,r.role_name from usr_role r inner join usr u on r.user_id=u.user_id WHERE u.user_name=$user AND u.pass_word=$pass"
	DefaultBearer   = "select r.user_id as sub,r.role_name as aud from usr_role r inner join usr u on r.user_id=u.user_id WHERE u.user_name=$user AND u.pass_word=$pass"
	DefaultPassword = "select pass_word from usr where user_name=$user"
)

// Row is a row of mtg_config. An empty PasswordQuery stands for NULL.
type Row struct {
	Scheme        string
	AuthQuery     string
	PasswordQuery string
}

// ReadRows returns mtg_config's rows for the two schemes.
func ReadRows(ctx context.Context, conn *pgx.Conn) ([]Row, error) {
	rows, _ := conn.Query(ctx, `
		select auth_scheme::text, left(auth_query::text, $1), left(coalesce(password_query::text, ''), $1)
		from mtg_config where auth_scheme in ('Basic', 'Bearer') order by 1 limit 2`, maxQueryBytes+1)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Row])
}

// Scheme is a compiled row of mtg_config.
type Scheme struct {
	auth *query
	// password is nil when $pass is always the password as typed.
	password *query
	// together is each scheme's own, so that a shared connection prepares it for each backend.
	together *query
	// ReadsUsers is set if the auth query names usr or usr_role.
	ReadsUsers bool
	// DefaultQueries is set for the default queries, whose subject is usr.user_id.
	DefaultQueries bool
}

// Compile checks the row's queries against the backend's schema.
func Compile(ctx context.Context, conn *pgx.Conn, row Row) (*Scheme, error) {
	auth, err := compile(ctx, conn, row.Scheme+" auth_query", row.AuthQuery)
	if err == nil && !auth.uses(passVariable) {
		err = errors.New("it must use $pass, or any password would do")
	}
	if err != nil {
		return nil, fmt.Errorf("the %s query does not compile: %w", row.Scheme, err)
	}
	readsUsr := sqltext.Mentions(auth.tokens, "usr")
	scheme := &Scheme{
		auth:           auth,
		together:       &query{name: row.Scheme + " default queries", sql: defaultsTogether, variables: []string{userVariable}},
		ReadsUsers:     readsUsr || sqltext.Mentions(auth.tokens, "usr_role"),
		DefaultQueries: row.PasswordQuery == DefaultPassword && slices.Contains([]string{DefaultBasic, DefaultBearer}, row.AuthQuery),
	}
	if findColumns(auth.columns).subject < 0 {
		return nil, fmt.Errorf("the %s query does not compile: it gives no subject; name that column sub", row.Scheme)
	}
	if row.PasswordQuery == "" || row.PasswordQuery == DefaultPassword && !readsUsr {
		return scheme, nil
	}
	scheme.password, err = compile(ctx, conn, row.Scheme+" password_query", row.PasswordQuery)
	if err == nil && (scheme.password.uses(passVariable) || !scheme.password.uses(userVariable)) {
		err = errors.New("it must find the stored password by $user alone")
	}
	if err != nil {
		return nil, fmt.Errorf("password_query does not compile: %w", err)
	}
	return scheme, nil
}

// Recheckable reports whether a login can be run again without its password.
func (s *Scheme) Recheckable() bool { return s.password != nil }

// Stored is what password_query says of a user. A NULL, or rows that disagree,
// come back as found and empty, which no password matches.
type Stored struct {
	Value string
	Found bool
	Err   error
}

// StoredPasswords runs password_query for each user.
func (s *Scheme) StoredPasswords(ctx context.Context, conn *pgx.Conn, users []string) []Stored {
	all := make([]Stored, len(users))
	if s.password == nil {
		return all
	}
	logins := make([]Arguments, len(users))
	for i, user := range users {
		logins[i].User = user
	}
	for i, err := range s.password.each(ctx, conn, logins, func(i int, _ []pgconn.FieldDescription, values [][]byte) error {
		if value := string(values[0]); !all[i].Found || value == all[i].Value {
			all[i] = Stored{Value: value, Found: true}
		} else {
			all[i].Value = ""
		}
		return nil
	}) {
		all[i].Err = err
	}
	return all
}

// StoredPassword is StoredPasswords for one user.
func (s *Scheme) StoredPassword(ctx context.Context, conn *pgx.Conn, user string) (value string, found bool, err error) {
	stored := s.StoredPasswords(ctx, conn, []string{user})[0]
	return stored.Value, stored.Found, stored.Err
}
