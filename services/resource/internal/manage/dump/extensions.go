package dump

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/postgres/extension"
)

// neededExtensions returns a statement for each extension that the backend has asked for, or
// that one of its objects depends on. Every Portico has plpgsql and pgcrypto.
func neededExtensions(ctx context.Context, tx pgx.Tx, members []member) (statements []string, err error) {
	var declared []string
	if session := extension.SessionOf(tx.Conn().PgConn()); session != nil {
		if declared, err = session.Declared(ctx); err != nil {
			return nil, err
		}
	}
	var classes, ids []uint32
	for _, m := range members {
		for _, need := range m.Needs {
			classes, ids = append(classes, need.Class), append(ids, need.ID)
		}
	}
	// An array type belongs to an extension through its element.
	rows, _ := tx.Query(ctx, `
		with recursive needed(class, id) as (
			select * from unnest($1::oid[], $2::oid[])
			union
			select refclassid, refobjid from needed join pg_depend on (classid, objid) = (class, id) where deptype in ('i', 'e'))
		select format('create extension if not exists %I', extname) from pg_extension
		where extname not in ('plpgsql', 'pgcrypto') and (extname::text = any($3) or ('pg_extension'::regclass::oid, oid) in (table needed))
		order by extname`, classes, ids, declared)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

func (l *loader) createExtension(ctx context.Context, session *extension.Session, request extension.Request) error {
	known := len(session.Notes)
	_, err := session.Provide(ctx, request)
	if refused, ok := errors.AsType[*extension.RefusedError](err); ok {
		return fault.New(fault.Invalid, "The file needs an extension, and %s", refused.Message)
	}
	for _, note := range session.Notes[known:] {
		l.warn("%s", note)
	}
	return err
}
