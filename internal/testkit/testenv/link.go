package testenv

import (
	"context"
	"net"
	"sync"
	"testing"
)

// Link is a TCP proxy that can be cut. A cut is silent, as in a real partition:
// nothing is closed or refused, and nothing arrives.
type Link struct {
	Addr string

	target string
	mu     sync.Mutex
	open   chan struct{}   // closed while bytes may pass
	epoch  context.Context // the connections made since the last Reset
	reset  context.CancelFunc
}

// StartLink starts a proxy to the host:port of one of the test's servers.
func StartLink(tb testing.TB, target string) *Link {
	tb.Helper()
	l := &Link{Addr: Addr(tb), target: target, open: make(chan struct{})}
	l.epoch, l.reset = context.WithCancel(context.Background())
	l.Heal()
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", l.Addr)
	must(tb, err)
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go l.carry(conn)
		}
	}()
	tb.Cleanup(func() {
		_ = listener.Close()
		l.Reset()
	})
	return l
}

// Cut holds back every byte, both ways, until Heal.
func (l *Link) Cut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	select {
	case <-l.open:
		l.open = make(chan struct{})
	default:
	}
}

// Heal delivers what was held back, late, and lets bytes pass again.
func (l *Link) Heal() {
	l.mu.Lock()
	defer l.mu.Unlock()
	select {
	case <-l.open:
	default:
		close(l.open)
	}
}

// Reset closes the open connections. What was held back is lost.
func (l *Link) Reset() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.reset()
	l.epoch, l.reset = context.WithCancel(context.Background())
}

func (l *Link) state() (open <-chan struct{}, epoch context.Context) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.open, l.epoch
}

func (l *Link) carry(near net.Conn) {
	defer func() { _ = near.Close() }()
	_, epoch := l.state()
	ctx, cancel := context.WithCancel(epoch)
	defer cancel()
	far, err := new(net.Dialer).DialContext(ctx, "tcp", l.target)
	if err != nil {
		return
	}
	defer func() { _ = far.Close() }()
	go func() { l.pump(ctx, far, near); cancel() }()
	go func() { l.pump(ctx, near, far); cancel() }()
	<-ctx.Done()
}

func (l *Link) pump(ctx context.Context, to, from net.Conn) {
	buffer := make([]byte, 32<<10)
	for {
		n, readErr := from.Read(buffer)
		open, _ := l.state()
		select {
		case <-open:
		case <-ctx.Done():
		}
		if ctx.Err() != nil {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil || readErr != nil {
			return
		}
	}
}
