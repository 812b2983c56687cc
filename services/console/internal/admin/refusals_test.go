package admin

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"github.com/portico-api/portico/internal/fault"
)

func TestFloodOfWrongKeysLocksNoGoodKeyOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const flooder, neighbour, elsewhere = "[2001:db8::1]:1", "[2001:db8::2]:1", "192.0.2.1:1"
		refusals, checks := NewRefusalLimit(nil), int64(0)
		good := map[string]bool{"used here": true, "used elsewhere": true, "new": true}
		try := func(address, key string) error {
			r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)
			r.RemoteAddr = address
			return refusals.Try(r, key, func() error {
				if checks++; !good[key] {
					return fault.Unauthenticated
				}
				return nil
			})
		}
		want := func(address, key string, want error) {
			t.Helper()
			if err := try(address, key); !errors.Is(err, want) {
				t.Errorf("the key %q from %s: %v, want %v", key, address, err, want)
			}
		}
		want(neighbour, "used here", nil)
		want(elsewhere, "used elsewhere", nil)
		checks = 0
		for range 1000 {
			_ = try(flooder, "wrong")
		}
		if checks != 300 {
			t.Errorf("1,000 wrong keys cost %d checks", checks)
		}
		want(neighbour, "used here", nil)
		want(elsewhere, "new", nil)
		want(flooder, "used elsewhere", fault.Throttled)

		delete(good, "used here")
		want(neighbour, "used here", fault.Unauthenticated)
		want(neighbour, "used here", fault.Throttled)
		time.Sleep(time.Second)
		want(flooder, "new", nil)
	})
}
