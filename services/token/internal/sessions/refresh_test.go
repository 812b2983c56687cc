package sessions

import (
	"bytes"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// The model: every token that was ever given out, and when each was spent.
func TestChainNeverForks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		grace := time.Duration(rapid.SampledFrom([]int{0, 10, 300}).Draw(t, "grace")) * time.Second
		now, given, spentAt := time.Unix(0, 0), []RefreshToken{newToken()}, []time.Time{}
		c := chain{Live: digest(given[0][:])}
		for range 60 {
			now = now.Add(time.Duration(rapid.IntRange(0, 6).Draw(t, "wait")) * time.Second)
			live := len(given) - 1
			i := live - rapid.OneOf(rapid.Just(0), rapid.IntRange(0, live)).Draw(t, "age")
			advanced, next, ok := c.redeem(given[i], now, grace)
			c = advanced
			if i == live {
				if !ok || next == given[i] || !bytes.Equal(next.Family(), given[0].Family()) {
					t.Fatal("the live token has no successor in its family")
				}
				given, spentAt = append(given, next), append(spentAt, now)
			} else if want := now.Sub(spentAt[i]) < grace && live-i <= maxSpent; ok != want || ok && next != given[live] {
				t.Fatalf("token %d of %d, spent %v ago: accepted %v, leads to the live one %v", i, live, now.Sub(spentAt[i]), ok, next == given[live])
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	text := newToken().Text()
	if _, ok := ParseRefreshToken(text); !ok {
		f.Fatal("a token does not parse")
	}
	for _, seed := range []string{text, text + "A", text[:len(text)-4] + "\n\n\n\n", prefix, ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if token, ok := ParseRefreshToken(text); ok && token.Text() != text {
			t.Errorf("%q is another spelling of %q", text, token.Text())
		}
	})
}
