package openapi

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// catalog is what PostgreSQL knows about the backend's types and columns, beyond a statement's description.
type catalog struct {
	// labels holds the values of each enum, and of each domain or array that is built on one.
	labels  map[uint32][]string
	columns map[columnID]tableColumn
}

type columnID struct {
	table  uint32
	number uint16
}

type tableColumn struct {
	table      string
	notNull    bool
	dimensions int
}

const labelsQuery = `
with recursive walk(asked, base) as (
	select asked, asked from pg_catalog.unnest($1::pg_catalog.oid[]) asked
	union
	select asked, case typtype when 'd' then typbasetype else typelem end from walk join pg_catalog.pg_type t on t.oid = base
)
select asked, pg_catalog.array_agg(enumlabel::text order by enumsortorder)
from walk join pg_catalog.pg_enum on enumtypid = base group by asked`

// A view's or a foreign table's NOT NULL promises nothing, and nor does one that is NOT VALID.
const columnsQuery = `
select attrelid, attnum, relname::text, attndims, attnotnull and relkind in ('r', 'p') and not exists (
	select from pg_catalog.pg_constraint where conrelid = attrelid and contype = 'n' and conkey[1] = attnum and not convalidated)
from pg_catalog.pg_attribute join pg_catalog.pg_class c on c.oid = attrelid
where attrelid = any($1::pg_catalog.oid[]) and attnum > 0`

func readCatalog(ctx context.Context, conn *pgx.Conn, types, tables []uint32) (catalog, error) {
	c := catalog{map[uint32][]string{}, map[columnID]tableColumn{}}
	var (
		oid    uint32
		labels []string
		id     columnID
		column tableColumn
	)
	rows, _ := conn.Query(ctx, labelsQuery, pgx.QueryExecModeExec, distinct(types))
	if _, err := pgx.ForEachRow(rows, []any{&oid, &labels}, func() error { c.labels[oid] = labels; return nil }); err != nil {
		return c, err
	}
	rows, _ = conn.Query(ctx, columnsQuery, pgx.QueryExecModeExec, distinct(tables))
	_, err := pgx.ForEachRow(rows, []any{&id.table, &id.number, &column.table, &column.dimensions, &column.notNull}, func() error {
		c.columns[id] = column
		return nil
	})
	return c, err
}

func distinct(oids []uint32) []uint32 { return slices.Compact(slices.Sorted(slices.Values(oids))) }

// origin is the zero column for a result column that is computed.
func (c catalog) origin(field pgconn.FieldDescription) tableColumn {
	return c.columns[columnID{field.TableOID, field.TableAttributeNumber}]
}
