package httpserve

import (
	"net/http"
	"net/netip"
	"testing"
)

var trusted = Proxies{netip.MustParsePrefix("10.0.0.0/8"), netip.MustParsePrefix("fe80::/10")}

func clientOf(peer string, forwardedFor ...string) string {
	return trusted.Client(&http.Request{RemoteAddr: peer, Header: http.Header{"X-Forwarded-For": forwardedFor}}).String()
}

func TestClient(t *testing.T) {
	for _, row := range []struct {
		peer         string
		forwardedFor []string
		want         string
	}{
		{"192.0.2.1:1", []string{"198.51.100.1"}, "192.0.2.1"},
		{"10.0.0.1:1", nil, "10.0.0.1"},
		{"10.0.0.1:1", []string{"198.51.100.1, 192.0.2.1,10.0.0.2"}, "192.0.2.1"},
		{"10.0.0.1:1", []string{"198.51.100.1", "192.0.2.1", "10.0.0.2"}, "192.0.2.1"},
		{"10.0.0.1:1", []string{"198.51.100.1, unknown"}, "10.0.0.1"},
		{"10.0.0.1:1", []string{"10.0.0.3, 10.0.0.2"}, "10.0.0.3"},
		{"[::ffff:10.0.0.1]:1", []string{"192.0.2.1:5000"}, "192.0.2.1"},
		{"[fe80::1%eth0]:1", []string{"[2001:db8::1]:5000"}, "2001:db8::1"},
	} {
		if got := clientOf(row.peer, row.forwardedFor...); got != row.want {
			t.Errorf("%s with %q is %s, want %s", row.peer, row.forwardedFor, got, row.want)
		}
	}
}

func FuzzStrangerCannotChooseTheirAddress(f *testing.F) {
	for _, seed := range []string{"", "10.0.0.2", "198.51.100.1,", `"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, sent string) {
		for _, got := range []string{clientOf("192.0.2.1:1", sent), clientOf("10.0.0.1:1", sent+", 192.0.2.1"), clientOf("10.0.0.1:1", sent, "192.0.2.1")} {
			if got != "192.0.2.1" {
				t.Errorf("%q gave %s", sent, got)
			}
		}
	})
}
