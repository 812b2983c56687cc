package admin

import (
	"context"
	"strings"
	"testing"

	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/pkg/client"
)

func TestAnOlderReplicaIsGivenNothingToIgnore(t *testing.T) {
	conn, err := bus.Connect(t.Context(), testenv.NATS(t), "test", zap.NewNop())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	// The replica's refusal tells the test what it was asked to do, and spares the wait for the nodes.
	older := bus.NewServer(conn, "resource", zap.NewNop())
	contract.Deploy.Handle(older, func(_ context.Context, r contract.DeployRequest) (client.DeployResult, error) {
		return client.DeployResult{}, fault.New(fault.Conflict, "dry run: %t", r.DryRun)
	})
	stop, err := older.Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	const refused = "start or upgrade one"
	for _, c := range []struct {
		deployment client.Deployment
		want       string
	}{
		{client.Deployment{}, "dry run: false"},
		{client.Deployment{HoldRisky: true}, "dry run: true"},
		{client.Deployment{Prune: true}, refused},
		{client.Deployment{PlanID: "abc"}, refused},
		{client.Deployment{Manifest: new(client.Manifest)}, refused},
	} {
		if _, err := Deploy(t.Context(), conn, contract.Principal{}, "shop", c.deployment); err == nil || !strings.HasSuffix(fault.From(err).Message, c.want) {
			t.Errorf("%+v: got %v, want %q", c.deployment, err, c.want)
		}
	}
}
