package guard

import (
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/feed"
)

// The history forgets, but never in a caller's favour, and never what is recent.
func TestHistoryAgainstOneThatForgetsNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h, last, filler := new(history), map[string]int64{}, 0
		key := rapid.SampledFrom([]string{"a", "b", "c"})
		keysBefore := []int{0}
		for seq := int64(1); seq <= 12; seq++ {
			change := feed.Change{Seq: seq, Keys: []string{key.Draw(t, "changed")}}
			last[change.Keys[0]] = seq
			for range rapid.SampledFrom([]int{0, 0, 1, generationSize}).Draw(t, "others") {
				filler++
				change.Keys = append(change.Keys, strconv.Itoa(filler))
			}
			h.record(change)
			keysBefore = append(keysBefore, keysBefore[seq-1]+len(change.Keys))

			asked, since := key.Draw(t, "asked"), rapid.Int64Range(0, seq).Draw(t, "since")
			_, untouched := h.untouched(hashKeys([]string{asked}), since)
			if untouched && last[asked] > since {
				t.Fatalf("%s changed at %d, and passes as untouched since %d", asked, last[asked], since)
			}
			if recent := keysBefore[seq]-keysBefore[since] < generationSize; !untouched && last[asked] <= since && recent {
				t.Fatalf("%s is stale since %d, though it has not changed", asked, since)
			}
		}
	})
}
