package dump

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// buildIndex runs a statement that makes an index.
func (l *loader) buildIndex(ctx context.Context, sql string, words phrase) error {
	if !l.callsFunction(words) {
		return l.exec(ctx, sql)
	}
	l.indexCallsFunction = true
	return l.withSearchPath(ctx, sql)
}

func (l *loader) callsFunction(words phrase) bool {
	for i := range words {
		if words.has(i+1, "(") && l.functions[words.name(i)] {
			return true
		}
	}
	return false
}

// createTable keeps the server from inlining the function of a generated column or
// a partition key, whose body may name a table that is yet to be made.
func (l *loader) createTable(ctx context.Context, sql string, words phrase) error {
	if !l.callsFunction(words) {
		return l.exec(ctx, sql)
	}
	functions, err := l.pathlessFunctions(ctx)
	if err != nil {
		return err
	}
	return l.lendPath(ctx, functions, sql)
}

// postponed is a REFRESH that has failed.
type postponed struct{ sql, reason string }

// refresh fills a materialized view, or leaves that to refreshAgain.
func (l *loader) refresh(ctx context.Context, sql string) error {
	refusal, err := l.attempt(ctx, func() error { return l.withSearchPath(ctx, sql) })
	if refusal == nil || err != nil {
		return err
	}
	const maxPostponed, maxBytes = 1000, 256
	if len(l.refreshes) == maxPostponed || len(sql) > maxBytes {
		return refusal
	}
	l.refreshes = append(l.refreshes, postponed{sql, fmt.Sprintf("%.200s", refusal.Message)})
	return nil
}

// refreshAgain goes round while that helps, since the catalog does not tell
// which materialized views a function's body reads.
func (l *loader) refreshAgain(ctx context.Context) error {
	for {
		pending := l.refreshes
		l.refreshes = nil
		for _, p := range pending {
			if err := l.refresh(ctx, p.sql); err != nil {
				return err
			}
		}
		if len(l.refreshes) == len(pending) {
			break
		}
	}
	for _, p := range l.refreshes {
		l.warn("a materialized view is left unpopulated, since its query fails (%s); correct that, then run: %s", p.reason, p.sql)
	}
	return nil
}

// withSearchPath builds an index or fills a materialized view. From version 17 on, the
// server hides the backend's schema from the functions that it calls meanwhile. They are
// lent the search path, so that the result is what the exporting server had.
func (l *loader) withSearchPath(ctx context.Context, sql string) error {
	if l.move.major < restrictsSearchPath {
		return l.exec(ctx, sql)
	}
	functions, err := l.pathlessFunctions(ctx)
	if err != nil {
		return err
	}
	if len(functions) == 0 {
		return l.exec(ctx, sql)
	}
	// The owner will run it without the loan, and should hear now if that fails.
	unaided, err := l.attempt(ctx, l.step(ctx, `savepoint unaided`, sql, `rollback to unaided`))
	if err != nil {
		return err
	}
	if err := l.lendPath(ctx, functions, sql); err != nil {
		return err
	}
	if unaided != nil {
		where, _, _ := strings.Cut(unaided.Where, "\n")
		l.warn("`%s` is done, but PostgreSQL %d cannot repeat it (%s; %s): run `alter function NAME set search_path from current` for the functions that it calls",
			subject(sql), l.move.major, unaided.Message, where)
	}
	return nil
}

// pathlessFunctions lists the functions whose bodies are read with the caller's search path.
func (l *loader) pathlessFunctions(ctx context.Context) ([]string, error) {
	rows, _ := l.tx.Query(ctx, `
		select oid::regprocedure::text from pg_proc
		where pronamespace = quote_ident(current_schema())::regnamespace and prosqlbody is null and prorettype <> 'trigger'::regtype
			and not exists (select from unnest(proconfig) setting where starts_with(setting, 'search_path='))`)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

// lendPath runs sql while the functions have the session's search path as their own.
// The server inlines no such function.
func (l *loader) lendPath(ctx context.Context, functions []string, sql string) error {
	var lend, takeBack []string
	for _, function := range functions {
		lend = append(lend, `alter routine `+function+` set search_path from current`)
		takeBack = append(takeBack, `alter routine `+function+` reset search_path`)
	}
	return l.exec(ctx, slices.Concat(lend, []string{sql}, takeBack)...)
}
