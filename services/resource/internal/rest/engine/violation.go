package engine

import (
	"cmp"
	"context"
	"errors"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/fault"
)

var conflicts = map[string]string{
	pgerrcode.UniqueViolation:     "A record with this value already exists",
	pgerrcode.ForeignKeyViolation: "The change would leave a reference to a record that does not exist",
	pgerrcode.NotNullViolation:    "A value that must be present is missing",
}

// violation is a violated constraint, with what the catalog says of it.
type violation struct {
	error
	failure *pgconn.PgError
	columns []string
	// inherited is the name of the partitioned index that a partition's index belongs to.
	inherited string
}

func (v *violation) Unwrap() error { return v.error }

// violatedQuery finds the columns of a constraint, or the keys of a unique index with those that
// its expressions read. The error's own detail is translated, and left out under row security.
const violatedQuery = `
select array(
	select attname::pg_catalog.text from pg_catalog.pg_attribute where attrelid = t.oid and attnum > 0 and (
		attnum = any(c.conkey) or attnum = any((i.indkey::pg_catalog.int2[])[0:i.indnkeyatts - 1])
		or pg_catalog.strpos(i.indexprs::pg_catalog.text, ':varattno ' || attnum || ' ') > 0)
	order by attnum),
	coalesce((select relname::pg_catalog.text from pg_catalog.pg_class where oid = pg_catalog.pg_partition_root(i.indexrelid)), '')
from pg_catalog.pg_class t join pg_catalog.pg_namespace n on n.oid = t.relnamespace
left join pg_catalog.pg_constraint c on c.conrelid = t.oid and c.conname = $3::pg_catalog.name
left join (pg_catalog.pg_index i join pg_catalog.pg_class x on x.oid = i.indexrelid) on i.indrelid = t.oid and x.relname = $3::pg_catalog.name
where n.nspname = $1::pg_catalog.name and t.relname = $2::pg_catalog.name`

// describeViolation makes a *violation of a failure that is one, and returns any other error as it is.
func describeViolation(ctx context.Context, conn *pgx.Conn, err error) error {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	if !ok || !pgerrcode.IsIntegrityConstraintViolation(failure.Code) {
		return err
	}
	v := &violation{error: err, failure: failure}
	if failure.ColumnName != "" {
		v.columns = []string{failure.ColumnName}
	} else if failure.TableName != "" && failure.ConstraintName != "" {
		// If this fails, the violation is still the error to report, without its columns.
		_ = conn.QueryRow(ctx, violatedQuery, pgx.QueryExecModeExec, failure.SchemaName, failure.TableName, failure.ConstraintName).
			Scan(&v.columns, &v.inherited)
	}
	return v
}

// declaredIn returns the error of the request's Constraint, or nil if it has none of that name.
func (v *violation) declaredIn(request *dialect.Request) *fault.Error {
	for _, name := range []string{v.failure.ConstraintName, v.inherited} {
		if constraint, ok := request.Constraints[name]; ok {
			return fault.Declared(constraint.Status, constraint.Code, cmp.Or(constraint.Message, conflictMessage(v.failure)))
		}
	}
	return nil
}

func conflictMessage(failure *pgconn.PgError) string {
	return cmp.Or(conflicts[failure.Code], "The change violates a constraint")
}

func (v *violation) fields(message string) (fields []fault.Field) {
	for _, column := range v.columns {
		fields = append(fields, fault.Field{Name: column, Message: message})
	}
	return fields
}
