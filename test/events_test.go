package test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/events"
)

func patiently(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), harness.Patience)
	t.Cleanup(cancel)
	return ctx
}

func eventClient(t *testing.T, natsURL, backend, key string) *events.Client {
	t.Helper()
	c, err := events.Connect(events.Config{URL: natsURL, Backend: backend, Key: key})
	harness.Must(t, err)
	t.Cleanup(c.Close)
	return c
}

func plainNATS(t *testing.T, natsURL string, options ...nats.Option) (*nats.Conn, jetstream.JetStream) {
	t.Helper()
	conn, err := nats.Connect(natsURL, options...)
	harness.Must(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	harness.Must(t, err)
	return conn, js
}

// followUntil returns the events after a position, up to the first for which last is true.
func followUntil(ctx context.Context, t *testing.T, c *events.Client, after uint64, last func(events.Event) bool) (seen []events.Event) {
	t.Helper()
	enough := errors.New("enough")
	err := c.Follow(ctx, after, func(event events.Event) error {
		if seen = append(seen, event); event.Position != after+uint64(len(seen)) {
			return fmt.Errorf("out of order: %+v", event)
		} else if last(event) {
			return enough
		}
		return nil
	})
	if !errors.Is(err, enough) {
		t.Fatalf("after %d events: %v", len(seen), err)
	}
	return seen
}

func outcomeOf(id string) func(events.Event) bool {
	return func(event events.Event) bool { return event.Data.CommandID == id }
}

func wantRejection(t *testing.T, err error, reason string) {
	t.Helper()
	if rejection, ok := errors.AsType[*events.RejectedError](err); !ok || !strings.Contains(rejection.Reason, reason) {
		t.Errorf("got %v, want a rejection with %q", err, reason)
	}
}

func wantHeldRoles(t *testing.T, db *pgx.Conn, want ...string) {
	t.Helper()
	rows, _ := db.Query(t.Context(), `select user_name || ' ' || role_name from usr join usr_role using (user_id)`)
	got, err := pgx.CollectRows(rows, pgx.RowTo[string])
	harness.Must(t, err)
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("the roles are %q, want %q", got, want)
	}
}

// backendWithFoo returns a backend whose one user has no password, which spares a hash.
func backendWithFoo(t *testing.T, in *harness.Installation) *harness.Backend {
	t.Helper()
	b := in.NewBackend(t)
	b.SQL(`insert into usr (user_name) values ('foo')`)
	return b
}

func TestCommandAppliedMeansEveryNode(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	foo, c := logIn(b, "foo", "bar"), eventClient(t, cluster.NATS.URL, b.Name, "")
	for round := range 3 {
		harness.Must(t, c.Send(patiently(t), events.Revoke(fmt.Sprint("revoke", round), "foo", "BAZ")))
		foo.want(b, 403)
		harness.Must(t, c.Send(patiently(t), events.Grant(fmt.Sprint("grant", round), "foo", "baz")))
		foo.want(b, 200)
	}
	harness.Must(t, c.Send(patiently(t), events.Set("none", "foo")))
	foo.want(b, 403)
	harness.WantText(t, cluster.Identities[0].Output(), "anyone who reaches it is trusted")
}

func TestCommandIDs(t *testing.T) {
	t.Parallel()
	cluster, ctx := harness.Shared(t), patiently(t)
	b, other := backendWithFoo(t, cluster.Installation), backendWithFoo(t, cluster.Installation)
	c := eventClient(t, cluster.NATS.URL, b.Name, "")
	for _, command := range []events.Command{
		events.Grant("1", "foo", "old"), events.Set("2", "foo", "b", "a", "A"), events.Grant("1", "foo", "old"), events.Set("2", "foo", "a", "b"),
	} {
		harness.Must(t, c.Send(ctx, command))
	}
	wantRejection(t, c.Send(ctx, events.Revoke("1", "foo", "old")), "another command")
	wantRejection(t, c.Send(ctx, events.Grant("3", "late", "a")), `no user "late"`)
	b.SQL(`insert into usr (user_name) values ('late')`)
	wantRejection(t, c.Send(ctx, events.Grant("3", "late", "a")), `no user "late"`)
	wantHeldRoles(t, cluster.Connect(t, b.Name), "foo a", "foo b")

	_, js := plainNATS(t, cluster.NATS.URL)
	for _, backend := range []string{b.Name, other.Name} {
		ack, err := js.Publish(ctx, "portico.commands."+backend+".role.grant", []byte(`{"id":"1","user":"foo","role":"x"}`), jetstream.WithMsgID("1"))
		if err != nil || ack.Duplicate {
			t.Fatalf("the same Nats-Msg-Id in two backends: %+v, %v", ack, err)
		}
	}
	followUntil(ctx, t, eventClient(t, cluster.NATS.URL, other.Name, ""), 0, outcomeOf("1"))
	wantHeldRoles(t, cluster.Connect(t, other.Name), "foo x")
}

func TestBadCommandsHoldUpNothing(t *testing.T) {
	t.Parallel()
	cluster, ctx := harness.Shared(t), patiently(t)
	b := backendWithFoo(t, cluster.Installation)
	b.SQL(`alter table usr_role add constraint no_root check (role_name <> 'root')`)
	_, js := plainNATS(t, cluster.NATS.URL)
	cases := []struct{ operation, body, reason string }{
		{"grant", `{"id":"a","user":"foo","role":"first"}`, ""},
		{"grant", `not JSON`, "one JSON object"},
		{"grant", `{"id":"b","backend":"movie","user":"foo","role":"x"}`, `"backend" is "movie"`},
		{"grant", `{"id":"c","user":"nobody","role":"x"}`, "no user"},
		{"grant", `{"id":"d","user":"foo","role":"root"}`, "no_root"},
		{"revoke", `{"id":"e\u0000","user":"foo\u0000","role":"x"}`, `"id"`},
		{"set", `{"id":"f","user":"foo"}`, `"roles"`},
		{"explode", `{"id":"g","user":"foo","role":"x"}`, "no command"},
		{"grant", `{"id":"last","user":"foo","role":"last"}`, ""},
	}
	for _, c := range cases {
		_, err := js.Publish(ctx, "portico.commands."+b.Name+".role."+c.operation, []byte(c.body))
		harness.Must(t, err)
	}
	outcomes := slices.DeleteFunc(followUntil(ctx, t, eventClient(t, cluster.NATS.URL, b.Name, ""), 0, outcomeOf("last")),
		func(event events.Event) bool { return event.Data.CommandSeq == 0 })
	if len(outcomes) != len(cases) {
		t.Fatalf("%d commands had the outcomes %+v", len(cases), outcomes)
	}
	for i, c := range cases {
		if got := outcomes[i]; (got.Type == events.CommandApplied) != (c.reason == "") || !strings.Contains(got.Data.Reason, c.reason) {
			t.Errorf("%s: %s %q, want the reason %q", c.body, got.Type, got.Data.Reason, c.reason)
		}
	}
	wantHeldRoles(t, cluster.Connect(t, b.Name), "foo first", "foo last")

	forged := b.Command("sql", b.Name, "-c", `select portico.record_commands('', 0, 0, '[{"type":"command.applied"}]')`).Try(t)
	harness.WantText(t, forged.Stderr, "not the caller's turn")
}

func TestStuckBackendsDelayNoOther(t *testing.T) {
	t.Parallel()
	cluster, ctx := harness.Shared(t), patiently(t)
	stuck, other := backendWithFoo(t, cluster.Installation), backendWithFoo(t, cluster.Installation)
	db := cluster.Connect(t, stuck.Name)
	_, err := db.Exec(ctx, `begin; lock table usr_role`)
	harness.Must(t, err)
	c := eventClient(t, cluster.NATS.URL, stuck.Name, "")
	for i := range 300 {
		harness.Must(t, c.Submit(ctx, events.Set(fmt.Sprint(i), "foo", fmt.Sprint("role", i))))
	}
	harness.Must(t, eventClient(t, cluster.NATS.URL, other.Name, "").Send(ctx, events.Grant("1", "foo", "baz")))
	wantHeldRoles(t, db)
	_, err = db.Exec(ctx, `rollback`)
	harness.Must(t, err)
	followUntil(ctx, t, c, 0, outcomeOf("299"))
	wantHeldRoles(t, db, "foo role299")
}

func TestEveryChangeIsAnEvent(t *testing.T) {
	t.Parallel()
	cluster, ctx := harness.Shared(t), patiently(t)
	b := guardedBackend(t, cluster.Installation)
	c := eventClient(t, cluster.NATS.URL, b.Name, "")
	token := b.Token("foo", "bar")
	b.Run("token", "revoke", b.Name, "--jti", harness.JTI(t, token))
	b.Set("token_ttl", "1h")
	b.Run("resource", "delete", b.Name, "whoami")
	_, err := cluster.Connect(t, b.Name).Exec(ctx, `update usr set user_name = 'ada'; update usr_role set role_name = 'qux'; update usr_role set created_on = now(); delete from usr_role`)
	harness.Must(t, err)
	harness.Must(t, c.Send(ctx, events.Grant("order-1", "ada", "paid")))
	b.SQL(`truncate usr_role; delete from usr`)

	isLast := func(event events.Event) bool { return event.Type == events.UserDeleted }
	seen := followUntil(ctx, t, c, 0, isLast)
	var got []string
	for _, e := range seen {
		got = append(got, strings.Join(strings.Fields(fmt.Sprintln(e.Type, e.Actor, e.Data.User, e.Data.Role, e.Data.Key)), " "))
		if e.SpecVersion != "1.0" || e.ID == "" || e.Source != "/backends/"+b.Name || e.Time.IsZero() {
			t.Errorf("no CloudEvent: %+v", e)
		}
	}
	if want := []string{
		"resource.deployed key:first", "user.created key:first foo", "role.granted key:first foo baz", "token.revoked key:first foo",
		"config.changed key:first token_ttl", "resource.deleted key:first",
		"user.changed sql ada", "role.revoked sql ada baz", "role.granted sql ada qux", "user.changed sql ada", "role.revoked sql ada qux",
		"role.granted command:order-1 ada paid",
		"command.applied command:order-1 ada paid", "role.revoked key:first", "user.deleted key:first ada",
	}; !slices.Equal(got, want) {
		t.Fatalf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	for after := range seen {
		if resumed := followUntil(ctx, t, c, uint64(after), isLast); !reflect.DeepEqual(resumed, seen[after:]) {
			t.Errorf("after position %d: %+v", after, resumed)
		}
	}

	if err := c.Follow(ctx, 1000, nil); !errors.Is(err, events.ErrMissed) {
		t.Errorf("following from a position of an earlier backend of this name: %v", err)
	}

	_, js := plainNATS(t, cluster.NATS.URL)
	stream, err := js.Stream(ctx, "PORTICO_EVENTS")
	harness.Must(t, err)
	harness.Must(t, stream.Purge(ctx, jetstream.WithPurgeSubject("portico.events."+b.Name+".config.changed")))
	if err := c.Follow(ctx, 1, func(events.Event) error { return nil }); !errors.Is(err, events.ErrMissed) {
		t.Errorf("following past an event that is no longer kept: %v", err)
	}
}

func TestBackendMadeAgainInheritsNoMessages(t *testing.T) {
	t.Parallel()
	cluster, ctx := harness.Shared(t), patiently(t)
	b := backendWithFoo(t, cluster.Installation)
	c := eventClient(t, cluster.NATS.URL, b.Name, "")
	harness.Must(t, c.Send(ctx, events.Grant("1", "foo", "old")))
	b.SQL(`create function busy() returns trigger language plpgsql as $$ begin raise lock_not_available; end $$;
		create trigger busy before insert on usr_role execute function busy()`)
	harness.Must(t, c.Submit(ctx, events.Grant("2", "foo", "waiting")))
	b.Run("backend", "delete", b.Name, "--yes")
	b.Run("backend", "create", b.Name)
	b.SQL(`insert into usr (user_name) values ('foo')`)
	harness.Must(t, c.Send(ctx, events.Grant("1", "foo", "new")))
	if seen := followUntil(ctx, t, c, 0, outcomeOf("1")); len(seen) != 3 || seen[1].Data.Role != "new" {
		t.Errorf("the new backend's events are %+v", seen)
	}

	b.Run("backend", "delete", b.Name, "--yes")
	harness.Must(t, c.Submit(ctx, events.Grant("3", "foo", "late")))
	_, js := plainNATS(t, cluster.NATS.URL)
	for _, name := range []string{"PORTICO_EVENTS", "PORTICO_COMMANDS"} {
		stream, err := js.Stream(ctx, name)
		harness.Must(t, err)
		harness.Eventually(t, func() error {
			info, err := stream.Info(ctx, jetstream.WithSubjectFilter("portico.*."+b.Name+".>"))
			if err == nil && len(info.State.Subjects) > 0 {
				err = fmt.Errorf("%s still holds %v", name, info.State.Subjects)
			}
			return err
		})
	}
}

func TestRolesyncExample(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := backendWithFoo(t, cluster.Installation)
	example := exec.Command("go", "run", ".", "-nats-url", cluster.NATS.URL, "-backend", b.Name)
	example.Dir = filepath.Join(harness.Root(t), "examples", "rolesync")
	input, err := os.Open(filepath.Join(example.Dir, "subscriptions.jsonl"))
	harness.Must(t, err)
	defer input.Close()
	example.Stdin = input
	output, err := example.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	harness.WantText(t, string(output), "evt-1: applied\nevt-2: ignored\nevt-3: applied\nevt-4: applied\nevt-1: applied\nevt-5: rejected: ")
	wantHeldRoles(t, cluster.Connect(t, b.Name), "foo premium")
}
