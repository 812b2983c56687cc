package platformdb

import (
	"crypto/tls"
	"errors"
	"net"
	"sync"
	"syscall"
)

// sockets is a service's open connections, by the server that each leads to.
// Closing a socket is the only way to end a query that a silent server has swallowed.
type sockets struct {
	mu      sync.Mutex
	started map[*socket]string
}

type socket struct {
	net.Conn
	owner *sockets
}

func (s *socket) Close() error {
	s.owner.mu.Lock()
	delete(s.owner.started, s)
	s.owner.mu.Unlock()
	return s.Conn.Close()
}

// SyscallConn implements syscall.Conn, as the connection inside does.
func (s *socket) SyscallConn() (syscall.RawConn, error) {
	if system, ok := s.Conn.(syscall.Conn); ok {
		return system.SyscallConn()
	}
	return nil, errors.ErrUnsupported
}

// add notes when the server behind conn started.
func (s *sockets) add(conn net.Conn, started string) {
	if encrypted, ok := conn.(*tls.Conn); ok {
		conn = encrypted.NetConn()
	}
	if own, ok := conn.(*socket); ok {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.started[own] = started
	}
}

// keepOnly closes the connections to every other server. With "", it closes all.
func (s *sockets) keepOnly(started string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for socket, its := range s.started {
		if its != started {
			delete(s.started, socket)
			_ = socket.Conn.Close() // its user sees the error
		}
	}
}
