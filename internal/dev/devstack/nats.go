package devstack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/bus/natsconf"
)

const natsStartLimit = time.Minute

// startNATS runs NATS in this process, on the shipped configuration, with
// secrets that are made anew for each run.
func (s *Stack) startNATS(ctx context.Context, listen string) error {
	listen = cmp.Or(listen, "127.0.0.1:0")
	host, port, err := splitListen(listen)
	if err != nil {
		return err
	}
	secrets, err := natsconf.NewSecrets()
	if err != nil {
		return err
	}
	options, err := secrets.Options()
	if err != nil {
		return err
	}
	options.ServerName, options.StoreDir = "portico-dev", filepath.Join(s.dir, "nats")
	options.Host, options.Port = host, cmp.Or(port, server.RANDOM_PORT)
	// By default JetStream reserves each stream's greatest size out of the disk's
	// free space, which a laptop may not have. The streams' own limits still hold.
	options.JetStreamMaxStore = 1 << 40
	embedded := &embeddedNATS{options: options, log: s.log.Named("nats").Sugar()}
	s.onClose(func() error {
		embedded.stop()
		return nil
	})
	if err := embedded.restart(ctx); errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("the NATS address %s is in use: stop what listens there, choose another with --nats-listen, or give --nats-url", listen)
	} else if err != nil {
		return fmt.Errorf("start NATS on %s (see --nats-listen): %w", listen, err)
	}
	s.NATSURL, s.NATSAuthSeed = secrets.URL(dialAddr(embedded.running.Addr())), secrets.AuthSeed
	s.supervise("NATS", embedded.failure, embedded.restart)
	return nil
}

type embeddedNATS struct {
	options *server.Options
	log     *zap.SugaredLogger
	running *server.Server
}

// restart starts the server, on the port that it had if it has run before.
func (e *embeddedNATS) restart(ctx context.Context) (err error) {
	e.stop()
	if e.running, err = server.NewServer(e.options.Clone()); err != nil {
		return err
	}
	log := &natsLog{SugaredLogger: e.log, fatal: make(chan error, 1)}
	e.running.SetLogger(log, false, false)
	e.running.Start()
	if err := awaitNATS(ctx, e.running, log.fatal); err != nil {
		return err
	}
	if tcp, ok := e.running.Addr().(*net.TCPAddr); ok {
		e.options.Port = tcp.Port
	}
	return nil
}

func (e *embeddedNATS) stop() {
	if e.running != nil {
		e.running.Shutdown()
		e.running.WaitForShutdown()
	}
}

// failure reports a stream that could not write. It stores nothing more until the server restarts.
func (e *embeddedNATS) failure() error {
	if !e.running.JetStreamEnabled() {
		return errors.New("JetStream has stopped")
	}
	// A restart cures none of the other complaints, and would cut off the services.
	if health := e.running.Healthz(nil); strings.Contains(health.Error, "write error") {
		return errors.New(health.Error)
	}
	return nil
}

func splitListen(listen string) (host string, port int, err error) {
	host, portText, splitErr := net.SplitHostPort(listen)
	number, parseErr := strconv.ParseUint(portText, 10, 16)
	if splitErr != nil || parseErr != nil {
		return "", 0, fmt.Errorf("--nats-listen is %q: write it as host:port, such as 127.0.0.1:4222", listen)
	}
	return host, int(number), nil
}

func awaitNATS(ctx context.Context, embedded *server.Server, fatal <-chan error) error {
	ctx, cancel := context.WithTimeout(ctx, natsStartLimit)
	defer cancel()
	for !embedded.ReadyForConnections(50 * time.Millisecond) {
		select {
		case err := <-fatal:
			return err
		case <-ctx.Done():
			return ctx.Err()
		default:
		}
	}
	return nil
}

// dialAddr turns the address of a listener into one to connect to.
func dialAddr(listening net.Addr) string {
	if tcp, ok := listening.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		return net.JoinHostPort("127.0.0.1", strconv.Itoa(tcp.Port))
	}
	return listening.String()
}

// natsLog passes the server's warnings and errors on, and turns a fatal line,
// which is its only way to say why it cannot start, into an error.
type natsLog struct {
	*zap.SugaredLogger
	fatal chan error
}

func (l *natsLog) Noticef(format string, args ...any) { l.Debugf(format, args...) }

// Warnf drops the advice to hash the password, which lives only in memory.
func (l *natsLog) Warnf(format string, args ...any) {
	if format != "Plaintext passwords detected, use nkeys or bcrypt" {
		l.SugaredLogger.Warnf(format, args...)
	}
}

func (*natsLog) Tracef(string, ...any) {}

func (l *natsLog) Fatalf(format string, args ...any) {
	failure := fmt.Errorf(format, args...)
	for _, arg := range args {
		if cause, ok := arg.(*net.OpError); ok {
			failure = cause
		}
	}
	l.Debugf(format, args...)
	select {
	case l.fatal <- failure:
	default:
	}
}
