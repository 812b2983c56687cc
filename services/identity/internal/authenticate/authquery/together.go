package authquery

import (
	"context"
	"errors"
	"strconv"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

// defaultsTogether is DefaultPassword and the default auth query, for an array of names.
// The inner select hides the array's length, so that the statement is planned once,
// and the offset keeps that plan a lookup for each name.
const defaultsTogether = `
	select found.*, asked.n
	from pg_catalog.unnest((select $1::text[])) with ordinality asked(name, n), lateral (
		select r.user_id, r.role_name, u.user_name, u.pass_word
		from usr u left join usr_role r on r.user_id = u.user_id where u.user_name = asked.name offset 0) found`

// The columns of defaultsTogether that follow those of the auth query.
const (
	nameColumn = 2 + iota
	passwordColumn
	placeColumn
)

var errIrregular = errors.New("usr is not as Portico made it")

// Account is what the default queries say of a user. Password is empty if they have not decided.
type Account struct {
	Password string
	Identity

	undecided bool
}

// Accounts answers the default queries for all users in one statement. It decides only
// for users who have a password and a role. Ask StoredPasswords and IdentifyAll about the
// others, which is everyone if the scheme has other queries, or if the statement fails.
func (s *Scheme) Accounts(ctx context.Context, conn *pgx.Conn, users []string) []Account {
	accounts := make([]Account, len(users))
	if !s.DefaultQueries {
		return accounts
	}
	names, err := conn.TypeMap().Encode(pgtype.TextArrayOID, pgx.TextFormatCode, users, nil)
	if err != nil {
		return accounts
	}
	outcome := s.together.pipeline(ctx, conn, []Arguments{{User: string(names)}}, func(_ int, fields []pgconn.FieldDescription, values [][]byte) error {
		// Another type, such as citext, has an equality of its own.
		if !isText(fields[nameColumn]) || !isText(fields[passwordColumn]) {
			return errIrregular
		}
		place, err := strconv.Atoi(string(values[placeColumn]))
		if err != nil || place < 1 || place > len(accounts) {
			return errIrregular
		}
		return accounts[place-1].addRow(conn.TypeMap(), fields, values)
	})[0]
	for i, account := range accounts {
		if outcome.err != nil || account.Subject == "" || account.undecided {
			accounts[i] = Account{}
		}
	}
	return accounts
}

func (a *Account) addRow(types *pgtype.Map, fields []pgconn.FieldDescription, values [][]byte) error {
	password := string(values[passwordColumn])
	// No password, no role, or two users of one name.
	if password == "" || values[0] == nil || a.Password != "" && a.Password != password {
		a.undecided = true
		return nil
	}
	a.Password = password
	return a.Identity.addRow(types, fields[:nameColumn], values[:nameColumn])
}

func isText(field pgconn.FieldDescription) bool {
	return field.DataTypeOID == pgtype.TextOID || field.DataTypeOID == pgtype.VarcharOID
}
