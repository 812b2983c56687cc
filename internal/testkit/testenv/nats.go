package testenv

import (
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// NATS returns the URL of a new NATS server with JetStream and no auth.
func NATS(tb testing.TB) string {
	tb.Helper()
	return StartNATS(tb).URL
}

// NATSServer is the real NATS server, run as a library.
type NATSServer struct {
	URL  string
	Addr string

	tb      testing.TB
	options *server.Options
	running *server.Server
	// links carry all traffic of a cluster's server: its clients' and its routes'.
	links  []natsLink
	silent bool
}

// StartNATS starts a server with JetStream and no auth, unless a change to its options says otherwise.
func StartNATS(tb testing.TB, changes ...func(*server.Options)) *NATSServer {
	tb.Helper()
	port := reserve(tb)
	s := &NATSServer{URL: "nats://" + port.Addr(), Addr: port.Addr(), tb: tb, options: &server.Options{
		Host: "127.0.0.1", Port: port.Number, JetStream: true, StoreDir: Dir(tb), NoLog: true, NoSigs: true,
	}}
	for _, change := range changes {
		change(s.options)
	}
	tb.Cleanup(s.Stop)
	s.Start()
	return s
}

// Start starts the server if it is stopped, and waits until it answers.
func (s *NATSServer) Start() {
	s.tb.Helper()
	if s.running != nil {
		return
	}
	var err error
	s.running, err = server.NewServer(s.options.Clone())
	must(s.tb, err)
	s.running.Start()
	if !s.running.ReadyForConnections(patience) {
		s.tb.Fatalf("testenv: NATS did not start on %s", s.Addr)
	}
}

// Stop shuts the server down. JetStream's data stays.
func (s *NATSServer) Stop() {
	if s.running == nil {
		return
	}
	s.running.Shutdown()
	s.running.WaitForShutdown()
	s.running = nil
}

// Restart is Stop, then Start.
func (s *NATSServer) Restart() {
	s.tb.Helper()
	s.Stop()
	s.Start()
}

// LimitPayload lowers max_payload by a reload, of which clients are not told.
func (s *NATSServer) LimitPayload(bytes int32) {
	s.tb.Helper()
	s.options.MaxPayload = bytes
	must(s.tb, s.running.ReloadOptions(s.options.Clone()))
}
