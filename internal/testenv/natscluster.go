package testenv

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/portico-api/portico/internal/natsconf"
)

// NewNATSCluster returns servers that run on the shipped configuration and, if
// there are several, form one cluster. None is started. Their URLs
// hold the services' password.
func NewNATSCluster(tb testing.TB, size int, secrets natsconf.Secrets) []*NATSServer {
	tb.Helper()
	var servers []*NATSServer
	var routes []string
	for i := range size {
		options, err := secrets.Options()
		must(tb, err)
		port, route := reserve(tb), reserve(tb)
		options.ServerName, options.StoreDir, options.NoLog = fmt.Sprintf("nats-%d", i), Dir(tb), true
		options.Host, options.Port = "127.0.0.1", port.Number
		if size > 1 {
			options.Cluster = server.ClusterOpts{Name: "portico", Host: "127.0.0.1", Port: route.Number}
			routes = append(routes, "nats://"+route.Addr())
		}
		s := &NATSServer{URL: secrets.URL(port.Addr()), Addr: port.Addr(), tb: tb, options: options}
		tb.Cleanup(s.Stop)
		servers = append(servers, s)
	}
	for i := range routes {
		servers[i].options.Routes = server.RoutesFromStr(strings.Join(routes, ","))
	}
	return servers
}

// Name is what a server of a cluster is known by to the others.
func (s *NATSServer) Name() string { return s.options.ServerName }
