package prepared_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"go.uber.org/zap"
	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/roles"
	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
)

func TestMain(m *testing.M) { stack.Main(m) }

// session is a connection of the resource service.
type session struct {
	tb     testing.TB
	conn   *pgx.Conn
	needed atomic.Bool
}

func newSession(tb testing.TB, url, schema string) *session {
	tb.Helper()
	migrations := fstest.MapFS{"migrations/0001_test.sql": {Data: []byte("-- +goose Up\nselect;")}}
	db, err := platformdb.Open(tb.Context(), url, platformdb.Service{Name: "resource", Migrations: migrations, Connections: 1}, zap.NewNop())
	harness.Must(tb, err)
	tb.Cleanup(db.Close)
	s := &session{tb: tb}
	s.needed.Store(true)
	login := db.Config().ConnConfig
	s.conn, err = pgx.ConnectConfig(tb.Context(), db.SessionAs(login.User, login.Password, map[string]string{"search_path": "public"}))
	harness.Must(tb, err)
	tb.Cleanup(func() { _ = s.conn.Close(context.Background()) })
	_, err = s.conn.Exec(tb.Context(), schema)
	harness.Must(tb, err)
	return s
}

func compile(tb testing.TB, sql string) *dialect.Statement {
	tb.Helper()
	resource, problems := dialect.Compile("r.xml", []byte(`<Resource v="1"><Request method="POST"><Sql><![CDATA[`+sql+`]]></Sql></Request></Resource>`))
	if resource == nil {
		tb.Fatal(problems)
	}
	return resource.Requests[0].Steps[0].SQL.Statement
}

// request runs fn for a caller, as the engine does.
func (s *session) request(subject string, held []string, fn func(*prepared.Conn) error) error {
	conn := prepared.Of(s.conn)
	conn.RunFor(&prepared.Caller{Subject: subject, Roles: roles.NewSet(held), Needed: &s.needed})
	defer conn.Reset(s.tb.Context())
	return fn(conn)
}

// query returns the last row, with a bar between the values.
func (s *session) query(conn *prepared.Conn, statement *dialect.Statement, args ...[]byte) (got string, err error) {
	p, _, err := conn.Prepare(s.tb.Context(), statement)
	if err != nil {
		return "", err
	}
	_, err = conn.Exec(s.tb.Context(), p, args, 1000, func(row [][]byte) error {
		values := make([]string, len(row))
		for i, value := range row {
			if values[i] = string(value); value == nil {
				values[i] = "NULL"
			}
		}
		got = strings.Join(values, "|")
		return nil
	})
	return got, err
}

func TestNoCallerOutlastsItsRequest(t *testing.T) {
	t.Parallel()
	const schema = `
		create table note (id int unique deferrable initially deferred, author text default portico.uid());
		create procedure in_parts(inout who text) language plpgsql as $$ begin rollback; commit; who := portico.uid(); end $$;
		create procedure fails_late() language plpgsql as $$ begin commit; raise 'late'; end $$;
		create function forget() returns int stable language plpgsql as $$ begin perform forget_all(); return 1; end $$;
		create function forget_all() returns void language plpgsql as $$ begin execute 'deallocate portico_caller'; end $$`
	pooled := testenv.StartPostgres(t).StartPgBouncer("pool_mode = session")
	for name, url := range map[string]string{"direct": testenv.Postgres(t), "PgBouncer": pooled} {
		t.Run(name, func(t *testing.T) {
			s := newSession(t, url, schema)
			for i, c := range []struct {
				sql         []string
				transaction bool
				want, state string
			}{
				{sql: []string{`select portico.uid(), portico.has_role('Member'), portico.has_role('mem'), portico.has_role(null)`}, want: "WHO|t|f|f"},
				{sql: []string{`insert into note values (1) returning author`}, want: "WHO"},
				{sql: []string{`insert into note values (1)`}, state: pgerrcode.UniqueViolation},
				{sql: []string{`select 1 / (2 - n) from generate_series(1, 2) n`}, state: pgerrcode.DivisionByZero},
				{sql: []string{`select pg_cancel_backend(pg_backend_pid()), pg_sleep(30)`}, state: pgerrcode.QueryCanceled},
				{sql: []string{`call in_parts(null)`}, want: "WHO"},
				{sql: []string{`call fails_late()`}, state: pgerrcode.RaiseException},
				{sql: []string{`vacuum note`, `select portico.uid()`}, want: "WHO"},
				{sql: []string{`deallocate all`, `reset all`, `select portico.uid()`}, want: "WHO"},
				{sql: []string{`select portico.uid()`}, want: "WHO"},
				{sql: []string{`select forget()`, `select 1`}, state: pgerrcode.InvalidSQLStatementName},
				{sql: []string{`select portico.uid()`}, want: "WHO"},
				{transaction: true, sql: []string{`set transaction isolation level serializable`, `select 1`, `select portico.uid()`}, want: "WHO"},
				{transaction: true, sql: []string{`select 1 / 0`}, state: pgerrcode.DivisionByZero},
				{transaction: true, sql: []string{`insert into note values (1)`}, state: pgerrcode.UniqueViolation},
			} {
				who, got := fmt.Sprint("user", i), ""
				err := s.request(who, []string{"MEMBER"}, func(conn *prepared.Conn) error {
					run := func() (err error) {
						for n := 0; n < len(c.sql) && err == nil; n++ {
							got, err = s.query(conn, compile(t, c.sql[n]))
						}
						return err
					}
					if c.transaction {
						return conn.Transaction(t.Context(), run)
					}
					return run()
				})
				if platformdb.SQLState(err) != c.state || c.state == "" && (err != nil || got != strings.ReplaceAll(c.want, "WHO", who)) {
					t.Errorf("%s: got %q and %v, want %q and %q", c.sql, got, err, c.want, c.state)
				}
				// This is how a node that sends no caller asks.
				if err := s.conn.PgConn().Exec(t.Context(), `select portico.uid()`).Close(); platformdb.SQLState(err) != pgerrcode.AssertFailure {
					t.Errorf("after %s, without a caller: %v", c.sql, err)
				}
			}
		})
	}
}

func TestSubjectsAndRolesAreOnlyText(t *testing.T) {
	t.Parallel()
	s, ask := newSession(t, testenv.Postgres(t), `select`), compile(t, `select portico.uid(), portico.has_role($role)`)
	text := rapid.StringOfN(rapid.RuneFrom([]rune("aAkK\u212aéÉ,'\\ 61")), 0, 2, -1)
	rapid.Check(t, func(t *rapid.T) {
		subject, held, asked := text.Draw(t, "subject"), rapid.SliceOfN(text, 0, 30).Draw(t, "held"), text.Draw(t, "asked")
		want := map[bool]string{true: "NULL", false: subject}[subject == ""] + "|" + fmt.Sprint(roles.NewSet(held).Has(asked))[:1]
		check := func(conn *prepared.Conn) error {
			if got, err := s.query(conn, ask, []byte(asked)); err != nil || got != want {
				return fmt.Errorf("got %q, want %q: %w", got, want, err)
			}
			return nil
		}
		if err := s.request(subject, held, func(conn *prepared.Conn) error {
			return errors.Join(check(conn), conn.Transaction(t.Context(), func() error { return check(conn) }))
		}); err != nil {
			t.Fatal(err)
		}
	})
}

func TestALargeRowStopsAStatementThatHasACaller(t *testing.T) {
	t.Parallel()
	url := testenv.Postgres(t)
	for _, sql := range []string{`select repeat('x', 100000)`, `select repeat('x', n) from unnest('{1,100000}'::int[]) n`} {
		s := newSession(t, url, `select`)
		err := s.request("7", nil, func(conn *prepared.Conn) error {
			_, err := s.query(conn, compile(t, sql))
			return err
		})
		if !errors.Is(err, prepared.ErrTooLarge) || !s.conn.IsClosed() {
			t.Errorf("%s: %v, closed: %t", sql, err, s.conn.IsClosed())
		}
	}
}

// BenchmarkCaller reads one row by its key, with and without sending the caller.
func BenchmarkCaller(b *testing.B) {
	s := newSession(b, testenv.Postgres(b), `create table item as select n id, n::text name from generate_series(1, 1000) n; alter table item add primary key (id)`)
	statement := compile(b, `select * from item where id = $id`)
	// Linux counts a process's time on the CPU, which other load does not inflate.
	serverCPU := func() (nanoseconds float64) {
		stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/schedstat", s.conn.PgConn().PID()))
		_, _ = fmt.Sscan(string(stat), &nanoseconds)
		return nanoseconds
	}
	for _, sent := range []bool{false, true} {
		b.Run(fmt.Sprint("sent=", sent), func(b *testing.B) {
			s.needed.Store(sent)
			before := serverCPU()
			for b.Loop() {
				harness.Must(b, s.request("42", []string{"member"}, func(conn *prepared.Conn) error {
					_, err := s.query(conn, statement, []byte("7"))
					return err
				}))
			}
			b.ReportMetric((serverCPU()-before)/float64(b.N), "postgres-ns/op")
		})
	}
}
