package catalog

import (
	"context"
	"fmt"
	"regexp"
	"slices"
)

// CallerCall matches a call of portico.uid or portico.has_role in lower-case SQL.
// Go and PostgreSQL read it alike.
const CallerCall = `portico"?\s*\.\s*"?(uid|has_role)`

var callerCall = regexp.MustCompile(`(?i)` + CallerCall)

// schemaNeedsCallerSQL looks at the schema's objects, and at what hangs on them: policies,
// defaults, constraints, triggers and the rules of views. A function whose body is a
// string has no dependencies, so its text is searched.
const schemaNeedsCallerSQL = `
	with member as (
		select classid, objid from pg_depend
		where refclassid = 'pg_namespace'::regclass and refobjid = (select oid from pg_namespace where nspname = $1::name)
	), part as (
		select * from member union all
		select d.* from member m, lateral (
			select classid, objid from pg_depend where refclassid = m.classid and refobjid = m.objid offset 0) d
	)
	select exists (
		select from part p, lateral (
			select refclassid, refobjid from pg_depend where classid = p.classid and objid = p.objid offset 0) used
		where refclassid = 'pg_proc'::regclass and refobjid in ('portico.uid'::regproc, 'portico.has_role'::regproc)
	) or exists (
		select from member m
		where classid = 'pg_proc'::regclass and (select prosrc from pg_proc where oid = m.objid) ~* $2)`

// needsCaller reports whether the backend's SQL can be seen to ask for the caller.
// What it misses, or what psql adds later, shows when it runs: see prepared.Caller.
func (c *Catalog) needsCaller(ctx context.Context, backend string, deployed []Deployed) (needs bool, err error) {
	if slices.ContainsFunc(deployed, func(d Deployed) bool { return d.namesCaller }) {
		return true, nil
	}
	if err := c.cfg.DB.QueryRow(ctx, schemaNeedsCallerSQL, backend, CallerCall).Scan(&needs); err != nil {
		return false, fmt.Errorf("look for portico.uid() in %s: %w", backend, err)
	}
	return needs, nil
}
