package rehearsal

import (
	"flag"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	apps "k8s.io/api/apps/v1"
	"sigs.k8s.io/yaml"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// The server refuses some flags beside a file that sets the same thing.
func TestNATSTakesEveryShippedCommandLine(t *testing.T) {
	for name, value := range newSecrets(t) {
		if name == "PORTICO_NATS_PASSWORD" || name == "PORTICO_NATS_AUTH_ISSUER" {
			t.Setenv(name, value)
		}
	}
	var compose struct {
		Services map[string]struct{ Command []string }
	}
	harness.Must(t, yaml.Unmarshal([]byte(read(t, "deployments/compose.yaml")), &compose))
	_, documented, _ := strings.Cut(commands(t, "docs/operating/nats.md", "nats-server"), "nats-server")

	for source, args := range map[string][]string{
		"Compose":                compose.Services["nats"].Command,
		"the trial overlay":      named[*apps.StatefulSet](t, render(t, "trial"), "nats").Spec.Template.Spec.Containers[0].Args,
		"docs/operating/nats.md": strings.Fields(documented),
	} {
		file := slices.IndexFunc(args, func(arg string) bool { return filepath.Base(arg) == "nats.conf" })
		if file < 0 {
			t.Fatalf("%s does not name nats.conf: %q", source, args)
		}
		args[file] = filepath.Join(harness.Root(t), "deployments/nats/nats.conf")
		options, err := server.ConfigureOptions(flag.NewFlagSet(source, flag.ContinueOnError), args, nil, nil, nil)
		if err != nil {
			t.Errorf("%s: %v", source, err)
		} else if !options.JetStream || options.StoreDir == "" {
			t.Errorf("%s gives JetStream no folder to keep its streams in", source)
		}
	}
}
