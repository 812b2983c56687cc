package engine_test

import (
	"context"
	"net"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
)

func TestStatementsSurviveAlterTable(t *testing.T) {
	for name, steps := range map[string]string{
		"alone":       `<Sql>insert into log values (1)</Sql><Sql>select * from t where a = $a</Sql><Sql>select * from t</Sql>`,
		"transaction": `<Transaction><Sql>insert into log values (1)</Sql><Sql>select * from t where a = $a</Sql><Sql>select * from t</Sql></Transaction>`,
	} {
		t.Run(name, func(t *testing.T) {
			b := newBackend(t, "create table log(n int); create table t(a int); insert into t values (1)")
			b.serve(steps + `<Sql id="n">select count(*) from log</Sql>`)
			for _, c := range []struct{ alter, a, row, count string }{
				{"", "1", `{"a":1}`, "1"},
				{"alter table t add b text default 'x'", "1", `{"a":1,"b":"x"}`, "2"},
				{"alter table t rename b to c", "1", `{"a":1,"c":"x"}`, "3"},
				{"alter table t alter a type bigint using 1e10, drop c", "10000000000", `{"a":10000000000}`, "4"},
				{"alter table t alter a type text using '2'", "2", `{"a":"2"}`, "5"},
			} {
				b.exec(c.alter)
				b.run(scenario{target: "?a=" + c.a, want: `{"result":[` + c.row + `],"result2":[` + c.row + `],"n":[{"count":` + c.count + `}]}`})
			}
		})
	}
}

func TestSessionStateEndsWithItsRequest(t *testing.T) {
	b := newBackend(t, `create function act_as(who text) returns text language sql as $$ select set_config('app.user', who, false) $$`)
	const leftovers = `<Sql>select concat(current_setting('app.user', true), (select 'lock' from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()),
		(select name from pg_cursors where name > ''), (select pg_listening_channels()), (select name from pg_prepared_statements where from_sql)) s</Sql>`
	for sql, state := range map[string]string{
		"set app.\"user\" = 'ann'": "ann", "select set_config('app.user', $uid, false)": "7", "select act_as($uid)": "7",
		"select pg_advisory_lock(1)": "lock", "declare c cursor with hold for select 1": "c", "listen l": "l", "prepare p as select 1": "p",
		"deallocate all": "",
	} {
		pid := b.conn.PgConn().PID()
		b.run(
			scenario{steps: `<Sql output="false">` + sql + `</Sql>` + leftovers, want: `{"result":[{"s":"` + state + `"}]}`},
			scenario{steps: `<Sql>` + sql + `</Sql><Sql>select 1 / 0</Sql>`, status: 400},
			scenario{steps: leftovers, want: `{"result":[{"s":""}]}`},
		)
		if b.conn.PgConn().PID() != pid {
			t.Errorf("%s cost the connection", sql)
		}
	}
}

func TestPreparedStatementsAreBounded(t *testing.T) {
	b := newBackend(t, "")
	for range 140 {
		b.run(scenario{steps: `<Sql>select 1 a</Sql>`, want: `{"result":[{"a":1}]}`})
	}
	b.run(scenario{steps: `<Sql>select count(*) from pg_prepared_statements</Sql>`, want: `{"result":[{"count":128}]}`})
}

func TestOnlyLargeResultsTakeRoom(t *testing.T) {
	b := newBackend(t, "")
	b.limits.ResultBytes = 2 << 20
	b.serve(`<Sql>select repeat('x', 1000) from generate_series(1, $n::int)</Sql>`)
	for _, row := range []struct {
		rows               string
		status, takenByNow int
	}{{"900", 200, 0}, {"1500", 200, 1}, {"3000", 500, 2}} {
		if got := b.send(scenario{target: "?n=" + row.rows}.request()).Code; got != row.status || b.largeResults != row.takenByNow || b.released != row.takenByNow {
			t.Errorf("%s rows: status %d; room was taken %d times, and given back %d times", row.rows, got, b.largeResults, b.released)
		}
	}
}

type countingConn struct {
	net.Conn
	writes *atomic.Int64
}

func (c countingConn) Write(data []byte) (int, error) {
	c.writes.Add(1)
	return c.Conn.Write(data)
}

func TestAWarmStatementTakesOneRoundTrip(t *testing.T) {
	b := newBackend(t, notes)
	var writes atomic.Int64
	config := b.config.Copy()
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := b.config.DialFunc(ctx, network, address)
		return countingConn{conn, &writes}, err
	}
	_ = b.conn.Close(t.Context())
	var err error
	if b.conn, err = pgx.ConnectConfig(t.Context(), config); err != nil {
		t.Fatal(err)
	}
	b.serve(`<Sql>select upper(body) from note where id = $id</Sql>`)
	one := scenario{target: "/1", want: `{"result":[{"upper":"ONE"}]}`}
	b.run(one)
	writes.Store(0)
	if b.run(one); writes.Load() != 1 {
		t.Errorf("it took %d", writes.Load())
	}
}
