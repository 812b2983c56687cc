package prepared

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/rows"
)

// typesQuery follows domains and one level of array down to a base type.
const typesQuery = `
with recursive walk(asked, base, is_array, depth) as (
	select asked, asked, false, 0 from pg_catalog.unnest($1::pg_catalog.oid[]) asked
	union all
	select asked, case typtype when 'd' then typbasetype else typelem end, is_array or typtype <> 'd', depth + 1
	from walk join pg_catalog.pg_type t on t.oid = base
	where typtype = 'd' or not is_array and typdelim = ',' and typoutput = 'pg_catalog.array_out'::pg_catalog.regproc
)
select distinct on (asked) asked, base, is_array from walk order by asked, depth desc`

func (s *Conn) typesOf(ctx context.Context, oids []uint32) (map[uint32]rows.Type, error) {
	types := map[uint32]rows.Type{}
	var unknown []uint32
	for _, oid := range oids {
		kind, known := rows.KindOf(oid)
		if types[oid] = (rows.Type{Kind: kind}); !known {
			unknown = append(unknown, oid)
		}
	}
	if unknown == nil {
		return types, nil
	}
	var (
		asked, base uint32
		isArray     bool
	)
	found, _ := s.conn.Query(ctx, typesQuery, pgx.QueryExecModeExec, unknown) // ForEachRow returns the error
	_, err := pgx.ForEachRow(found, []any{&asked, &base, &isArray}, func() error {
		kind, _ := rows.KindOf(base)
		types[asked] = rows.Type{Kind: kind, Array: isArray}
		return nil
	})
	return types, err
}

const ownFunctionQuery = `
select exists(
	select from pg_catalog.pg_proc p join pg_catalog.pg_language l on l.oid = prolang
	where proname = any($1::pg_catalog.name[]) and provolatile = 'v' and lanname not in ('c', 'internal')
	and pronamespace <> 'pg_catalog'::pg_catalog.regnamespace and pg_catalog.pg_function_is_visible(p.oid))`

// residueOf adds to what the text shows that the owner's functions can do anything.
func (s *Conn) residueOf(ctx context.Context, statement *dialect.Statement) (dialect.Residue, error) {
	if statement.Residue != dialect.NoResidue || len(statement.Calls) == 0 {
		return statement.Residue, nil
	}
	var callsOwn bool
	err := s.conn.QueryRow(ctx, ownFunctionQuery, pgx.QueryExecModeExec, statement.Calls).Scan(&callsOwn)
	if callsOwn {
		return dialect.SessionState, err
	}
	return dialect.NoResidue, err
}
