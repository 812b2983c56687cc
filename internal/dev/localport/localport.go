// Package localport reserves loopback TCP ports for servers that are started
// later, or stopped and started again.
//
// Asking the kernel for port 0 does not do: once that listener closes, any
// outgoing connection may take the number. So ports come from below the
// ephemeral range, and a reservation is a bound UDP socket of the same number,
// which other processes can see and which ends with its owner.
package localport

import (
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
	"syscall"
)

const (
	first    = 15000
	count    = 15000
	attempts = 200
)

var loopback = [4]byte{127, 0, 0, 1}

// Port is a TCP port on 127.0.0.1 that no other caller of Reserve is given.
type Port struct {
	Number int
	claim  *net.UDPConn
}

// Reserve finds a free port and holds it until Release.
func Reserve() (*Port, error) {
	var err error
	for range attempts {
		number := first + rand.IntN(count) //nolint:gosec // A port number is no secret.
		var claim *net.UDPConn
		if claim, err = net.ListenUDP("udp4", &net.UDPAddr{IP: loopback[:], Port: number}); err != nil {
			continue
		}
		if err = bindable(number); err == nil {
			return &Port{Number: number, claim: claim}, nil
		}
		_ = claim.Close()
	}
	return nil, fmt.Errorf("no free port from %d to %d: %w", first, first+count-1, err)
}

// Addr returns the port as host:port.
func (p *Port) Addr() string { return "127.0.0.1:" + strconv.Itoa(p.Number) }

// Release gives the port back.
func (p *Port) Release() { _ = p.claim.Close() }

// bindable binds without listening: a child forked at this moment holds a copy
// of the socket until it execs, and a listening copy would block the server.
func bindable(number int) error {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	fd, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0)
	if err != nil {
		return err
	}
	defer func() { _ = syscall.Close(fd) }()
	if err := syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1); err != nil {
		return err
	}
	return syscall.Bind(fd, &syscall.SockaddrInet4{Port: number, Addr: loopback})
}
