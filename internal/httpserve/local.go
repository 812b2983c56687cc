package httpserve

import (
	"net"
	"net/netip"
	"strings"
)

// IsLocal reports whether a host, with or without a port, is this machine.
func IsLocal(host string) bool {
	if bare, _, err := net.SplitHostPort(host); err == nil {
		host = bare
	}
	address, _ := netip.ParseAddr(strings.Trim(host, "[]"))
	return host == "" || host == "localhost" || strings.HasPrefix(host, "/") || address.Unmap().IsLoopback()
}
