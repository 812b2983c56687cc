package httpserve

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// Proxies is the networks whose X-Forwarded-For is believed.
type Proxies []netip.Prefix

// Client returns the address that a request comes from. Each proxy appends its
// own peer to X-Forwarded-For, so the header is read from the right, up to the
// first address that is no trusted proxy. What stands before it, a stranger wrote.
func (p Proxies) Client(r *http.Request) netip.Addr {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr) // always valid for TCP
	client := plain(peer.Addr())
	for _, hops := range slices.Backward(r.Header["X-Forwarded-For"]) {
		for hops != "" {
			if !p.contain(client) {
				return client
			}
			comma := strings.LastIndexByte(hops, ',')
			hop, ok := parseHop(strings.TrimSpace(hops[comma+1:]))
			if !ok {
				return client
			}
			client, hops = hop, hops[:max(comma, 0)]
		}
	}
	return client
}

func (p Proxies) contain(address netip.Addr) bool {
	return slices.ContainsFunc(p, func(network netip.Prefix) bool { return network.Contains(address) })
}

// parseHop takes an address with or without a port; some load balancers add one.
func parseHop(text string) (netip.Addr, bool) {
	if address, err := netip.ParseAddr(text); err == nil {
		return plain(address), true
	}
	withPort, err := netip.ParseAddrPort(text)
	return plain(withPort.Addr()), err == nil
}

func plain(address netip.Addr) netip.Addr { return address.Unmap().WithZone("") }
