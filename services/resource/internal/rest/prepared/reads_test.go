package prepared_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
)

const runAlone = "not committed"

// together runs the statements as one batch, for the callers a, b, c and so on, and returns the last row of each.
func (s *session) together(beforeSending func(), statements ...string) []string {
	s.tb.Helper()
	conn, got := prepared.Of(s.conn), make([]string, len(statements))
	reads := make([]*prepared.Read, len(statements))
	for i, sql := range statements {
		statement := compile(s.tb, sql)
		like, _, err := conn.Prepare(s.tb.Context(), statement)
		harness.Must(s.tb, err)
		reads[i] = &prepared.Read{
			Statement: statement, Like: like, Caller: &prepared.Caller{Subject: string(rune('a' + i)), Needed: &s.needed},
			OnRow: func(row [][]byte) { got[i] = string(bytes.Join(row, []byte("|"))) },
		}
	}
	if beforeSending != nil {
		beforeSending()
	}
	err := conn.ExecReads(s.tb.Context(), reads, 1000)
	conn.EndReads(s.tb.Context())
	for i, read := range reads {
		if !read.Committed {
			got[i] = runAlone
		}
	}
	if failed := slices.Contains(got, runAlone); failed != (err != nil) || s.conn.PgConn().TxStatus() != 'I' {
		s.tb.Errorf("%q gave %q and %v, and left the state %c", statements, got, err, s.conn.PgConn().TxStatus())
	}
	return got
}

func TestBatchedReadsAreApart(t *testing.T) {
	t.Parallel()
	s := newSession(t, testenv.Postgres(t), `create table note as select 1 as id; create sequence ids`)
	const locks = `select count(*) from pg_locks where pid = pg_backend_pid() and (locktype = 'advisory' or relation = 'note'::regclass)`
	for name, c := range map[string]struct{ statements, want []string }{
		"callers":         {[]string{`select portico.uid()`, `select portico.uid()`}, []string{"a", "b"}},
		"a local setting": {[]string{`select set_config('app.x', 'set', true)`, `select current_setting('app.x', true)`}, []string{"set", ""}},
		"locks":           {[]string{`select pg_try_advisory_xact_lock(id) from note`, locks}, []string{"t", "0"}},
		"a failure":       {[]string{`select 1`, `select 1 / (id - 1) from note`, `select 3`}, []string{"1", runAlone, runAlone}},
		"a write":         {[]string{`select 1`, `select nextval('ids')`}, []string{"1", runAlone}},
		"a row lock":      {[]string{`select id from note for share`}, []string{runAlone}},
		"no rows":         {[]string{`select 1 where false`, `select from note`, `select 2`}, []string{"", "", "2"}},
	} {
		if got := s.together(nil, c.statements...); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
	if got := s.together(nil, `select now(), pg_sleep(0.001)`, `select now(), pg_sleep(0)`); got[0] == got[1] {
		t.Errorf("two reads share their now(): %q", got)
	}
	s.needed.Store(false)
	if got := s.together(nil, `select portico.uid()`); got[0] != runAlone {
		t.Errorf("without a caller, portico.uid() is %q", got)
	}
}

func TestBatchedReadsSeeEveryCommit(t *testing.T) {
	t.Parallel()
	url := testenv.Postgres(t)
	s := newSession(t, url, `create table note (body text); insert into note values ('')`)
	writer, err := pgx.Connect(t.Context(), url)
	harness.Must(t, err)
	defer func() { _ = writer.Close(t.Context()) }()
	for _, level := range []string{"read committed", "repeatable read", "serializable"} {
		_, err := s.conn.Exec(t.Context(), `set default_transaction_isolation = '`+level+`'`)
		harness.Must(t, err)
		const read = `select body, current_setting('transaction_isolation') from note`
		got := s.together(func() {
			_, err := writer.Exec(t.Context(), `update note set body = $1`, level)
			harness.Must(t, err)
		}, read, read)
		if want := level + "|" + level; got[0] != want || got[1] != want {
			t.Errorf("got %q, want %q twice", got, want)
		}
	}
}

func TestVolatileFunctionsAreFoundWhereverTheyHide(t *testing.T) {
	t.Parallel()
	s := newSession(t, testenv.Postgres(t), `
		create table note (id int);
		create function audit(int) returns boolean language plpgsql as $$ begin return true; end $$;
		create operator !! (function = audit, rightarg = int);
		create view calm as select lower(id::text), now() from note;
		create view locking as select pg_try_advisory_xact_lock(1);
		create view nested as select * from locking;
		create view by_operator as select !! id from note;
		create table audited (id int);
		create policy logged on audited using (audit(id));
		create table own (author text);
		create policy own on own using (author = portico.uid())`)
	for sql, want := range map[string]bool{
		`select count(*) from note`: false, `select * from calm`: false, `select * from own`: false,
		`select random()`: true, `select pg_notify('a', 'b')`: true, `select audit(1)`: true,
		`select * from nested`: true, `select * from by_operator`: true, `table public."audited"`: true,
	} {
		if got, err := prepared.Of(s.conn).ReachesVolatile(t.Context(), compile(t, sql)); got != want || err != nil {
			t.Errorf("%s: got %t and %v, want %t", sql, got, err, want)
		}
	}
}
