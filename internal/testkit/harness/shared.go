package harness

import (
	"flag"
	"runtime"
	"strconv"
	"testing"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

var shared testenv.Shared[Cluster]

// Shared returns the cluster for tests that inject no fault: three resource
// nodes, two identity and two token processes. Each test makes a backend of its
// own there. The package's TestMain must call Main.
func Shared(tb testing.TB) *Cluster {
	tb.Helper()
	Binary(tb)
	commandBinary(tb)
	cluster := shared.Get(tb, func(owner testing.TB) *Cluster {
		return StartCluster(owner, ClusterConfig{Resources: 3, Identities: 2, Tokens: 2})
	})
	tb.Cleanup(func() {
		for _, p := range cluster.Processes() {
			p.inspect(tb)
		}
	})
	return cluster
}

// Main runs the tests, stops the shared cluster, and exits.
func Main(m *testing.M) {
	// Tests of faults mostly wait, which leaves a machine of two cores idle. The command line can ask for less.
	if err := flag.Set("test.parallel", strconv.Itoa(max(3, runtime.GOMAXPROCS(0)))); err != nil {
		panic(err)
	}
	testenv.Main(m)
}
