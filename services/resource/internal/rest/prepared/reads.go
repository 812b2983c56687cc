package prepared

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/postgres/sqltext"
)

const nextTransactionName = "portico_next"

// nextTransaction ends a transaction and begins another, read-only too. A Sync would
// do the first as well, but costs the server a write and this process a wake-up.
var nextTransaction = &pgconn.StatementDescription{
	Name: nextTransactionName,
	SQL:  "commit and chain",
	// With no fields, pgx would ask the server for them each time.
	Fields: make([]pgconn.FieldDescription, 1),
}

// Read is one request's statement, among those of others.
type Read struct {
	Statement *dialect.Statement
	// Like is what Args were made for, maybe on another connection.
	Like   *Prepared
	Args   [][]byte
	Caller *Caller
	// OnRow is given each row, which is valid only during the call.
	OnRow func([][]byte)

	// Committed is set once the statement and its transaction have succeeded.
	Committed bool
	Err       error

	here *Prepared
}

// SharedUntil is how long other connections may rely on p's types. It has passed
// already if the statement may leave something on its connection.
func (p *Prepared) SharedUntil() time.Time {
	if p.residue != dialect.NoResidue {
		return time.Time{}
	}
	return p.expires
}

func (p *Prepared) isLike(other *Prepared) bool {
	return p == other || p.residue == other.residue && p.guess.form == other.guess.form &&
		slices.Equal(p.description.ParamOIDs, other.description.ParamOIDs) && slices.Equal(p.description.Fields, other.description.Fields)
}

// ExecReads runs the reads in one round trip, each in a read-only transaction of its own. So
// each has its own snapshot, now(), locks and local settings. The first failure stops the
// rest. A row over maxRowBytes closes the connection. Call EndReads afterwards.
func (s *Conn) ExecReads(ctx context.Context, reads []*Read, maxRowBytes int) error {
	reads, err := s.prepareReads(ctx, reads)
	if err != nil || len(reads) == 0 {
		return err
	}
	// A backend that needs the caller for one read needs it for all.
	withCallers := reads[0].Caller.Needed.Load()
	l, err := s.startPipeline(ctx, withCallers)
	if err != nil {
		return err
	}
	s.pg.Frontend().SetMaxBodyLen(maxRowBytes + messageSlack)
	defer s.pg.Frontend().SetMaxBodyLen(s.maxMessageBytes)

	// Preparing it anew costs little, and an owner's SQL can have dropped or replaced it.
	l.SendDeallocate(nextTransaction.Name)
	l.SendPrepare(nextTransaction.Name, nextTransaction.SQL, nil)
	l.SendQueryParams("begin read only", nil, nil, nil, nil)
	const opening = 3
	for i, read := range reads {
		var caller []byte
		if withCallers {
			caller = read.Caller.encode()
		}
		if l.send(read.here, read.Args, caller); i < len(reads)-1 {
			l.SendQueryStatement(nextTransaction, nil, nil, nil)
		} else {
			l.SendQueryParams("commit", nil, nil, nil, nil)
		}
	}
	err = l.Sync()
	for i := 0; i < opening && err == nil; i++ {
		_, err = l.GetResults()
	}
	for i := 0; i < len(reads) && err == nil; i++ {
		if err = l.next(reads[i].takeRows); err == nil {
			err = readNext(l.Pipeline, discard)
		}
		reads[i].Committed, reads[i].Err = err == nil, err
	}
	return l.finish(err)
}

// prepareReads returns the reads whose statement has the same types on this connection.
func (s *Conn) prepareReads(ctx context.Context, reads []*Read) (fit []*Read, err error) {
	fit = make([]*Read, 0, len(reads))
	for i, read := range reads {
		// A second Prepare could replace what the first has returned.
		if first := slices.IndexFunc(reads, func(other *Read) bool { return other.Statement == read.Statement }); first < i {
			read.here = reads[first].here
		} else if read.here, _, err = s.Prepare(ctx, read.Statement); err != nil {
			read.Err = err
			return nil, err
		}
		if read.here.isLike(read.Like) {
			fit = append(fit, read)
		}
	}
	return fit, nil
}

func (r *Read) takeRows(result *pgconn.ResultReader) (err error) {
	for result.NextRow() {
		if row := result.Values(); len(row) == len(r.Like.Layout.Columns) {
			r.OnRow(row)
		} else {
			err = errors.New("a row does not have the announced columns")
		}
	}
	return errors.Join(err, discard(result))
}

// EndReads leaves the transaction that a failed read has left open.
func (s *Conn) EndReads(ctx context.Context) {
	if s.pg.TxStatus() != 'I' {
		s.cleanUp(ctx, "rollback")
	}
	s.Reset(ctx)
}

// volatileQuery follows the relations that a statement names through their rules and policies.
// It reads the stored expressions, since pg_depend leaves out PostgreSQL's own functions.
const volatileQuery = `
with recursive reached(kind, id) as (
	select 'relid' collate "C", oid from pg_catalog.pg_class
	where relname = any($1::pg_catalog.name[]) and pg_catalog.has_schema_privilege(relnamespace, 'usage')
	union
	select found[1], found[2]::pg_catalog.oid
	from reached, lateral (
		select ev_action::pg_catalog.text from pg_catalog.pg_rewrite where ev_class = id and ev_type = '1'
		union all
		select polqual::pg_catalog.text from pg_catalog.pg_policy where polrelid = id
	) stored(tree), pg_catalog.regexp_matches(tree, '(relid|funcid) (\d+)', 'g') found
	where kind = 'relid'
)
select exists(select from reached where kind = 'funcid' and (select provolatile from pg_catalog.pg_proc where oid = id) = 'v')
	or exists(select from pg_catalog.pg_proc
		where proname = any($2::pg_catalog.name[]) and provolatile = 'v' and pg_catalog.has_schema_privilege(pronamespace, 'usage'))`

// ReachesVolatile reports whether the statement may call a function that is declared to have
// effects, by name or through a view or a policy. Such a statement must not run twice.
func (s *Conn) ReachesVolatile(ctx context.Context, statement *dialect.Statement) (reaches bool, err error) {
	tokens, err := sqltext.Lex(statement.Separate.SQL)
	if err != nil {
		return false, err
	}
	var names []string
	for _, token := range tokens {
		if name := token.Name(); name != "" {
			names = append(names, name)
		}
	}
	err = s.conn.QueryRow(ctx, volatileQuery, pgx.QueryExecModeExec, names, statement.Calls).Scan(&reaches)
	return reaches, err
}
