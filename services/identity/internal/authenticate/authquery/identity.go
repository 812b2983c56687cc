package authquery

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/portico-api/portico/internal/settings"
)

// ErrAmbiguous means that the auth query's rows do not name one subject.
var ErrAmbiguous = errors.New("the auth query's rows do not all name the same subject")

// Identity is what the auth query says of a user. Subject is empty if it found no row.
type Identity struct {
	Subject string
	// Roles is sorted, and names no role twice.
	Roles []string
	// Expires is the earliest exp of the rows, or zero.
	Expires time.Time

	rolesRead int
}

// columns holds where each claim is in a row, or -1.
type columns struct{ subject, role, expiry int }

func findColumns(fields []pgconn.FieldDescription) columns {
	named := func(names ...string) int {
		for _, name := range names {
			if i := slices.IndexFunc(fields, func(f pgconn.FieldDescription) bool { return strings.EqualFold(f.Name, name) }); i >= 0 {
				return i
			}
		}
		return -1
	}
	c := columns{subject: named("sub", "user_id"), role: named("aud", "role_name"), expiry: named("exp")}
	// A position counts only if the column there has no other meaning.
	free := func(i int) bool {
		return i < len(fields) && !slices.Contains([]int{c.subject, c.role, c.expiry, named("iat"), named("iss"), named("jti")}, i)
	}
	if c.subject < 0 && free(0) {
		c.subject = 0
	}
	if c.role < 0 && free(1) {
		c.role = 1
	}
	return c
}

// Identified is the auth query's outcome for one login.
type Identified struct {
	Identity
	Err error
}

// IdentifyAll runs the auth query for each login.
func (s *Scheme) IdentifyAll(ctx context.Context, conn *pgx.Conn, logins []Arguments) []Identified {
	all := make([]Identified, len(logins))
	for i, err := range s.auth.each(ctx, conn, logins, func(i int, fields []pgconn.FieldDescription, values [][]byte) error {
		return all[i].addRow(conn.TypeMap(), fields, values)
	}) {
		all[i].Err = err
	}
	return all
}

// Identify is IdentifyAll for one login.
func (s *Scheme) Identify(ctx context.Context, conn *pgx.Conn, user, pass string) (Identity, error) {
	id := s.IdentifyAll(ctx, conn, []Arguments{{user, pass}})[0]
	return id.Identity, id.Err
}

func (id *Identity) addRow(types *pgtype.Map, fields []pgconn.FieldDescription, values [][]byte) error {
	// The statement follows the schema, which may have changed under `select *`.
	columns := findColumns(fields)
	if columns.subject < 0 {
		return ErrAmbiguous
	}
	subject := string(values[columns.subject])
	if subject == "" || len(subject) > maxValueBytes || id.Subject != "" && id.Subject != subject {
		return ErrAmbiguous
	}
	id.Subject = subject
	if i := columns.role; i >= 0 && values[i] != nil {
		if err := id.addRoles(types, fields[i].DataTypeOID, values[i]); err != nil {
			return err
		}
	}
	if i := columns.expiry; i >= 0 && values[i] != nil {
		return id.expireBy(types, fields[i].DataTypeOID, values[i])
	}
	return nil
}

func (id *Identity) addRoles(types *pgtype.Map, oid uint32, value []byte) error {
	roles := []pgtype.Text{{String: string(value)}}
	if oid == pgtype.TextArrayOID || oid == pgtype.VarcharArrayOID {
		if err := types.Scan(oid, pgx.TextFormatCode, value, &roles); err != nil {
			return fmt.Errorf("read the roles: %w", err)
		}
	}
	if id.rolesRead += len(roles); id.rolesRead > maxRows {
		return fmt.Errorf("the query gives more than %d roles for one user, counting repeats", maxRows)
	}
	for _, role := range roles {
		at, held := slices.BinarySearch(id.Roles, role.String)
		if held || role.String == "" {
			continue
		}
		if len(role.String) > maxValueBytes || len(id.Roles) == MaxRoles {
			return fmt.Errorf("a user has at most %d roles, of %d bytes each", MaxRoles, maxValueBytes)
		}
		id.Roles = slices.Insert(id.Roles, at, role.String)
	}
	return nil
}

func (id *Identity) expireBy(types *pgtype.Map, oid uint32, value []byte) error {
	seconds, err := strconv.ParseFloat(string(value), 64) // also reads a timestamp's ±infinity
	if err != nil {
		var at time.Time
		if types.Scan(oid, pgx.TextFormatCode, value, &at) != nil {
			seconds = math.NaN()
		} else {
			seconds = float64(at.Unix())
		}
	}
	if math.IsNaN(seconds) {
		return errors.New("exp is neither a timestamp nor seconds since 1970")
	}
	latest := float64(time.Now().Add(settings.MaxTokenTTL).Unix())
	if at := time.Unix(int64(min(max(seconds, 0), latest)), 0); id.Expires.IsZero() || at.Before(id.Expires) {
		id.Expires = at
	}
	return nil
}
