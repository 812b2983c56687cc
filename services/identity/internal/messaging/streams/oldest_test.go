package streams

import (
	"slices"
	"testing"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestOldestSkipsAndRepeatsNothing(t *testing.T) {
	t.Parallel()
	r := connect(t, testenv.NATS(t))
	r.review()
	var want []uint64
	for _, backend := range "baaaaaaaaaaaaaaaaaaaabababbabbbbbbbbbbbbaaabbaaaaaab" {
		ack, err := r.send(string(backend), 1)
		must(t, err)
		if backend == 'a' {
			want = append(want, ack.Sequence)
		}
	}
	for _, limit := range []int{1, 2, 10, 22, len(want), 250} {
		messages, err := r.commands().Oldest(t.Context(), commandPrefix+"a.>", limit)
		must(t, err)
		var got []uint64
		for _, msg := range messages {
			got = append(got, msg.Sequence)
		}
		if !slices.Equal(got, want[:min(limit, len(want))]) {
			t.Errorf("the first %d of %v are %v", limit, want, got)
		}
	}
}
