package dump

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// attach runs the statement that makes a table a partition.
func (l *loader) attach(ctx context.Context, sql, parent, partition string) error {
	if err := l.matchValidity(ctx, parent, partition); err != nil {
		return err
	}
	if err := l.shareIdentity(ctx, partition); err != nil {
		return err
	}
	return l.matchIndexes(ctx, sql)
}

// matchIndexes runs a statement that compares a partition's indexes with its parent's.
func (l *loader) matchIndexes(ctx context.Context, sql string) error {
	if !l.indexCallsFunction || l.move.major < restrictsSearchPath {
		return l.exec(ctx, sql)
	}
	// The session keeps an index's expressions with SQL functions inlined, unless they had a search
	// path on loan. To be found equal, the parent's must be read as the partition's were.
	functions, err := l.pathlessFunctions(ctx)
	if err != nil {
		return err
	}
	return l.lendPath(ctx, functions, sql)
}

// matchValidity makes a parent's constraint NOT VALID if the partition's is, as the server requires.
func (l *loader) matchValidity(ctx context.Context, parent, partition string) error {
	if len(l.unchecked) == 0 {
		return nil
	}
	rows, _ := l.tx.Query(ctx, `
		select relname::text, above.conname::text, pg_get_constraintdef(above.oid)
		from pg_partition_ancestors(quote_ident($1)::regclass) join pg_class on pg_class.oid = relid
		join pg_constraint above on conrelid = relid and convalidated and coninhcount = 0
		join pg_constraint own on own.conrelid = quote_ident($2)::regclass and not own.convalidated and own.contype = above.contype
		where own.contype = 'c' and own.conname = above.conname
			or own.contype = 'n' and pg_get_constraintdef(own.oid) = pg_get_constraintdef(above.oid) || ' NOT VALID'`, parent, partition)
	inherited, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct{ Table, Name, Definition string }])
	if err != nil {
		return err
	}
	for _, above := range inherited {
		c := constraint{kind: "table", owner: above.Table, name: above.Name}
		l.unchecked = append(l.unchecked, c)
		if err := l.exec(ctx, l.alter(c, "drop constraint "+quote(c.name)),
			l.alter(c, fmt.Sprintf("add constraint %s %s not valid", quote(c.name), above.Definition))); err != nil {
			return err
		}
	}
	return nil
}

// shareIdentity drops a partition's own identity where the server gives it the parent's.
// CREATE TABLE (LIKE parent INCLUDING ALL) leaves such a column.
func (l *loader) shareIdentity(ctx context.Context, partition string) error {
	if l.move.major < sharesIdentity {
		return nil
	}
	rows, _ := l.tx.Query(ctx, `
		select attname::text from pg_attribute where attrelid = quote_ident($1)::regclass and attidentity <> '' and not attisdropped`, partition)
	columns, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return err
	}
	for _, column := range columns {
		if err := l.exec(ctx, fmt.Sprintf("alter table %s alter %s drop identity", quote(partition), quote(column))); err != nil {
			return err
		}
		l.warn("column %s of partition %s takes its values from the parent's sequence, as PostgreSQL %d requires", column, partition, l.move.major)
	}
	return nil
}
