package dump

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/format/exportfile"
)

// example is a schema, and what must hold after it has been exported and imported.
type example struct {
	name, schema string
	// since and until bound the exporting server's major version, if set.
	since, until int
	// warning must be given by a server of version warnedSince or later. Otherwise there is none.
	warning     string
	warnedSince int
	// differs is set if pg_dump cannot show the same.
	differs bool
	// query gives want, and rejected fails, in the imported backend.
	query, want, rejected string
}

// ok is a function that a test replaces, so that rows fail what they once passed.
const (
	lenient = `create function ok(n int) returns bool language sql immutable as 'select n < 999';`
	strict  = `; create or replace function ok(n int) returns bool language sql immutable as 'select n > 1'`
	nested  = `create function twice(n int) returns int language sql immutable as 'select n * 2';
		create function quad(n int) returns int language sql immutable as 'select twice(twice(n))';
		create table t (n int); insert into t values (1), (2);`
)

var examples = []example{
	{
		name: "a check on the clock",
		schema: `create table t (starts timestamptz check (starts > now()), n int check (n > 0));
			insert into t values (now() + '1 microsecond', 1)`,
		warning: "t_starts_check of table t is imported as NOT VALID", differs: true, rejected: `insert into t values ('2001-01-01')`,
		query: `select (count(*), (select array_agg(conname) from pg_constraint where conrelid = 't'::regclass and convalidated)) from t`,
		want:  "(1,{t_n_check})",
	},
	{
		name: "a check on partitions of partitions",
		schema: lenient + `create table t (n int check (ok(n))) partition by range (n);
			create table high partition of t for values from (5) to (9);
			create table low partition of t for values from (0) to (5) partition by list (n);
			create table two partition of low for values in (2); create table rest partition of low default;
			insert into t values (1), (2), (6)` + strict,
		warning: "t_n_check of table t is", differs: true, query: `select sum(n) from t`, want: "9", rejected: `insert into t values (0)`,
	},
	{
		name: "a check whose function raises",
		schema: lenient + `create domain d as int check (ok(value)); create table t (n int check (ok(n)), m d); insert into t values (0, 0);
			create or replace function ok(n int) returns bool language sql as 'select 1 / n > 0'`,
		warning: "division by zero", differs: true, query: `select count(*) from t`, want: "1", rejected: `insert into t values (1, 2)`,
	},
	{
		name: "a domain's check, inside other types",
		schema: lenient + `create domain d as int constraint stale check (ok(value)) constraint sound check (value < 9);
			create domain e as d; create type c as (x e); create table t (a e[], b c); insert into t values ('{1,2}', '(1)');
			comment on constraint stale on domain d is 'kept'` + strict,
		warning: "stale of domain d", differs: true, rejected: `insert into t values ('{1}')`,
		query: `select (a, b, (select array_agg(conname) from pg_constraint where contypid = 'd'::regtype and convalidated)) from t`,
		want:  `("{1,2}","(1)",{sound})`,
	},
	{
		name: "a domain's check that fails after many rows",
		schema: lenient + `create domain d as int check (ok(value)); create table t (n d, filler text);
			insert into t select n, repeat('é', 50000) from generate_series(100, 1, -1) n` + strict,
		warning: "d_check of domain d", differs: true, query: `select (sum(n), sum(length(filler))) from t`, want: "(5050,5000000)",
	},
	{
		name: "checks and a generated column that read what is filled later",
		schema: `create function known(int) returns bool language plpgsql immutable as 'begin return $1 in (table later); end';
			create function seen(int) returns bool language plpgsql as 'begin return $1 in (table frozen); end';
			create domain d as int check (known(value));
			create table t (n d check (seen(n)), found bool generated always as (known(n)) stored);
			create table later as select 1 n; create materialized view frozen as table later; insert into t values (1)`,
		query: `select found from t`, want: "true",
	},
	{
		name:    "a null in a NOT NULL domain",
		schema:  `create domain d as int not null; create table t (n d); insert into t values ((select n from t))`,
		warning: "of domain d", differs: true, query: `select count(*) from t where n is null`, want: "1", rejected: `insert into t values (null)`,
	},
	{
		name: "a row that a trigger kept from a cascade",
		schema: `create table p (id int primary key); create table t (id int references p on delete cascade);
			create function keep() returns trigger language plpgsql as 'begin return null; end';
			create trigger keep before delete on t for each row execute function keep();
			insert into p values (1); insert into t values (1); delete from p`,
		warning: "t_id_fkey of table t", differs: true, query: `table t`, want: "1", rejected: `insert into t values (2)`,
	},
	{
		name:    "a generated column whose function was replaced",
		schema:  lenient + `create table t (n int, fine bool generated always as (ok(n)) stored); insert into t values (1)` + strict,
		warning: "generated column t.fine", differs: true, query: `select fine from t`, want: "false",
	},
	{
		name: "a materialized view that calls a function", until: 16,
		schema:  nested + `create materialized view m as select quad(n) from t`,
		warning: "set search_path from current", warnedSince: restrictsSearchPath, query: `select sum(quad) from m`, want: "12",
	},
	{
		name: "indexes that call a function", until: 16,
		schema: nested + `create unique index on t (quad(n)); create index on t (n) where quad(n) > 4;
			alter table t add exclude (quad(n) with =); alter table t add primary key (n);
			create table p (n int) partition by list (n); create table p1 partition of p default; create index on p (quad(n)); insert into p values (1)`,
		warning: "set search_path from current", warnedSince: restrictsSearchPath, rejected: `insert into t values (1)`,
	},
	{
		name: "a function that compares with an extension's operator", until: 16,
		schema: `create table t (name citext); insert into t values ('Ada'); create index on t using gin ((name::text) gin_trgm_ops);
			create function is_ada(citext) returns bool language sql as $$select $1 = 'ADA'$$;
			create materialized view m as select is_ada(name) from t`,
		query: `table m`, want: "true",
	},
	{
		name: "a materialized view whose function reads a later one",
		schema: `create function later() returns int language plpgsql set search_path = BACKEND as 'begin return (table b); end';
			create materialized view a as select later() with no data; create materialized view b as select 7; refresh materialized view a`,
		query: `table a`, want: "7",
	},
	{
		name:    "a materialized view whose query has come to fail",
		schema:  `create table t as select 1 n; create materialized view m as select 1 / n from t; insert into t values (0)`,
		warning: "refresh materialized view m", differs: true, query: `select count(*) from t`, want: "2",
	},
	{
		name: "named and NOT VALID not-null constraints", since: 18,
		schema: `create domain d as int constraint present not null; comment on constraint present on domain d is 'domain';
			create table t (a int constraint needed not null, b int, c int not null no inherit); insert into t values (1, null, 1);
			alter table t add constraint later not null b not valid; comment on constraint needed on t is 'table';
			create table p (a int, b int constraint above not null) partition by list (a);
			create table p1 (a int, b int constraint below not null); alter table p attach partition p1 default;
			insert into p values (null, 1); alter table p add not null a not valid`,
		rejected: `insert into t values (1, null, 1)`,
	},
	{
		name: "a check with the name that a later server gives to NOT NULL", until: 16,
		schema: `create table t (a int not null constraint t_a_not_null check (a is not null));
			create domain d as int not null constraint d_not_null check (value > 0)`,
	},
	{
		name: "names that later versions took",
		schema: `create function uuidv7() returns uuid language sql as $$select '00000000-0000-0000-0000-000000000007'::uuid$$;
			create function "json_value"(int) returns int language sql immutable return $1 + 1;
			create table t (id uuid default BACKEND.uuidv7(), "system_user" text check ("system_user" <> 'x'), n int default "json_value"(1));
			create view v as select "system_user" from t, BACKEND.uuidv7(); insert into t ("system_user") values ('ada');
			comment on function BACKEND.uuidv7 is 'own'`,
		query: `table v`, want: "ada",
	},
	{
		name: "names of built-in types and functions",
		schema: `create type name as enum ('a'); create domain money as int check (value > 0); create table line (n int);
			create function lower(text) returns BACKEND.name language sql immutable return 'a'::BACKEND.name;
			create function lines(BACKEND.money) returns setof BACKEND.line language sql begin atomic table line; end;
			create table BACKEND (id serial, name BACKEND.name default BACKEND.lower('A'), price BACKEND.money[]);
			create view v as select BACKEND.name, 'a'::BACKEND.name as a, BACKEND.lower('B'), n from BACKEND, line;
			comment on type BACKEND.name is 'type'; comment on function lines is 'function'; comment on column BACKEND.name is 'column';
			comment on function BACKEND.lower(text) is 'hidden'; comment on constraint money_check on domain BACKEND.money is 'check'`,
		differs: true, // The table keeps the old backend's name, and this test compares both names as one.
		query:   `select (pg_typeof(a)::text like 'shop%.name', obj_description(pg_typeof(a))) from (select) one left join v on true`, want: "(t,type)",
	},
	{
		name: "indexes of partitions that the server would not pair as they are",
		schema: `create table t (n int not null) partition by list (n); create table p (n int not null unique);
			alter table t attach partition p default; alter table t add primary key (n); create unique index on t (n);
			insert into t values (1); create unique index unfinished on only t (n desc)`,
	},
	{
		name: "a view that relies on the key of a partitioned table",
		schema: lenient + `create table t (id int primary key, n int check (ok(n))) partition by list (id);
			create table mid partition of t default partition by list (id); create table p partition of mid default;
			create view v as select n from t group by id; insert into t values (1, 2)`,
		query: `table v`, want: "2", rejected: `insert into t values (1, 3)`,
	},
	{
		name: "a generated column whose function names a later table",
		schema: `create table rate (n int); create function rated(int) returns int language sql immutable as 'select max(n) * $1 from rate';
			create table t (a int, id int generated always as identity, b int not null generated always as (rated(a)) stored) partition by list (rated(a));
			create table p partition of t default; alter table p add primary key (b); drop table rate; create table rate as select 3 n; insert into t values (2)`,
		query: `select b from t`, want: "6",
	},
	{name: "names of tables as values", schema: `create table t (r regclass[], f regproc); insert into t values ('{t}', 'now'), (null, null)`},
	{name: "a type with the name of a sequence", schema: `create sequence ticket; create domain ticket as int`},
	{
		name: "options of sequences, statistics and materialized views",
		schema: `create table t (id int generated always as identity, n int); alter sequence t_id_seq set unlogged;
			create index i on t ((n + 1)); alter index i alter 1 set statistics 7;
			create statistics s on id, n from t; alter statistics s set statistics 5;
			create materialized view m as select 'a' a; alter materialized view m alter a set compression pglz`,
	},
	{
		name: "an unlogged partitioned table", until: 17, differs: true,
		schema: `create unlogged table t (n int) partition by list (n); create unlogged table p partition of t default; insert into t values (1)`,
		query:  `select (n, relpersistence) from t join pg_class c on c.oid = t.tableoid`, want: "(1,u)",
	},
	{
		name: "a partition made like its parent", until: 16, differs: true,
		schema: `create table t (id int generated always as identity, n int) partition by list (n);
			create table p (like t including all); alter table t attach partition p default; insert into t (n) values (1), (2)`,
		warning: "parent's sequence", warnedSince: sharesIdentity, query: `select (sum(id), nextval('t_id_seq')) from t`, want: "(3,3)",
	},
}

// refusals are schemas that no import could make again, by what the refusal must name.
var refusals = map[string]example{
	"index t_ok_idx, which is unique": {schema: lenient + `create table t (n int); insert into t values (2), (3);
		create or replace function ok(n int) returns bool language sql immutable as 'select n < 3'; create unique index on t (ok(n));
		alter table t enable row level security, force row level security` + strict},
	"index t_n_idx, whose expression fails on a row (division by zero)": {schema: lenient + `create table t as select 0 n;
		create index on t (n) where ok(n); create or replace function ok(n int) returns bool language sql immutable as 'select 1 / n > 0'`},
	"partition yes": {schema: lenient + `create table t (n int) partition by list (ok(n));
		create table yes partition of t for values in (true); insert into t values (1)` + strict},
	"foreign key t_id_fkey of t": {until: 17, schema: `create table p (id int primary key);
		create table t (id int references p on delete cascade) partition by list (id); create table t1 partition of t default;
		create function keep() returns trigger language plpgsql as 'begin return null; end';
		create trigger keep before delete on t for each row execute function keep();
		insert into p values (1); insert into t values (1); delete from p`},
	"column p.id": {until: 16, schema: `create table t (id int) partition by list (id);
		create table p (id int generated always as identity); alter table t attach partition p default`},
	"generated column t.fine, which is NOT NULL": {schema: lenient + `
		create table t (n int, fine bool not null generated always as (ok(n)) stored); insert into t values (1);
		create or replace function ok(n int) returns bool language sql immutable as 'select null::bool'`},
	"column t.r, which names an index":                {schema: `create table t (r regclass); create index i on t (r); insert into t values ('i')`},
	"column t.r, which names a role":                  {schema: `create table t (r regrole[]); insert into t values ('{BACKEND}')`},
	"column t.r, which names an overloaded":           {schema: `create table t (r regproc); insert into t values ('abs(int)'::regprocedure)`},
	"sequence t_id_seq":                               {schema: `create table t (id int generated always as identity); alter sequence t_id_seq as bigint`},
	"pg_user, which has the name of a system catalog": {schema: `create table pg_user ()`},
}

func (e example) runsOn(s server) bool {
	return s.major >= e.since && (e.until == 0 || s.major <= e.until)
}

func (e example) check(t *testing.T, r route) {
	source := r.from.newBackend(t)
	must(t, source.run(t, e.schema))
	file, err := source.export(t)
	must(t, err)
	imported, warnings := r.to.load(t, file)
	warned := e.warning != "" && r.to.major >= e.warnedSince
	if said := strings.Join(warnings, "\n"); warned && !strings.Contains(said, e.warning) || !warned && said != "" {
		t.Errorf("the warnings are %q", warnings)
	}
	if !e.differs {
		r.wantSame(t, source, imported)
	}
	if e.query != "" {
		if got := imported.value(t, e.query); got != e.want {
			t.Errorf("%s gives %s, want %s", e.query, got, e.want)
		}
	}
	if e.rejected != "" {
		if refusal := refusalOf(imported.run(t, e.rejected)); refusal == nil || !strings.HasPrefix(refusal.Code, "23") {
			t.Errorf("%s gives %v, want a violated constraint", e.rejected, refusal)
		}
	}
}

func TestExportsImport(t *testing.T) {
	onEachRoute(t, func(t *testing.T, r route) {
		for _, e := range examples {
			if e.runsOn(r.from) {
				t.Run(e.name, func(t *testing.T) { e.check(t, r) })
			}
		}
		for want, e := range refusals {
			if e.runsOn(r.from) {
				t.Run("refused: "+want, func(t *testing.T) {
					source := r.from.newBackend(t)
					must(t, source.run(t, e.schema))
					if _, err := source.export(t); !errors.Is(err, fault.Conflict) || !strings.Contains(err.Error(), want) {
						t.Errorf("got %v", err)
					}
				})
			}
		}
		t.Run("files of release 0.1.0", func(t *testing.T) { releasedFiles(t, r.to) })
		t.Run("generated schemas", func(t *testing.T) { generatedSchemas(t, r) })
	})
}

func releasedFiles(t *testing.T, s server) {
	b, _ := s.load(t, fileOf(t, "1\t2\t3\n", `create table t (a int, b int, c int)`,
		`alter table only t alter a set (pg_attver=22270232)`,
		`alter table only t alter b set (pg_attver=22270232, n_distinct=-0.5)`,
		`alter table only t alter c set (n_distinct=3, pg_attver=22270232)`))
	const options = `select array_agg(o order by attnum) from pg_attribute, unnest(attoptions) o
		where attrelid = 't'::regclass and (o not like 'pg_attver=%' or o = 'pg_attver=22270232')`
	if got := b.value(t, options); got != "{n_distinct=-0.5,n_distinct=3}" {
		t.Errorf("the columns have the options %s", got)
	}
	if file, err := b.export(t); err != nil || bytes.Contains(file, []byte("pg_attver")) {
		t.Errorf("the export gives %v: %s", err, file)
	}
	b, _ = s.load(t, fileOf(t, "1\n", `CREATE OR REPLACE FUNCTION twice(n int) RETURNS int LANGUAGE sql IMMUTABLE AS 'select n * 2'`,
		`CREATE OR REPLACE FUNCTION quad(n int) RETURNS int LANGUAGE sql IMMUTABLE AS 'select twice(twice(n))'`,
		`create table t (n int) partition by list (n)`, `create table p (n int)`, `CREATE INDEX above ON ONLY t USING btree (quad(n))`,
		`CREATE INDEX below ON p USING btree (quad(n))`, `alter table t attach partition p DEFAULT`))
	if got := b.value(t, `select string_agg(indexrelid::regclass::text, ' ') from pg_index where indrelid = 'p'::regclass`); got != "below" {
		t.Errorf("the partition has the indexes %s", got)
	}
	if s.major >= namesNotNull {
		b, warnings := s.load(t, fileOf(t, "\\N\n", `create table t (a int not null)`))
		if len(warnings) != 1 || b.value(t, `select count(*) from t`) != "1" || b.run(t, `insert into t values (null)`) == nil {
			t.Errorf("a NOT VALID not-null constraint was not kept: %q", warnings)
		}
	}
}

// fileOf returns an export with these statements, and these rows for table t.
func fileOf(t *testing.T, rows string, statements ...string) []byte {
	var out bytes.Buffer
	w, err := exportfile.NewWriter(&out, exportfile.Header{Backend: "shop"})
	must(t, err)
	must(t, writeSQL(w, statements))
	must(t, w.Table("t", func(data io.Writer) error {
		_, err := io.WriteString(data, rows)
		return err
	}))
	must(t, w.Close())
	return out.Bytes()
}
