package dump

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// A valid constraint was true of each row when that row was written. It need not be
// true today: a check may read the clock, or call a function that has been replaced,
// and a trigger may have kept a row from a cascade. Such a constraint is imported
// as NOT VALID, which holds for new and changed rows exactly as the original did.

// constraint belongs to a table or a domain, as kind says.
type constraint struct{ kind, owner, name string }

func quote(name string) string { return pgx.Identifier{name}.Sanitize() }

// alter returns the statement that does something to the constraint's owner.
func (l *loader) alter(c constraint, action string) string {
	return fmt.Sprintf("alter %s %s %s", c.kind, pgx.Identifier{l.move.to, c.owner}.Sanitize(), action)
}

// addConstraint runs `alter KIND OWNER add constraint NAME DEFINITION`.
func (l *loader) addConstraint(ctx context.Context, sql string, words phrase) error {
	const definition = 6
	c := constraint{kind: "table", owner: words.name(2), name: words.name(5)}
	if words.has(1, "domain") {
		c.kind = "domain"
	}
	if err := l.freeName(ctx, c); err != nil {
		return err
	}
	if words.has(definition, "exclude") {
		return l.buildIndex(ctx, sql, words)
	}
	if !words.has(definition, "check") && !words.has(definition, "foreign") {
		return l.exec(ctx, sql)
	}
	refusal, err := l.attempt(ctx, l.step(ctx, sql))
	if refusal == nil || err != nil {
		return err
	}
	l.unchecked = append(l.unchecked, c)
	if err = l.exec(ctx, sql+" not valid"); refusalOf(err) != nil {
		return refusal
	}
	return err
}

// freeName renames a not-null constraint to which this server has given the name
// that c needs. Before PostgreSQL 17, t_a_not_null was a natural name for a check.
func (l *loader) freeName(ctx context.Context, c constraint) error {
	var other string
	err := l.tx.QueryRow(ctx, `
		select left(conname, 12) || '_' || oid from pg_constraint
		where contype = 'n' and conname = $2 and (conrelid = to_regclass($1) or contypid = to_regtype($1))`,
		pgx.Identifier{l.move.to, c.owner}.Sanitize(), c.name).Scan(&other)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	}
	if err != nil {
		return err
	}
	return l.exec(ctx, l.alter(c, fmt.Sprintf("rename constraint %s to %s", quote(c.name), quote(other))))
}

func (l *loader) tryValidate(ctx context.Context, c constraint) (refusal *pgconn.PgError, err error) {
	return l.attempt(ctx, l.step(ctx, l.alter(c, "validate constraint "+quote(c.name))))
}

// validate gives each unchecked constraint a last try, with all that it may read in place.
func (l *loader) validate(ctx context.Context) error {
	for _, c := range l.unchecked {
		refusal, err := l.tryValidate(ctx, c)
		switch {
		case err != nil:
			return err
		case refusal == nil:
		case refusal.Code == pgerrcode.FeatureNotSupported:
			l.warn("constraint %s of %s %s is imported as NOT VALID, since a row failed it during the import; it still holds for new and changed rows",
				c.name, c.kind, c.owner)
		default:
			l.warn("constraint %s of %s %s is imported as NOT VALID (%s); it still holds for new and changed rows",
				c.name, c.kind, c.owner, refusal.Message)
		}
	}
	return nil
}
