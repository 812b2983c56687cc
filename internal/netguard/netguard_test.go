package netguard

import (
	"net/netip"
	"strings"
	"testing"
)

func TestPermitted(t *testing.T) {
	allowed := []netip.Prefix{netip.MustParsePrefix("10.1.0.0/16"), netip.MustParsePrefix("fd00:1::/32")}
	for want, addresses := range map[bool]string{
		true: "1.2.3.4 172.32.0.1 ::ffff:1.2.3.4 2600::1 64:ff9b::102:304 10.1.2.3 ::ffff:10.1.2.3 fd00:1::1",
		false: `127.0.0.1 127.9.9.9 0.0.0.0 0.1.2.3 10.2.0.1 172.16.0.1 192.168.1.1 169.254.1.1 100.64.0.1 198.18.0.1 224.0.0.1
			255.255.255.255 :: ::1 ::ffff:127.0.0.1 ::127.0.0.1 fe80::1%eth0 fec0::1 fd00:2::1 ff02::1 64:ff9b::7f00:1 64:ff9b:1::1
			2002:7f00:1:: 2001::1 2001:db8::1%eth0`,
	} {
		for address := range strings.FieldsSeq(addresses) {
			if Permitted(netip.MustParseAddr(address), allowed) != want {
				t.Errorf("%s: want %v", address, want)
			}
		}
	}
}
