package test

import (
	"bufio"
	"errors"
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/bus/natsconf"
	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/pkg/events"
)

func newBackendKey(b *harness.Backend) (key, id string) {
	key = strings.TrimSpace(b.Run("api-key", "create", "--backend", b.Name))
	return key, strings.Split(key, "_")[1]
}

func awaitClosed(t *testing.T, conns ...*nats.Conn) {
	t.Helper()
	harness.Eventually(t, func() error {
		for _, conn := range conns {
			if !conn.IsClosed() {
				return errors.New("a connection is still open")
			}
		}
		return nil
	})
}

// keyedNATS is Portico on one server with the shipped configuration.
type keyedNATS struct {
	*harness.Dev
	server *testenv.NATSServer
}

func (k keyedNATS) connect(t *testing.T, backend, key string) *nats.Conn {
	t.Helper()
	conn, _ := plainNATS(t, k.server.Addr, nats.Token(key), nats.CustomInboxPrefix("_INBOX."+backend), nats.NoReconnect(),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
	return conn
}

func TestAPIKeysOnNATS(t *testing.T) {
	t.Parallel()
	secrets, err := natsconf.NewSecrets()
	harness.Must(t, err)
	server := testenv.NewNATSCluster(t, 1, secrets)[0]
	server.Start()
	k := keyedNATS{harness.StartDev(t, harness.DevConfig{Flags: []string{"--nats-url", server.URL, "--nats-auth-seed", secrets.AuthSeed}}), server}
	t.Run("subjects", k.testSubjects)
	t.Run("reply subjects", k.testReplies)
	t.Run("ended keys", k.testEndedKeys)
}

func (k keyedNATS) testSubjects(t *testing.T) {
	b := backendWithFoo(t, k.Installation)
	key, _ := newBackendKey(b)
	harness.Must(t, eventClient(t, k.server.Addr, b.Name, key).Send(patiently(t), events.Grant("1", "foo", "a")))
	harness.Must(t, eventClient(t, k.server.Addr, b.Name, k.AdminKey).Send(patiently(t), events.Grant("2", "foo", "b")))
	if _, err := events.Connect(events.Config{URL: k.server.Addr, Backend: "other", Key: key}); !errors.Is(err, nats.ErrPermissionViolation) {
		t.Errorf("a client for another backend: %v", err)
	}
	for _, credentials := range []nats.Option{nats.Token(""), nats.Token(key + "x"), nats.UserInfo("portico", key)} {
		if _, err := nats.Connect(k.server.Addr, credentials); !errors.Is(err, nats.ErrAuthorization) {
			t.Errorf("wrong credentials: %v", err)
		}
	}

	conn := k.connect(t, b.Name, key)
	wantRefused := func(action, subject string, err error) {
		harness.Must(t, errors.Join(err, conn.Flush()))
		if action == "Publish" {
			// The server maps a subject before it checks it.
			subject = strings.Replace(subject, "portico.events.", "discarded.", 1)
		}
		if last := conn.LastError(); !errors.Is(last, nats.ErrPermissionViolation) || !strings.Contains(last.Error(), action+` to "`+subject+`"`) {
			t.Errorf("%s to %s: the last error is %v", action, subject, last)
		}
	}
	for _, subject := range []string{
		">", "portico.>", "portico.internal.>", "portico.internal.identity.login", "portico.events.*.>", "portico.events.other.>",
		"portico.commands.other.>", "_INBOX.>", "_INBOX.other.>", "_R_.>", "$SYS.>", "$SYS.REQ.USER.AUTH", "$JS.>", "discarded.>",
	} {
		_, err := conn.SubscribeSync(subject)
		wantRefused("Subscription", subject, err)
	}
	for _, subject := range []string{
		"portico.internal.identity.key.first", "portico.internal.feed.changes", "portico.commands.other.role.grant",
		"portico.commands.*.role.grant", "portico.commands.other.events.read", "portico.commands." + b.Name + ".role.other",
		"portico.events." + b.Name + ".role.granted", "portico.events.other.role.granted", "_INBOX.other.x", "portico.nats.connections",
		"$JS.API.STREAM.LIST", "$JS.API.STREAM.MSG.GET.PORTICO_EVENTS", "$JS.API.STREAM.PURGE.PORTICO_COMMANDS",
		"$JS.API.CONSUMER.CREATE.PORTICO_EVENTS", "$JS.API.DIRECT.GET.PORTICO_EVENTS", "$SYS.REQ.ACCOUNT.PING.CONNZ", "$SRV.PING",
	} {
		wantRefused("Publish", subject, conn.Publish(subject, []byte("{}")))
	}
}

func (k keyedNATS) testReplies(t *testing.T) {
	ctx := patiently(t)
	b, other := backendWithFoo(t, k.Installation), backendWithFoo(t, k.Installation)
	key, _ := newBackendKey(b)
	otherKey, _ := newBackendKey(other)
	otherClient := eventClient(t, k.server.Addr, other.Name, otherKey)
	followUntil(ctx, t, otherClient, 0, func(events.Event) bool { return true })

	services, _ := plainNATS(t, k.server.URL)
	inside, err := services.SubscribeSync(">")
	harness.Must(t, errors.Join(err, services.Flush()))
	neighbour := k.connect(t, other.Name, otherKey)
	live, err := neighbour.SubscribeSync("portico.events." + other.Name + ".>")
	harness.Must(t, errors.Join(err, neighbour.Flush()))

	targets := map[string]bool{
		"portico.internal.identity.key.first": true, "portico.nats.kick.x": true, "portico.events." + other.Name + ".user.deleted": true,
		"portico.commands." + other.Name + ".role.revoke": true,
	}
	conn := k.connect(t, b.Name, key)
	for target := range targets {
		for operation, body := range map[string]string{"role.grant": `{"id":"1","user":"foo","role":"a"}`, "events.read": `{"after":"0"}`} {
			subject := "portico.commands." + b.Name + "." + operation
			harness.Must(t, conn.PublishRequest(subject, target, []byte(body)))
			harness.Must(t, conn.PublishMsg(&nats.Msg{Subject: subject, Data: []byte(body), Header: nats.Header{"Nats-Trace-Dest": {target}}}))
			_, err := conn.RequestWithContext(ctx, subject, []byte(body))
			harness.Must(t, err)
		}
	}
	harness.Must(t, eventClient(t, k.server.Addr, b.Name, key).Send(ctx, events.Grant("2", "foo", "b")))
	harness.Must(t, otherClient.Send(ctx, events.Grant("end", "foo", "b")))

	if seen := followUntil(ctx, t, otherClient, 0, outcomeOf("end")); len(seen) != 3 {
		t.Errorf("the other backend's events are %+v", seen)
	}
	if msg, err := live.NextMsgWithContext(ctx); err != nil || harness.Decode[events.Event](t, string(msg.Data)).Actor != "command:end" {
		t.Errorf("the other backend's subscription got %+v first (%v)", msg, err)
	}
	for end := "portico.events." + other.Name + ".command.applied"; ; {
		msg, err := inside.NextMsgWithContext(ctx)
		harness.Must(t, err)
		if targets[msg.Subject] {
			t.Errorf("%s reached the services: %s", msg.Subject, msg.Data)
		}
		if msg.Subject == end {
			return
		}
	}
}

func (k keyedNATS) testEndedKeys(t *testing.T) {
	b := k.NewBackend(t)
	deleted, id := newBackendKey(b)
	kept, _ := newBackendKey(b)
	deletedConn, keptConn := k.connect(t, b.Name, deleted), k.connect(t, b.Name, kept)
	b.Run("api-key", "delete", id, "--yes")
	if _, err := nats.Connect(k.server.Addr, nats.Token(deleted)); !errors.Is(err, nats.ErrAuthorization) {
		t.Errorf("a deleted key: %v", err)
	}
	awaitClosed(t, deletedConn)
	harness.Must(t, keptConn.Flush())

	b.Run("backend", "delete", b.Name, "--yes")
	b.Run("backend", "create", b.Name)
	if _, err := nats.Connect(k.server.Addr, nats.Token(kept)); !errors.Is(err, nats.ErrAuthorization) {
		t.Errorf("the key of an earlier backend: %v", err)
	}
	awaitClosed(t, keptConn)
}

func TestEventsCommand(t *testing.T) {
	t.Parallel()
	dev := harness.StartDev(t, harness.DevConfig{})
	b := backendWithFoo(t, dev.Installation)
	key, id := newBackendKey(b)
	follow := func(key string, flags ...string) (*exec.Cmd, *bufio.Reader) {
		cmd := exec.CommandContext(patiently(t), harness.Binary(t), append([]string{"events", b.Name, "--admin-url", dev.AdminURL, "--admin-key", key}, flags...)...)
		pipe, err := cmd.StdoutPipe()
		cmd.Stderr = cmd.Stdout
		harness.Must(t, errors.Join(err, cmd.Start()))
		return cmd, bufio.NewReader(pipe)
	}
	wantLines := func(output *bufio.Reader, parts ...string) {
		t.Helper()
		for _, part := range parts {
			line, _ := output.ReadString('\n')
			harness.WantText(t, line, part)
		}
	}
	wantEnd := func(cmd *exec.Cmd, output io.Reader, why string) {
		t.Helper()
		rest, _ := io.ReadAll(output)
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(rest), why) {
			t.Errorf("%v: %s", err, rest)
		}
	}

	owner, ownerOutput := follow(key, "--json", "--after", "0")
	wantLines(ownerOutput, "Following", `"type":"user.created"`)
	operator, operatorOutput := follow(dev.AdminKey)
	wantLines(operatorOutput, "after position 1")
	c := eventClient(t, dev.NATSAddr, b.Name, key)
	harness.Must(t, c.Send(patiently(t), events.Grant("order-1", "foo", "baz")))
	c.Close()
	wantLines(ownerOutput, `"type":"role.granted"`, `"command_id":"order-1"`)
	wantLines(operatorOutput, "role.granted", "command.applied")

	harness.WantText(t, b.Command("events", "other", "--admin-key", key).Try(t).Stderr, `manage a backend "other"`)
	harness.WantText(t, b.Command("events", b.Name, "--after", "99").Try(t).Stderr, "no event at position 99")
	b.Run("api-key", "delete", id, "--yes")
	wantEnd(owner, ownerOutput, "key is not known")
	dev.Stop()
	wantEnd(operator, operatorOutput, "admin API")
}
