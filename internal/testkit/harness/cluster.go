package harness

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/bus/natsconf"
	"github.com/portico-api/portico/internal/testkit/testenv"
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
	// PostgresSettings are server parameters, as name=value. Standby adds a second
	// host to --postgres-url, which streams from the first.
	PostgresSettings []string
	Standby          bool
	// PgBouncer, if not nil, is the settings of a PgBouncer that all connections go through.
	PgBouncer []string
	// ClusteredNATS runs three NATS servers, on the shipped configuration.
	ClusteredNATS bool
	// Binary is the program that the processes start with, if not this tree's.
	Binary string
	// MasterKey is random unless given. Restore is SQL that the superuser runs before any process starts.
	MasterKey, Restore string
}

// Cluster is a set of `portico serve` processes on servers of its own.
type Cluster struct {
	*Installation
	// Postgres is the primary. Promote swaps the two.
	Postgres, Standby *testenv.PostgresServer
	Redis             *testenv.RedisServer
	// NATS is the first of NATSServers, and the one behind Link.
	NATS        *testenv.NATSServer
	NATSServers []*testenv.NATSServer
	Link        *testenv.Link

	// Resources[i] serves Nodes[i].
	Resources, Identities, Tokens []*Process
	Console                       *Process

	tb                        testing.TB
	cfg                       ClusterConfig
	home                      string
	postgresURL, natsURL      string
	masterKey, tokenMasterKey string
}

// StartCluster starts all processes at once, and waits until each is ready.
func StartCluster(tb testing.TB, cfg ClusterConfig) *Cluster {
	tb.Helper()
	// Both are built first, since compiling would starve the processes of their leases.
	Binary(tb)
	commandBinary(tb)
	admin := testenv.Addr(tb)
	c := &Cluster{
		Installation: &Installation{AdminURL: "http://" + admin, AdminKey: rand.Text()},
		Postgres:     testenv.StartPostgres(tb, cfg.PostgresSettings...), Redis: testenv.StartRedis(tb),

		tb: tb, cfg: cfg, home: testenv.Dir(tb),
		masterKey: cmp.Or(cfg.MasterKey, rand.Text()+rand.Text()), tokenMasterKey: cmp.Or(cfg.MasterKey, rand.Text()+rand.Text()),
	}
	if cfg.Restore != "" {
		_, err := c.Connect(tb, "public").Exec(tb.Context(), cfg.Restore)
		Must(tb, err)
	}
	c.postgresURL = c.Postgres.URL
	if cfg.Standby {
		c.Standby = c.Postgres.StartStandby()
		c.postgresURL = c.Postgres.URLWith(c.Standby)
	} else if cfg.PgBouncer != nil {
		c.postgresURL = c.Postgres.StartPgBouncer(cfg.PgBouncer...)
	}
	c.startNATS()
	// Processes stop in the reverse of this order, so nodes can give their leases back.
	for i := range cmp.Or(cfg.Identities, 1) {
		c.Identities = append(c.Identities, c.serve("identity", i, c.natsURL))
	}
	for i := range cmp.Or(cfg.Tokens, 1) {
		c.Tokens = append(c.Tokens, c.serve("token", i, c.natsURL))
	}
	c.Console = c.serve("console", 0, c.natsURL, "--admin-listen", admin)
	for range cmp.Or(cfg.Resources, 1) - 1 {
		c.launchResource(c.natsURL)
	}
	if cfg.Cuttable {
		c.launchResource(strings.Replace(c.NATS.URL, c.NATS.Addr, c.Link.Addr, 1))
	} else {
		c.launchResource(c.natsURL)
	}
	c.WaitReady()
	return c
}

func (c *Cluster) startNATS() {
	c.tb.Helper()
	if c.cfg.ClusteredNATS {
		secrets, err := natsconf.NewSecrets()
		Must(c.tb, err)
		c.NATSServers = testenv.NewNATSCluster(c.tb, 3, secrets)
	} else {
		c.NATSServers = []*testenv.NATSServer{testenv.StartNATS(c.tb)}
	}
	var urls []string
	for _, server := range c.NATSServers {
		if c.cfg.Cuttable {
			server.HidePeers() // or the node would find a way around the link
		}
		server.Start()
		urls = append(urls, server.URL)
	}
	c.NATS, c.natsURL = c.NATSServers[0], strings.Join(urls, ",")
	if c.cfg.Cuttable {
		c.Link = testenv.StartLink(c.tb, c.NATS.Addr)
	}
}

// Promote makes the standby the primary. It does nothing to the old primary, which is then Standby.
func (c *Cluster) Promote() {
	c.tb.Helper()
	c.Standby.Promote()
	c.Postgres, c.Standby = c.Standby, c.Postgres
}

// AddResource starts one more resource node, and waits until it is ready.
func (c *Cluster) AddResource() *Process {
	c.tb.Helper()
	node := c.launchResource(c.natsURL)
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
	p.OpsURL, p.Env, p.Binary = "http://"+ops, c.cfg.Env, cmp.Or(c.cfg.Binary, p.Binary)
	p.secrets = []string{masterKey, c.AdminKey, postgresPassword}
	p.Args = slices.Concat([]string{
		"serve", service, "--postgres-url", c.postgresURL, "--redis-url", c.Redis.URL, "--nats-url", natsURL,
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
