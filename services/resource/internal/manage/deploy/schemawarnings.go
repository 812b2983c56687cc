package deploy

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/postgres/extension"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/postgres/sqltext"
	"github.com/portico-api/portico/services/resource/internal/catalog"
)

// warnOfSchema reports the extensions that the migrations had installed, and row security
// that does not do what it seems to. It runs in the deploy's transaction, after the migrations.
func (b *bundle) warnOfSchema(ctx context.Context, conn *pgx.Conn, backend string) error {
	if session := extension.SessionOf(conn.PgConn()); session != nil {
		for _, note := range session.Notes {
			b.warn(backend, 0, note)
		}
	}
	if conn.PgConn().TxStatus() != 'T' { // A migration has failed.
		return nil
	}
	rows, _ := conn.Query(ctx, securedTablesSQL, pgx.QueryExecModeExec, backend)
	tables, err := pgx.CollectRows(rows, pgx.RowToStructByPos[securedTable])
	if err != nil {
		return fmt.Errorf("list the tables with row security: %w", err)
	}
	var readAtLogin map[string]bool
	if slices.ContainsFunc(tables, securedTable.filters) {
		if readAtLogin, err = namesInAuthQueries(ctx, conn, backend); err != nil {
			return fmt.Errorf("read the auth queries: %w", err)
		}
	}
	for _, t := range tables {
		if warning := t.warning(readAtLogin[t.Name]); warning != "" {
			b.warnOfObject(backend, t.Name, securesRows, warning)
		}
	}
	rows, _ = conn.Query(ctx, immutableCallersSQL, pgx.QueryExecModeExec, backend, catalog.CallerCall)
	functions, err := pgx.CollectRows(rows, pgx.RowTo[string])
	for _, name := range functions {
		b.warnOfObject(backend, name, sqltext.Statement.CreatesRoutine, "the function "+name+
			" is IMMUTABLE and asks for the caller, so PostgreSQL may give one caller's result to the next: declare it STABLE")
	}
	return err
}

const securedTablesSQL = `
	select relname::text, oid::pg_catalog.regclass::text, relrowsecurity, relforcerowsecurity, coalesce((
		select bool_or(polpermissive and pg_catalog.pg_get_expr(polqual, polrelid) = 'true') and bool_and(polpermissive)
		from pg_catalog.pg_policy where polrelid = c.oid and polcmd in ('r', '*')), false)
	from pg_catalog.pg_class c
	where relnamespace = (select oid from pg_catalog.pg_namespace where nspname = $1::name)
		and (relrowsecurity or relforcerowsecurity or exists (select from pg_catalog.pg_policy where polrelid = c.oid))
	order by relname`

const immutableCallersSQL = `
	select proname::text from pg_catalog.pg_proc
	where pronamespace = (select oid from pg_catalog.pg_namespace where nspname = $1::name) and provolatile = 'i'
		and concat(prosrc, pg_catalog.pg_get_function_sqlbody(oid)) ~* $2
	order by proname`

type securedTable struct {
	// Ref is the name as SQL writes it.
	Name, Ref       string
	Enabled, Forced bool
	// Readable is set if the policies let everyone read every row.
	Readable bool
}

func (t securedTable) filters() bool { return t.Enabled && t.Forced && !t.Readable }

func (t securedTable) warning(readAtLogin bool) string {
	switch {
	case !t.Enabled:
		return fmt.Sprintf("row security is off on %[1]s, so no policy applies: write ALTER TABLE %[1]s ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY", t.Ref)
	case !t.Forced:
		return fmt.Sprintf("row security on %[1]s applies to no request, since the backend's role owns the table: write ALTER TABLE %[1]s FORCE ROW LEVEL SECURITY", t.Ref)
	case t.filters() && readAtLogin:
		return fmt.Sprintf("an auth query reads %[1]s, whose row security can hide rows from it, since portico.uid() is NULL there: "+
			"keep private columns in another table, and write CREATE POLICY everyone_reads ON %[1]s FOR SELECT USING (true)", t.Ref)
	}
	return ""
}

func securesRows(s sqltext.Statement) bool {
	return s.StartsWith("create", "policy") || s.StartsWith("alter", "table") && sqltext.Mentions(s.Tokens, "security")
}

// warnOfObject points at the last statement of this deploy that defines the object, or else at the backend.
func (b *bundle) warnOfObject(backend, name string, defines func(sqltext.Statement) bool, message string) {
	file, line := backend, 0
	for _, m := range b.migrations {
		for _, s := range m.Statements {
			head := s.Tokens
			if end := slices.IndexFunc(head, func(t sqltext.Token) bool { return t.Is("(") }); end >= 0 {
				head = head[:end]
			}
			if defines(s.Statement) && sqltext.Mentions(head, name) {
				file, line = m.File, s.Line
			}
		}
	}
	b.warn(file, line, message)
}

// namesInAuthQueries returns the names in the auth queries, and in the views and functions that those reach.
func namesInAuthQueries(ctx context.Context, conn *pgx.Conn, backend string) (map[string]bool, error) {
	if _, err := conn.Exec(ctx, `savepoint auth_queries`); err != nil {
		return nil, err
	}
	// The queries themselves have no name.
	rows, _ := conn.Query(ctx, `
		with here as (select oid from pg_catalog.pg_namespace where nspname = $1::name)
		select '', left(query, 65536) from (select * from mtg_config limit 2) c, unnest(array[auth_query::text, password_query::text]) query
		where query is not null
		union all
		select relname::text, left(pg_catalog.pg_get_viewdef(oid), 65536) from pg_catalog.pg_class where relnamespace = (table here) and relkind = 'v'
		union all
		select proname::text, left(concat(prosrc, pg_catalog.pg_get_function_sqlbody(oid)), 65536) from pg_catalog.pg_proc where pronamespace = (table here)
		limit 1000`, pgx.QueryExecModeExec, backend)
	mentions := map[string][]string{}
	var name, sql string
	_, err := pgx.ForEachRow(rows, []any{&name, &sql}, func() error {
		mentions[name] = append(mentions[name], namesIn(sql)...)
		return nil
	})
	// An owner can drop mtg_config, which has its own warning.
	if platformdb.IsOutage(err) {
		return nil, err
	}
	reached := map[string]bool{}
	for queue := mentions[""]; len(queue) > 0; queue = queue[1:] {
		if name := queue[0]; !reached[name] {
			reached[name], queue = true, append(queue, mentions[name]...)
		}
	}
	_, err = conn.Exec(ctx, `rollback to auth_queries; release auth_queries`)
	return reached, err
}

func namesIn(sql string) []string {
	names := map[string]bool{}
	tokens, _ := sqltext.Lex(sql) // A body in another language names nothing.
	for _, token := range tokens {
		if name := token.Name(); name != "" {
			names[name] = true
		}
	}
	return slices.Collect(maps.Keys(names))
}
