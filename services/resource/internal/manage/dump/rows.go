package dump

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/fault"
)

const (
	// batchBytes of rows are kept until the server has taken them, so that they can be sent again.
	batchBytes  = 8 << 20
	maxRowBytes = 64 << 20
)

// copy loads the rows that come next.
func (l *loader) copy(ctx context.Context, target string) error {
	statement, err := single(`copy ` + target + ` from stdin`)
	if err != nil {
		return err
	}
	sql := l.move.rewrite(statement)
	l.inRows = true
	var batch []byte
	whole := 0 // bytes of batch that are whole rows
	for ; l.err == nil && l.record.Rows != ""; l.advance() {
		start := len(batch)
		batch = append(batch, l.record.Rows...)
		if end := bytes.LastIndexByte(batch[start:], '\n'); end >= 0 {
			whole = start + end + 1
		}
		if len(batch)-whole > maxRowBytes {
			return fault.New(fault.TooLarge, "The file holds a row of more than %d MiB, which no export writes: %s", maxRowBytes>>20, subject(target))
		}
		if whole >= batchBytes {
			if err := l.copyBatch(ctx, sql, batch[:whole]); err != nil {
				return err
			}
			batch, whole = append(batch[:0], batch[whole:]...), 0
		}
	}
	if l.err != nil && !l.whole() {
		return l.err
	}
	return l.copyBatch(ctx, sql, batch)
}

func (l *loader) copyBatch(ctx context.Context, sql string, rows []byte) error {
	for {
		refusal, err := l.attempt(ctx, func() error {
			_, err := l.tx.Conn().PgConn().CopyFrom(ctx, bytes.NewReader(rows), sql)
			return err
		})
		if refusal == nil || err != nil {
			return err
		}
		if lifted, err := l.lift(ctx, refusal); err != nil {
			return err
		} else if !lifted {
			return refusal
		}
	}
}

// obstaclesSQL lists the constraints that may have refused a row, given the error's
// code, domain and constraint. A check whose function fails is not named by the error.
const obstaclesSQL = `
	with recursive domain as (
		select * from pg_type where typnamespace = quote_ident(current_schema())::regnamespace and typtype = 'd'
	), named(id) as (
		select oid from domain where typname = $2
		union select typbasetype from named join domain on oid = id
	)
	select typname::text, conname::text, format('drop constraint %I', conname), pg_get_constraintdef(c.oid)
	from domain join pg_constraint c on contypid = domain.oid and contype = 'c' and convalidated
	where $2 = '' or $1 = '23514' and domain.oid in (table named) and conname = $3
	union all
	select typname, coalesce(conname, (left(typname, 12) || '_is_not_null')::name), 'drop not null', 'check (value is distinct from null)'
	from domain left join pg_constraint on contypid = domain.oid and contype = 'n'
	where $1 = '23502' and domain.oid in (table named) and typnotnull`

// lift drops the constraints that may have caused the refusal, until the rows are in.
// They cannot all wait for the rows, as a table's do: the server validates
// no constraint of a domain that is in an array or a composite type.
func (l *loader) lift(ctx context.Context, refusal *pgconn.PgError) (lifted bool, err error) {
	if refusal.Code == pgerrcode.NotNullViolation && refusal.ColumnName != "" {
		return l.liftNotNull(ctx, refusal.TableName, refusal.ColumnName)
	}
	rows, _ := l.tx.Query(ctx, obstaclesSQL, refusal.Code, refusal.DataTypeName, refusal.ConstraintName)
	obstacles, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct{ Domain, Name, Drop, Definition string }])
	if err != nil {
		return false, err
	}
	for _, o := range obstacles {
		c := constraint{kind: "domain", owner: o.Domain, name: o.Name}
		if err := l.suspend(ctx, c, o.Drop, o.Definition); err != nil {
			return false, err
		}
	}
	return len(obstacles) > 0, nil
}

// liftNotNull serves a generated column that is null until endRows computes it again, and
// files of release 0.1.0, which wrote a NOT VALID not-null constraint as a plain NOT NULL.
func (l *loader) liftNotNull(ctx context.Context, table, column string) (lifted bool, err error) {
	if l.move.major < namesNotNull {
		alter := l.alter(constraint{kind: "table", owner: table}, "alter "+quote(column))
		// An owner's function can raise this error about any column, over and over.
		if slices.Contains(l.lifted, alter+" set not null") {
			return false, nil
		}
		l.lifted = append(l.lifted, alter+" set not null")
		return true, l.exec(ctx, alter+" drop not null")
	}
	rows, _ := l.tx.Query(ctx, `
		select conname::text from pg_constraint join pg_attribute on (attrelid, attnum) = (conrelid, conkey[1])
		where conrelid = to_regclass(quote_ident($1)) and attname = $2 and contype = 'n'`, table, column)
	names, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil || len(names) == 0 {
		return false, err
	}
	c := constraint{kind: "table", owner: table, name: names[0]}
	return true, l.suspend(ctx, c, "drop constraint "+quote(c.name), "not null "+quote(column))
}

// suspend drops a constraint, which endRows adds again.
func (l *loader) suspend(ctx context.Context, c constraint, drop, definition string) error {
	l.lifted = append(l.lifted, l.alter(c, fmt.Sprintf("add constraint %s %s not valid", quote(c.name), definition)))
	l.unchecked = append(l.unchecked, c)
	return l.exec(ctx, l.alter(c, drop))
}

// endRows does what has to wait until every table is filled.
func (l *loader) endRows(ctx context.Context) error {
	if !l.inRows {
		return nil
	}
	// A generated column's function may read a table that was filled later.
	hazards, err := listHazards(ctx, l.tx)
	if err != nil {
		return err
	}
	var statements []string
	for _, h := range hazards {
		if h.Recompute != "" {
			statements = append(statements, h.Recompute)
		}
	}
	statements = append(statements, l.lifted...)
	l.inRows, l.lifted = false, nil
	if err := l.exec(ctx, statements...); err != nil {
		return err
	}
	// A primary key cannot be added on a not-null constraint that is NOT VALID.
	for _, c := range l.unchecked {
		if _, err := l.tryValidate(ctx, c); err != nil {
			return err
		}
	}
	return nil
}
