package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/cli"
	"github.com/portico-api/portico/internal/httpserve"
	"github.com/portico-api/portico/internal/redisclient"
)

// Transport is the flags that say how connections are protected, and whose word counts.
type Transport struct {
	TLSCert        string    `name:"tls-cert" help:"The PEM certificate of the public and admin ports. It is read again when it changes." placeholder:"FILE"`
	TLSKey         string    `name:"tls-key" help:"The key of --tls-cert." placeholder:"FILE"`
	TrustedProxies []network `help:"The addresses or networks whose X-Forwarded-For is believed." placeholder:"CIDR"`
	NATSCA         string    `name:"nats-ca" help:"Use TLS to NATS, and trust these PEM certificates." placeholder:"FILE"`
	NATSCert       string    `name:"nats-cert" help:"The PEM certificate to show to NATS." placeholder:"FILE"`
	NATSKey        string    `name:"nats-key" help:"The key of --nats-cert." placeholder:"FILE"`
	RedisCA        string    `name:"redis-ca" help:"Trust these PEM certificates for a rediss URL." placeholder:"FILE"`
}

// network is a CIDR range, or one address.
type network netip.Prefix

func (n *network) UnmarshalText(text []byte) error {
	written := strings.TrimSpace(string(text))
	prefix, err := netip.ParsePrefix(written)
	if address, notOne := netip.ParseAddr(written); notOne == nil {
		prefix, err = address.Prefix(address.BitLen())
	}
	if err != nil {
		return fmt.Errorf("%q is neither an address nor a network such as 10.0.0.0/8", written)
	}
	*n = network(prefix)
	return nil
}

func (t *Transport) checkPairs() error {
	if (t.TLSCert == "") != (t.TLSKey == "") {
		return cli.UsageError("--tls-cert and --tls-key go together")
	}
	if (t.NATSCert == "") != (t.NATSKey == "") {
		return cli.UsageError("--nats-cert and --nats-key go together")
	}
	return nil
}

func (t *Transport) proxies() (proxies httpserve.Proxies) {
	for _, n := range t.TrustedProxies {
		proxies = append(proxies, netip.Prefix(n))
	}
	return proxies
}

// natsOptions tries the files now, since connecting would wait for good on a
// wrong name. The client reads them again whenever it reconnects.
func (t *Transport) natsOptions() (options []nats.Option, err error) {
	if t.NATSCA != "" {
		if _, err := readAuthorities(t.NATSCA, "--nats-ca"); err != nil {
			return nil, err
		}
		options = append(options, nats.RootCAs(t.NATSCA))
	}
	if t.NATSCert != "" {
		if _, err := tls.LoadX509KeyPair(t.NATSCert, t.NATSKey); err != nil {
			return nil, fmt.Errorf("--nats-cert and --nats-key must name a PEM certificate and its key: %w", err)
		}
		options = append(options, nats.ClientCert(t.NATSCert, t.NATSKey))
	}
	return options, nil
}

// readAuthorities returns nil, which stands for the system's, if no file is named.
func readAuthorities(file, flag string) (*x509.CertPool, error) {
	if file == "" {
		return nil, nil
	}
	text, err := os.ReadFile(file) //nolint:gosec // The operator names the file.
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s: %s holds no PEM certificate", flag, file)
	}
	return pool, nil
}

// tlsListener marks a port that speaks TLS.
type tlsListener struct{ net.Listener }

// isLocal reports whether traffic to a host, with or without its port, stays on this machine.

func redisInTheClear(redisURL string) bool {
	u, err := url.Parse(redisURL)
	return err == nil && !redisclient.Encrypted(redisURL) && !httpserve.IsLocal(u.Host)
}

// postgresInTheClear also holds for the default sslmode, which does without TLS if it is told to.
func postgresInTheClear(postgresURL string) bool {
	config, err := pgconn.ParseConfig(postgresURL)
	if err != nil {
		return false
	}
	ways := append([]*pgconn.FallbackConfig{{Host: config.Host, TLSConfig: config.TLSConfig}}, config.Fallbacks...)
	return slices.ContainsFunc(ways, func(way *pgconn.FallbackConfig) bool { return way.TLSConfig == nil && !httpserve.IsLocal(way.Host) })
}

func natsInTheClear(conn *nats.Conn) bool {
	_, err := conn.TLSConnectionState()
	return err != nil && !httpserve.IsLocal(conn.ConnectedAddr())
}
