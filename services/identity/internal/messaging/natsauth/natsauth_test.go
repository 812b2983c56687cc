package natsauth

import (
	"errors"
	"os"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/bus/natsconf"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/services/identity/internal/admin/apikeys"
)

func TestExpiredRequestIsNotAnswered(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	secrets, err := natsconf.NewSecrets()
	must(err)
	gate, err := New(nil, secrets.AuthSeed, nil, zap.NewNop())
	must(err)
	server, err := nkeys.CreateServer()
	must(err)
	// The message came over no connection, so an attempt to answer it shows as ErrMsgNotBound.
	for left, want := range map[time.Duration]error{-2 * time.Second: errExpired, time.Minute: nats.ErrMsgNotBound} {
		request := jwt.NewAuthorizationRequestClaims(secrets.Issuer)
		request.UserNkey, request.Expires = "user", time.Now().Add(left).Unix()
		signed, err := request.Encode(server)
		must(err)
		if err := gate.answer(t.Context(), &nats.Msg{Data: []byte(signed)}); !errors.Is(err, want) {
			t.Errorf("with %s left: got %v, want %v", left, err, want)
		}
	}
}

func TestWrongKeysStopCostingAQuery(t *testing.T) {
	secrets, err := natsconf.NewSecrets()
	if err != nil {
		t.Fatal(err)
	}
	db, err := platformdb.Open(t.Context(), testenv.Postgres(t), platformdb.Service{Name: "identity", Migrations: os.DirFS("../../.."), Connections: 1}, zap.NewNop())
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	gate, gateErr := New(nil, secrets.AuthSeed, apikeys.New(db.Pool, nil), zap.NewNop())
	server, serverErr := nkeys.CreateServer()
	if err := errors.Join(gateErr, serverErr); err != nil {
		t.Fatal(err)
	}
	costsAQuery := func(host string) bool {
		request := jwt.NewAuthorizationRequestClaims(secrets.Issuer)
		request.UserNkey, request.ConnectOptions.Token = "user", "wrong"
		request.ClientInformation = jwt.ClientInformation{Kind: "Client", Host: host}
		signed, err := request.Encode(server)
		before := db.Stat().AcquireCount()
		if err = errors.Join(err, gate.answer(t.Context(), &nats.Msg{Data: []byte(signed)})); !errors.Is(err, nats.ErrMsgNotBound) {
			t.Fatalf("the key was not refused: %v", err)
		}
		return db.Stat().AcquireCount() > before
	}
	for tries := 0; costsAQuery("192.0.2.1"); tries++ {
		if tries > 3000 {
			t.Fatal("every wrong key costs a query")
		}
	}
	if !costsAQuery("192.0.2.2") {
		t.Error("another address is refused unchecked")
	}
}
