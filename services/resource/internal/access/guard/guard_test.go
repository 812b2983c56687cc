package guard

import (
	"context"
	"encoding/base64"
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/clock"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/ratelimit/throttle"
	"github.com/portico-api/portico/internal/redisclient"
	"github.com/portico-api/portico/internal/settings"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/services/resource/internal/catalog"
)

var (
	testBackend    = &catalog.Backend{ID: strings.Repeat("0", 24), Settings: settings.Stored{"recheck_after": "1d"}.Values()}
	quiet, guesser = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	knownBasic     = []string{"Basic " + base64.StdEncoding.EncodeToString([]byte("foo:bar"))}
	knownBearer    = []string{"Bearer " + strings.Repeat("x", 400)}
)

// knowingGuard has cached knownBasic and knownBearer. No service answers it, so a miss is an error.
func knowingGuard(tb testing.TB) *Guard {
	log := zap.NewNop()
	conn, err := bus.Connect(tb.Context(), testenv.NATS(tb), "test", log)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(conn.Close)
	redis, err := redisclient.Open(testenv.Redis(tb), nil)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = redis.Close() })
	g := New(conn, feed.NewFollower(conn, log), throttle.New(throttle.InRedis(redis, log), log), clock.From(tb.Context()))
	tb.Cleanup(g.Close)
	for _, header := range [][]string{knownBasic, knownBearer} {
		credentials, _ := Parse(header)
		q := lookup{key: g.digest(testBackend.ID, credentials), history: g.histories.of(testBackend.ID)}
		g.remember(q, contract.Authentication{Roles: []string{"Baz", "editor"}}, contract.BackendAt{}, time.Now())
	}
	_ = g.Try(tb.Context(), testBackend, guesser, "someone", func(context.Context, contract.BackendAt) error { return fault.Unauthenticated })
	return g
}

// admit is what a guarded request does.
func admit(ctx context.Context, g *Guard, header []string, from netip.Addr) error {
	credentials, err := Parse(header)
	if err != nil {
		return err
	}
	caller, err := g.Identify(ctx, testBackend, credentials, from)
	if err == nil && !caller.Roles.Has("baz") {
		err = contract.ErrForbidden
	}
	return err
}

func TestKnownCallerAllocatesNothing(t *testing.T) {
	g, ctx := knowingGuard(t), t.Context()
	for _, header := range [][]string{knownBasic, knownBearer} {
		if allocations := testing.AllocsPerRun(1000, func() {
			if err := admit(ctx, g, header, quiet); err != nil {
				t.Fatal(err)
			}
		}); allocations > 0 {
			t.Errorf("%.6s: %v allocations", header[0], allocations)
		}
	}
}

func TestCacheGivesNoAnswerWhileGuessesAreChecked(t *testing.T) {
	g := knowingGuard(t)
	checking, wrong := make(chan struct{}), make(chan struct{})
	for range testBackend.Settings.LoginFailuresPerUser {
		go func() {
			_ = g.Try(t.Context(), testBackend, guesser, "foo", func(context.Context, contract.BackendAt) error {
				checking <- struct{}{}
				<-wrong
				return fault.Unauthenticated
			})
		}()
		<-checking
	}
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	if err := admit(impatient, g, knownBasic, guesser); !errors.Is(err, fault.Unavailable) {
		t.Errorf("the right password, among the guesses: %v", err)
	}
	close(wrong)
	if err := admit(t.Context(), g, knownBasic, guesser); !errors.Is(err, fault.Throttled) {
		t.Errorf("the right password, after the guesses: %v", err)
	}
	if err := admit(t.Context(), g, knownBasic, quiet); err != nil {
		t.Errorf("the right password, from elsewhere: %v", err)
	}
}

func BenchmarkKnownCaller(b *testing.B) {
	g := knowingGuard(b)
	for _, row := range []struct {
		name   string
		header []string
		from   netip.Addr
	}{
		{"Basic", knownBasic, quiet},
		{"Bearer", knownBearer, quiet},
		{"BasicFromAnAddressWithFailures", knownBasic, guesser},
	} {
		b.Run(row.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := admit(b.Context(), g, row.header, row.from); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
