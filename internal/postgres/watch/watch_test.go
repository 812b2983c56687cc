package watch_test

import (
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/postgres/watch"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

const tables = `
	create table usr (user_id bigint primary key, user_name text, pass_word text);
	create table usr_role (user_id bigint, role_name text);
	create table mtg_config (auth_scheme text, auth_query text, password_query text);
	create table member (id int, active boolean);
	create table seat (id int, team int) partition by list (team);
	create table seat_1 partition of seat for values in (1);
	insert into usr values (7, 'foo', null);
	insert into usr_role values (7, 'baz');
	insert into member values (7, true);
	insert into seat values (7, 1);`

const watches = `select portico.watch('member', 'id'), portico.watch('seat', 'id');`

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func migrate(t testing.TB, url string) *pgxpool.Pool {
	t.Helper()
	none := fstest.MapFS{"migrations/0001_none.sql": {Data: []byte("-- +goose Up\nselect 1;\n")}}
	db, err := platformdb.Open(t.Context(), url, platformdb.Service{Name: "test", Migrations: none, Connections: 2}, zap.NewNop())
	must(t, err)
	t.Cleanup(db.Close)
	return db.Pool
}

// backend is a schema and a connection of its own role.
type backend struct {
	t          testing.TB
	db         *pgxpool.Pool
	id, schema string
	conn       *pgx.Conn
}

func emptyBackend(t testing.TB, db *pgxpool.Pool) *backend {
	t.Helper()
	id := make([]byte, 12)
	_, _ = rand.Read(id)
	b := &backend{t: t, db: db, id: hex.EncodeToString(id)}
	b.schema = "app-" + b.id
	_, err := db.Exec(t.Context(), fmt.Sprintf(`
		create role portico_b_%[1]s login password 'secret'; create schema %[2]q; grant usage, create on schema %[2]q to portico_b_%[1]s`, b.id, b.schema))
	must(t, err)
	b.conn = b.connect()
	return b
}

func newBackend(t testing.TB, db *pgxpool.Pool) *backend {
	t.Helper()
	b := emptyBackend(t, db)
	b.exec(tables + `select portico.add_triggers(name, null) from unnest('{usr,usr_role,mtg_config}'::regclass[]) name;` + watches)
	// From here on, only a change of the schema's digest leads to a full check.
	want(t, "a new backend's faults", b.restore(), "")
	return b
}

func (b *backend) connect() *pgx.Conn {
	config := b.db.Config().ConnConfig
	config.User, config.Password = "portico_b_"+b.id, "secret"
	config.RuntimeParams = map[string]string{"search_path": fmt.Sprintf("%q", b.schema)}
	conn, err := pgx.ConnectConfig(b.t.Context(), config)
	must(b.t, err)
	b.t.Cleanup(func() { _ = conn.Close(b.t.Context()) })
	return conn
}

func (b *backend) exec(sql string) {
	b.t.Helper()
	_, err := b.conn.Exec(b.t.Context(), sql)
	must(b.t, err)
}

// announced takes the first key of each change that was recorded since the last call.
func (b *backend) announced() string {
	b.t.Helper()
	var keys string
	must(b.t, b.db.QueryRow(b.t.Context(), `
		with taken as (delete from portico_shared.outbox where backend_id = $1 returning keys[1] as key)
		select coalesce(string_agg(distinct key, ' '), '') from taken`, b.id).Scan(&keys))
	return keys
}

func (b *backend) summary(faults []watch.Fault, err error) string {
	b.t.Helper()
	must(b.t, err)
	var all []string
	for _, f := range faults {
		all = append(all, f.Table+": "+string(f.Problem))
	}
	return strings.Join(all, ", ")
}

func (b *backend) restore() string {
	b.t.Helper()
	return b.summary(watch.Restore(b.t.Context(), b.conn, b.schema))
}

func (b *backend) inspect() string {
	b.t.Helper()
	return b.summary(watch.Inspect(b.t.Context(), b.conn, b.schema))
}

func want(t testing.TB, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func rebuild(table string) string {
	return strings.ReplaceAll(`create table copy (like T); insert into copy table T; drop table T; alter table copy rename to T;`, "T", table)
}

func TestRestore(t *testing.T) {
	t.Parallel()
	db := migrate(t, testenv.Postgres(t))
	const everyone, subject, nobody = "*", "=7", ""
	for name, c := range map[string]struct {
		// Restore, after ddl, finds faults and announces missed. Then write announces key.
		ddl, faults, missed, write, key string
	}{
		"nothing":           {`create index on member (id); alter table usr add note text;` + watches, "", nobody, `delete from member`, subject},
		"a new watch":       {`create table t as select 7 as id; select portico.watch('t', 'id')`, "", nobody, `delete from t`, subject},
		"a rebuilt watch":   {rebuild("member"), "member: restored", everyone, `delete from member`, subject},
		"watched again":     {rebuild("member") + watches, "", everyone, `delete from member`, subject},
		"rebuilt usr_role":  {rebuild("usr_role"), "usr_role: restored", everyone, `delete from usr_role`, subject},
		"rebuilt usr":       {rebuild("usr"), "usr: restored", everyone, `delete from usr`, subject},
		"rebuilt config":    {rebuild("mtg_config"), "mtg_config: restored", everyone, `insert into mtg_config values ('Basic', 'select $pass')`, "*query:basic"},
		"disabled":          {`alter table usr_role disable trigger user`, "usr_role: restored", everyone, `delete from usr_role`, subject},
		"for replicas only": {`alter table usr_role enable replica trigger portico_delete`, "usr_role: restored", everyone, `delete from usr_role`, subject},
		"dropped":           {`drop trigger portico_watch_id_update on member`, "member: restored", everyone, `update member set active = false`, subject},
		"off and on again":  {`alter table member disable trigger user; alter table member enable trigger user`, "", everyone, `delete from member`, subject},
		"a renamed table":   {`alter table member rename to person`, "", everyone, `delete from person`, subject},
		"a successor":       {`alter table member rename to old; create table member as table old`, "member: restored", everyone, `delete from member`, subject},
		"a renamed column":  {`alter table member rename id to "Who's"`, "", everyone, `delete from member`, subject},
		"a long name":       {`alter table seat rename id to ` + strings.Repeat("é", 31), "", everyone, `delete from seat_1`, subject},
		"a dropped column":  {`alter table member drop id`, "member: no column", nobody, `delete from member`, everyone},
		"usr's column":      {`alter table usr rename user_name to login`, "", nobody, `update usr set login = 'x'; delete from usr_role`, everyone},
		"usr_role's column": {`alter table usr_role drop role_name`, "", nobody, `delete from usr_role`, everyone},
		"no usr":            {`drop table usr`, "usr: no table", everyone, `delete from usr_role`, everyone},
		"a new partition":   {`create table seat_2 partition of seat for values in (2)`, "seat: restored", everyone, `insert into seat_2 values (7, 2)`, subject},
		"a lost partition":  {`drop table seat_1`, "", everyone, `truncate seat`, everyone},
		"a child":           {`create table heir () inherits (usr_role)`, "usr_role: restored", everyone, `insert into heir values (7, 'x')`, subject},
		"a parent":          {`create table base (id int); alter table member inherit base`, "member: restored", everyone, `delete from base`, subject},
		"partitioned usr": {
			`drop table usr; create table usr (user_id bigint, user_name text, pass_word text) partition by list (user_id);
			create table usr_all partition of usr default`, "usr: restored", everyone, `insert into usr_all values (7, 'foo')`, subject,
		},
		"a view over a watch": {`alter table member rename to person; create view member as table person`, "", everyone, `delete from member`, subject},
		"unwatched":           {`select portico.unwatch('seat', 'id')`, "", everyone, `delete from seat; delete from seat_1`, nobody},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBackend(t, db)
			want(t, "a new backend announces", b.announced(), nobody)
			b.exec(c.ddl)
			want(t, "faults", b.restore(), c.faults)
			want(t, "missed", b.announced(), c.missed)
			if again := b.restore(); strings.Contains(again, string(watch.Restored)) || b.announced() != nobody {
				t.Errorf("a second call had work to do: %s", again)
			}
			b.exec(c.write)
			want(t, "the write", b.announced(), c.key)
		})
	}
}

func TestWhatCannotBeRestoredIsAnnouncedEachTime(t *testing.T) {
	t.Parallel()
	db := migrate(t, testenv.Postgres(t))
	b := newBackend(t, db)
	b.exec(`create table person as table member; drop table member; create view member as table person;
		alter table usr_role disable trigger user`)
	want(t, "inspection", b.inspect(), "usr_role: no triggers, member: view")
	want(t, "an inspection announces", b.announced(), "")

	writer := b.connect()
	_, err := writer.Exec(t.Context(), `begin; delete from usr_role`)
	must(t, err)
	for range 2 {
		want(t, "faults", b.restore(), "usr_role: no triggers, member: view")
		want(t, "missed", b.announced(), "*")
	}
	_, err = writer.Exec(t.Context(), `commit`)
	must(t, err)
	b.exec(`select portico.watch('person', 'id')`)
	want(t, "faults", b.restore(), "usr_role: restored")
	want(t, "inspection", b.inspect(), "")
}

func TestWatchOutlivesItsTable(t *testing.T) {
	t.Parallel()
	b := newBackend(t, migrate(t, testenv.Postgres(t)))
	b.exec(`drop table member`)
	want(t, "without the table", b.restore(), "")
	b.exec(`create table member (id int)`)
	want(t, "with the table", b.restore(), "member: restored")
}

// The schema ends as it was when it was last found sound.
func TestWatchedTableThatCameAndWent(t *testing.T) {
	t.Parallel()
	b := newBackend(t, migrate(t, testenv.Postgres(t)))
	b.exec(`create table guest (id int); select portico.watch('guest', 'id'); drop table guest`)
	want(t, "faults", b.restore(), "")
	want(t, "missed", b.announced(), "*")
}

func TestRenamedColumnsNeedNoRestore(t *testing.T) {
	t.Parallel()
	b := newBackend(t, migrate(t, testenv.Postgres(t)))
	b.exec(`alter table member rename id to member_id; update member set active = false`)
	want(t, "the write", b.announced(), "*")

	b.exec(`alter table usr rename pass_word to secret; insert into usr values (8, 'new', 'clear')`)
	var hashed bool
	must(t, b.conn.QueryRow(t.Context(), `select secret = public.crypt('clear', secret) from usr where user_name = 'new'`).Scan(&hashed))
	if !hashed {
		t.Error("the password was not hashed")
	}
}

func TestOtherBackendsWatchesAreOutOfReach(t *testing.T) {
	t.Parallel()
	db := migrate(t, testenv.Postgres(t))
	b, other := newBackend(t, db), newBackend(t, db)
	var member, schema uint32
	must(t, other.conn.QueryRow(t.Context(), `select oid, relnamespace from pg_class where oid = 'member'::regclass`).Scan(&member, &schema))
	b.exec(fmt.Sprintf(`select portico.forget_watch(%d, 'id'), portico.announce_missed_changes(%d, '{usr}')`, member, schema))
	if _, err := watch.Restore(t.Context(), b.conn, other.schema); platformdb.SQLState(err) != "42501" {
		t.Errorf("got %v, want insufficient privilege", err)
	}
	want(t, "announced", other.announced()+b.announced(), "")
	other.exec(rebuild("member"))
	want(t, "faults", other.restore(), "member: restored")
}

func TestUpgradeRemembersWatches(t *testing.T) {
	t.Parallel()
	url := testenv.Postgres(t)
	released, err := os.ReadFile("../platformdb/migrations/0001_shared.sql")
	must(t, err)
	db, err := pgxpool.New(t.Context(), url)
	must(t, err)
	defer db.Close()
	_, err = db.Exec(t.Context(), `create schema portico_shared;`+string(released)+`
		create table portico_shared.schema_version (id serial, version_id bigint, is_applied boolean, tstamp timestamp default now());
		insert into portico_shared.schema_version (version_id, is_applied) values (0, true), (1, true)`)
	must(t, err)
	b := emptyBackend(t, db)
	b.exec(tables + watches)

	migrate(t, url)
	b.exec(rebuild("member"))
	faults := strings.Split(b.restore(), ", ")
	if !slices.Contains(faults, "member: restored") || slices.Contains(faults, "seat: restored") {
		t.Errorf("faults: %q", faults)
	}
}

// Each change to a user or a role pays for two of these.
func BenchmarkRestoreWithNothingToDo(b *testing.B) {
	backend := newBackend(b, migrate(b, testenv.Postgres(b)))
	for b.Loop() {
		if faults := backend.restore(); faults != "" {
			b.Fatal(faults)
		}
	}
}
