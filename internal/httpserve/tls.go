package httpserve

import (
	"crypto/tls"
	"fmt"
	"net"
	"os"
	"sync"

	"go.uber.org/zap"
)

// Certificate is a key pair that follows its files.
type Certificate struct {
	files [2]string
	log   *zap.Logger

	mu   sync.Mutex
	seen [2]os.FileInfo
	pair *tls.Certificate
}

// LoadCertificate reads a PEM certificate chain and its key.
func LoadCertificate(certFile, keyFile string, log *zap.Logger) (*Certificate, error) {
	c := &Certificate{files: [2]string{certFile, keyFile}, log: log}
	c.changed()
	if err := c.load(); err != nil {
		return nil, err
	}
	return c, nil
}

// Listener wraps plain in TLS, with HTTP/2.
func (c *Certificate) Listener(plain net.Listener) net.Listener {
	return tls.NewListener(plain, &tls.Config{MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"}, GetCertificate: c.get})
}

// get looks at the files on every handshake, which costs far more than that.
func (c *Certificate) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.changed() {
		// The two files are not replaced in one step, so they may not match just now.
		if err := c.load(); err != nil {
			c.log.Warn("keeping the certificate that was loaded before", zap.Error(err))
		} else {
			c.log.Info("loaded a new certificate", zap.Time("expires", c.pair.Leaf.NotAfter))
		}
	}
	return c.pair, nil
}

func (c *Certificate) changed() (changed bool) {
	for i, name := range c.files {
		was := c.seen[i]
		now, err := os.Stat(name)
		if err == nil && (was == nil || !os.SameFile(was, now) || !was.ModTime().Equal(now.ModTime()) || was.Size() != now.Size() || was.Mode() != now.Mode()) {
			c.seen[i], changed = now, true
		}
	}
	return changed
}

func (c *Certificate) load() error {
	pair, err := tls.LoadX509KeyPair(c.files[0], c.files[1])
	if err != nil {
		return fmt.Errorf("--tls-cert and --tls-key must name a PEM certificate and its key: %w", err)
	}
	c.pair = &pair
	return nil
}
