package harness

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/testenv"
)

// PublicURL is every cluster's --public-url. It names the issuer of tokens, and
// nothing answers there.
const PublicURL = "https://portico.test"

// ClusterConfig describes a cluster. The zero value is one process for each service.
type ClusterConfig struct {
	Resources, Identities, Tokens int
	Lease                         time.Duration
	// Flags go to every process; ServiceFlags to those of one service, by its name.
	Flags        []string
	ServiceFlags map[string][]string
	// Env is added to every process's environment.
	Env []string
	// Cuttable sends the last resource node's NATS connection through Cluster.Link.
	Cuttable bool
	// MasterKey is random unless given. Restore is SQL that the superuser runs before any process starts.
	MasterKey, Restore string
}

// Cluster is a set of `portico serve` processes on servers of its own.
type Cluster struct {
	*Installation
	Postgres *testenv.PostgresServer
	Redis    *testenv.RedisServer
	NATS     *testenv.NATSServer
	Link     *Link

	// Resources[i] serves Nodes[i].
	Resources, Identities, Tokens []*Process
	Console                       *Process

	tb                        testing.TB
	cfg                       ClusterConfig
	home                      string
	masterKey, tokenMasterKey string
}

// StartCluster starts all processes at once, and waits until each is ready.
func StartCluster(tb testing.TB, cfg ClusterConfig) *Cluster {
	tb.Helper()
	Binary(tb)
	admin := testenv.Addr(tb)
	c := &Cluster{
		Installation: &Installation{AdminURL: "http://" + admin, AdminKey: rand.Text()},
		Postgres:     testenv.StartPostgres(tb), Redis: testenv.StartRedis(tb), NATS: testenv.StartNATS(tb),

		tb: tb, cfg: cfg, home: testenv.Dir(tb),
		masterKey: cmp.Or(cfg.MasterKey, rand.Text()+rand.Text()), tokenMasterKey: cmp.Or(cfg.MasterKey, rand.Text()+rand.Text()),
	}
	if cfg.Restore != "" {
		_, err := c.Connect(tb, "public").Exec(tb.Context(), cfg.Restore)
		Must(tb, err)
	}
	if cfg.Cuttable {
		c.Link = StartLink(tb, c.NATS.Addr)
	}
	// Processes stop in the reverse of this order, so nodes can give their leases back.
	for i := range cmp.Or(cfg.Identities, 1) {
		c.Identities = append(c.Identities, c.serve("identity", i, c.NATS.URL))
	}
	for i := range cmp.Or(cfg.Tokens, 1) {
		c.Tokens = append(c.Tokens, c.serve("token", i, c.NATS.URL))
	}
	c.Console = c.serve("console", 0, c.NATS.URL, "--admin-listen", admin)
	for range cmp.Or(cfg.Resources, 1) - 1 {
		c.launchResource(c.NATS.URL)
	}
	if cfg.Cuttable {
		c.launchResource("nats://" + c.Link.Addr)
	} else {
		c.launchResource(c.NATS.URL)
	}
	c.WaitReady()
	return c
}

// AddResource starts one more resource node, and waits until it is ready.
func (c *Cluster) AddResource() *Process {
	c.tb.Helper()
	node := c.launchResource(c.NATS.URL)
	node.WaitReady()
	return node
}

func (c *Cluster) launchResource(natsURL string) *Process {
	c.tb.Helper()
	addr := testenv.Addr(c.tb)
	node := c.serve("resource", len(c.Resources), natsURL, "--listen", addr)
	node.URL = "http://" + addr
	c.Resources, c.Nodes = append(c.Resources, node), append(c.Nodes, node.URL)
	return node
}

func (c *Cluster) serve(service string, replica int, natsURL string, flags ...string) *Process {
	c.tb.Helper()
	ops, masterKey := testenv.Addr(c.tb), c.masterKey
	if service == "token" {
		masterKey = c.tokenMasterKey // As in production.
	}
	if c.cfg.Lease != 0 {
		flags = append(flags, "--lease", c.cfg.Lease.String())
	}
	postgres, err := url.Parse(c.Postgres.URL)
	Must(c.tb, err)
	postgresPassword, _ := postgres.User.Password()

	p := newProcess(c.tb, fmt.Sprintf("%s-%d", service, replica), c.home)
	p.OpsURL, p.Env = "http://"+ops, c.cfg.Env
	p.secrets = []string{masterKey, c.AdminKey, postgresPassword}
	p.Args = slices.Concat([]string{
		"serve", service, "--postgres-url", c.Postgres.URL, "--redis-url", c.Redis.URL, "--nats-url", natsURL,
		"--master-key", masterKey, "--admin-key", c.AdminKey, "--ops-listen", ops, "--public-url", PublicURL,
	}, flags, c.cfg.Flags, c.cfg.ServiceFlags[service])
	p.Launch()
	return p
}

// Processes returns every process of the cluster.
func (c *Cluster) Processes() []*Process {
	return slices.Concat(c.Identities, c.Tokens, []*Process{c.Console}, c.Resources)
}

// WaitReady waits until every process that runs is ready.
func (c *Cluster) WaitReady() {
	c.tb.Helper()
	for _, p := range c.Processes() {
		if p.running != nil {
			p.WaitReady()
		}
	}
}

// Connect goes around Portico, to PostgreSQL: it returns a superuser's
// connection with the backend's schema on its search path.
func (c *Cluster) Connect(tb testing.TB, backend string) *pgx.Conn {
	tb.Helper()
	conn, err := pgx.Connect(tb.Context(), c.Postgres.SuperuserURL+"&search_path="+backend)
	Must(tb, err)
	tb.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}
