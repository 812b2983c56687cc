package prepared_test

import (
	"fmt"
	"net/url"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

// sharedApp is the same text for every backend, on a key of another type in each.
func sharedApp(keyType string) harness.Files {
	return harness.Files{
		"001.sql": `
			create table item (id ` + keyType + ` primary key, owner text default current_schema);
			insert into item values ('1');
			create procedure add_item() language plpgsql as $$ begin insert into item values ('2'); commit; end $$;
			create table litter (n int);
			create function litter() returns trigger language plpgsql as $$ begin
				perform set_config('app.secret', current_schema, false), set_config('work_mem', '77MB', false),
					set_config('portico.caller', '6576696c,', false), pg_advisory_lock(7);
				execute 'declare left_open cursor with hold for select * from item';
				return null;
			end $$;
			create trigger litter after insert on litter execute function litter()`,
		"item.xml": `<Resource v="1.0" auth="member">
			<Request method="GET"><Sql id="item" single="true">
				select owner, portico.uid() as uid, pg_backend_pid() as pid, session_user::text ~ '_shared_' as shared, concat(
					current_setting('app.secret', true), nullif(current_setting('work_mem'), '4MB'),
					(select 'lock' from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()),
					(select name from pg_cursors where is_holdable)) as found
				from item where id = $id and 1 / $divisor::int = 1
			</Sql></Request>
			<Request method="POST">
				<Sql when="$do eq 'litter'">insert into litter values (1)</Sql>
				<Sql when="$do eq 'duplicate'">insert into item values ('1')</Sql>
				<Sql when="$do eq 'call'">call add_item()</Sql>
				<Sql when="$do eq 'deallocate'">deallocate all</Sql>
				<Sql when="$do eq 'reset'">reset role</Sql>
				<Transaction when="$do eq 'transaction'">
					<Sql>set transaction isolation level serializable</Sql><Sql>update item set owner = current_schema</Sql>
				</Transaction>
			</Request></Resource>`,
	}
}

func TestNothingCarriesOverOnASharedConnection(t *testing.T) {
	t.Parallel()
	s := stack.Start(t, stack.Config{})
	var backends [2]*harness.Backend
	for i, keyType := range []string{"int", "text"} {
		b := s.NewBackend(t)
		b.Set("connection_mode", "shared")
		b.SQL(fmt.Sprintf(`alter table usr alter user_id restart with %d`, 10+i))
		b.Deploy(sharedApp(keyType))
		b.AddUser("ann", "secret", "member")
		backends[i] = b
	}
	ann := harness.Basic("ann", "secret")
	type item struct {
		Owner, UID, Found string
		PID               int
		Shared            bool
	}
	read := func(i int, after string) (pid int) {
		t.Helper()
		body := harness.Request{URL: backends[i].URL(0, "/v1.0/item?id=1&divisor=1"), Auth: ann}.Want(t, 200).Body
		got := harness.Decode[struct{ Item item }](t, body).Item
		if want := (item{Owner: backends[i].Name, UID: fmt.Sprint(10 + i), PID: got.PID, Shared: true}); got != want {
			t.Errorf("after %s: got %+v, want %+v", after, got, want)
		}
		return got.PID
	}
	pid := read(0, "nothing")
	// The second round finds every statement prepared, and so changes the role in the statement's own transaction.
	for round := range 2 {
		for do, status := range map[string]int{"litter": 200, "duplicate": 409, "call": 200 + 209*round, "reset": 200, "transaction": 200} {
			read(1, "a read")
			harness.Request{URL: backends[0].URL(0, "/v1.0/item"), Auth: ann, Form: url.Values{"do": {do}}}.Want(t, status)
			if do != "litter" {
				read(0, "its own "+do)
			}
			if got := read(1, do); got != pid {
				t.Fatalf("after %s the backends are on sessions %d and %d, which proves nothing", do, pid, got)
			}
		}
	}

	// A failure rolls the change of role back.
	harness.Request{URL: backends[0].URL(0, "/v1.0/item?id=1&divisor=0"), Auth: ann}.Want(t, 400, 500)
	read(0, "its own failure")
	harness.Request{URL: backends[1].URL(0, "/v1.0/item"), Auth: ann, Form: url.Values{"do": {"deallocate"}}}.Want(t, 200)
	read(0, "deallocate")
	read(1, "deallocate")
	read(0, "deallocate")
}
