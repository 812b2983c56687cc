package test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/portico-api/portico/internal/bus/natsconf"
	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/pkg/events"
)

// commandScript returns commands for one user, some of them twice, and the roles that they end in.
func commandScript(user string, count int, seed uint64) (script []events.Command, held []string) {
	random, roles := rand.New(rand.NewPCG(seed, 0)), map[string]bool{}
	for i := range count {
		id, role := fmt.Sprint(user, "-", i), fmt.Sprint("role", random.IntN(8))
		switch choice := random.IntN(20); {
		case choice == 0:
			script, roles = append(script, events.Set(id, user, role)), map[string]bool{role: true}
		case choice < 8:
			script = append(script, events.Grant(id, user, role))
			roles[role] = true
		default:
			script = append(script, events.Revoke(id, user, role))
			delete(roles, role)
		}
		if random.IntN(20) == 0 {
			script = append(script, script[random.IntN(len(script))])
		}
	}
	for role := range roles {
		held = append(held, user+" "+role)
	}
	return script, held
}

func TestCommandsUnderFaults(t *testing.T) {
	t.Parallel()
	const users, each = 50, 200
	ctx, cancel := context.WithTimeout(t.Context(), 10*harness.Patience)
	defer cancel()
	cluster := harness.StartCluster(t, harness.ClusterConfig{Identities: 2, Lease: 2 * time.Second})
	b := cluster.NewBackend(t)
	b.SQL(fmt.Sprintf(`insert into usr (user_name) select 'user' || n from generate_series(0, %d) n`, users-1))
	c, db := eventClient(t, cluster.NATS.URL, b.Name, ""), cluster.Connect(t, b.Name)

	var want []string
	var senders errgroup.Group
	sendFor := func(from, to int) {
		for i := from; i < to; i++ {
			script, held := commandScript(fmt.Sprint("user", i), each, uint64(i))
			want = append(want, held...)
			senders.Go(func() (err error) {
				for ; len(script) > 0 && err == nil; script = script[1:] {
					err = c.Submit(ctx, script[0])
				}
				return err
			})
		}
	}
	// Only a standstill fails the test, however slow the machine.
	applied := 0
	awaitApplied := func(count int) {
		for before := applied; applied < count; before = applied {
			harness.Eventually(t, func() error {
				if err := db.QueryRow(ctx, `select count(*) from portico_identity.command`).Scan(&applied); err != nil || applied > before {
					return err
				}
				return fmt.Errorf("%d commands are applied, want %d", applied, count)
			})
		}
	}

	first, second := cluster.Identities[0], cluster.Identities[1]
	sendFor(0, 20)
	awaitApplied(1000)
	first.Kill()
	second.Kill()
	harness.Must(t, senders.Wait()) // Acknowledged while identity is down.
	sendFor(20, users)
	cluster.NATS.Restart()
	first.Start()
	awaitApplied(3000)
	second.Start()
	first.Freeze()
	awaitApplied(5000)
	first.Thaw()
	awaitApplied(6000)
	cluster.NATS.Restart()
	awaitApplied(8000)
	second.Kill()
	harness.Must(t, senders.Wait())
	harness.Must(t, c.Submit(ctx, events.Revoke("end", "user0", "none")))

	answered, eventIDs, replayed := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, event := range followUntil(ctx, t, c, 0, outcomeOf("end")) {
		if eventIDs[event.ID] || event.Type == events.CommandRejected ||
			event.Type == events.CommandApplied && answered[event.Data.CommandID] != event.Data.Repeat {
			t.Fatalf("a duplicate, a rejection or a false repeat: %+v", event)
		}
		eventIDs[event.ID] = true
		switch pair := event.Data.User + " " + event.Data.Role; event.Type {
		case events.CommandApplied:
			answered[event.Data.CommandID] = true
		case events.RoleGranted:
			replayed[pair] = true
		default:
			delete(replayed, pair)
		}
	}
	if len(answered) != users*each+1 {
		t.Errorf("%d commands have an outcome, want %d", len(answered), users*each+1)
	}
	wantHeldRoles(t, db, want...)
	for _, pair := range want {
		if !replayed[pair] || len(replayed) != len(want) {
			t.Fatalf("the events add up to %v, want %q", replayed, want)
		}
	}

	t.Run("an outcome waits for a frozen node, and outlives identity", func(t *testing.T) {
		cluster.WaitReady()
		node := cluster.Resources[0]
		node.Freeze()
		harness.Must(t, c.Submit(ctx, events.Grant("settled", "user0", "last")))
		var leaseEnd time.Time
		harness.Must(t, db.QueryRow(ctx, `select max(expires_at) from portico_identity.lease`).Scan(&leaseEnd))
		position, err := c.Position(ctx)
		harness.Must(t, err)
		awaitApplied(users*each + 2)
		first.Kill()
		first.Start()
		seen := followUntil(ctx, t, c, position-2, outcomeOf("settled"))
		if outcome := seen[len(seen)-1]; outcome.Type != events.CommandApplied || outcome.Data.Repeat || outcome.Time.Before(leaseEnd) {
			t.Errorf("the node's lease ran until %v, and the outcome is %+v", leaseEnd, outcome)
		}
	})
}

func TestNATSClusterLosesAServer(t *testing.T) {
	t.Parallel()
	secrets, err := natsconf.NewSecrets()
	harness.Must(t, err)
	servers := testenv.NewNATSCluster(t, 3, secrets)
	var serviceURLs, addrs []string
	for _, server := range servers {
		serviceURLs, addrs = append(serviceURLs, server.URL), append(addrs, server.Addr)
	}

	// One server of three has no JetStream, which logins do not need.
	servers[0].Start()
	dev := harness.StartDev(t, harness.DevConfig{Flags: []string{"--nats-url", strings.Join(serviceURLs, ","), "--nats-auth-seed", secrets.AuthSeed}})
	b := guardedBackend(t, dev.Installation)
	foo := logIn(b, "foo", "bar")
	servers[1].Start()
	servers[2].Start()

	ctx := patiently(t)
	key, keyID := newBackendKey(b)
	c := eventClient(t, strings.Join(addrs, ","), b.Name, key)
	harness.Must(t, c.Send(ctx, events.Revoke("first", "foo", "baz")))
	foo.want(b, 403)

	// The commands must still be in the stream when its leader goes.
	b.SQL(`create function busy() returns trigger language plpgsql as $$ begin raise lock_not_available; end $$;
		create trigger busy before insert on usr_role execute function busy()`)
	for i := range 50 {
		harness.Must(t, c.Submit(ctx, events.Grant(fmt.Sprint(i), "foo", fmt.Sprint("role", i))))
	}
	conn, js := plainNATS(t, strings.Join(serviceURLs, ","))
	stream, err := js.Stream(ctx, "PORTICO_COMMANDS")
	harness.Must(t, err)
	conn.Close()
	var left []string
	for _, server := range servers {
		if server.Name() == stream.CachedInfo().Cluster.Leader {
			server.Stop()
		} else {
			left = append(left, server.Addr)
		}
	}
	if len(left) != 2 {
		t.Fatalf("the stream has no leader: %+v", stream.CachedInfo().Cluster)
	}
	harness.Eventually(t, func() error {
		if result := b.Command("sql", b.Name, "-c", `drop trigger if exists busy on usr_role`).Try(t); result.Status != 0 {
			return errors.New(result.String())
		}
		return nil
	})
	applied := map[string]bool{}
	for _, event := range followUntil(patiently(t), t, c, 0, outcomeOf("49")) {
		if event.Type == events.CommandApplied {
			applied[event.Data.CommandID] = true
		}
	}
	if len(applied) != 51 {
		t.Errorf("%d of 51 commands were applied", len(applied))
	}

	var open []*nats.Conn
	for _, addr := range left {
		conn, _ := plainNATS(t, addr, nats.Token(key), nats.NoReconnect())
		open = append(open, conn)
	}
	b.Run("api-key", "delete", keyID, "--yes")
	awaitClosed(t, open...)
}
