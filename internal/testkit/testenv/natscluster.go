package testenv

import (
	"fmt"
	"net/url"
	"slices"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/portico-api/portico/internal/bus/natsconf"
)

// natsLink is open unless one of the servers at its ends is silent.
type natsLink struct {
	*Link
	ends []*NATSServer
}

// NewNATSCluster returns servers that run on the shipped configuration and, if
// there are several, form one cluster. None is started. Their URLs
// hold the services' password.
func NewNATSCluster(tb testing.TB, size int, secrets natsconf.Secrets) []*NATSServer {
	tb.Helper()
	var servers []*NATSServer
	for i := range size {
		options, err := secrets.Options()
		must(tb, err)
		port := reserve(tb)
		options.ServerName, options.StoreDir, options.NoLog = fmt.Sprintf("nats-%d", i), Dir(tb), true
		options.Host, options.Port = "127.0.0.1", port.Number
		s := &NATSServer{tb: tb, options: options}
		s.Addr = linkNATS(tb, port.Addr(), s)
		s.URL, options.ClientAdvertise = secrets.URL(s.Addr), s.Addr
		if size > 1 {
			// Nothing listens at the advertised address, so no route goes around the links.
			options.Cluster = server.ClusterOpts{Name: "portico", Host: "127.0.0.1", Port: reserve(tb).Number, Advertise: Addr(tb)}
		}
		tb.Cleanup(s.Stop)
		servers = append(servers, s)
	}
	if size == 1 {
		return servers
	}
	for _, from := range servers {
		for _, to := range servers {
			route := fmt.Sprintf("127.0.0.1:%d", to.options.Cluster.Port)
			if from != to {
				route = linkNATS(tb, route, from, to)
			}
			from.options.Routes = append(from.options.Routes, &url.URL{Scheme: "nats", Host: route})
		}
	}
	return servers
}

func linkNATS(tb testing.TB, target string, ends ...*NATSServer) (addr string) {
	tb.Helper()
	link := natsLink{StartLink(tb, target), ends}
	for _, end := range ends {
		end.links = append(end.links, link)
	}
	return link.Addr
}

// Name is what a server of a cluster is known by to the others.
func (s *NATSServer) Name() string { return s.options.ServerName }

// Silence makes a server of NewNATSCluster look frozen to its clients and to the
// other servers: connections are accepted and stay open, and no byte passes.
func (s *NATSServer) Silence() { s.setSilent(true) }

// Resume ends Silence. What was held back arrives late.
func (s *NATSServer) Resume() { s.setSilent(false) }

func (s *NATSServer) setSilent(silent bool) {
	if len(s.links) == 0 {
		s.tb.Fatal("testenv: only a server of NewNATSCluster can be silenced")
	}
	s.silent = silent
	for _, link := range s.links {
		if slices.ContainsFunc(link.ends, func(end *NATSServer) bool { return end.silent }) {
			link.Cut()
		} else {
			link.Heal()
		}
	}
}

// HidePeers keeps a server that has not started from telling its clients of the other servers.
func (s *NATSServer) HidePeers() { s.options.Cluster.NoAdvertise = true }
