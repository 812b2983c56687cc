package batch_test

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

// sharedBatches counts the batches of this process that had several reads.
func sharedBatches(t *testing.T) uint64 {
	t.Helper()
	families, err := prometheus.DefaultGatherer.Gather()
	harness.Must(t, err)
	for _, family := range families {
		if family.GetName() == "portico_batch_reads" {
			sizes := family.GetMetric()[0].GetHistogram()
			return sizes.GetSampleCount() - sizes.GetBucket()[0].GetCumulativeCount()
		}
	}
	t.Fatal("the metric is missing")
	return 0
}

// It is not parallel, so that the batches which it counts are its own.
func TestBatchedCallersGetTheirOwnResponses(t *testing.T) {
	s := stack.Shared(t)
	for _, mode := range []string{"own", "shared"} {
		var backends []*harness.Backend
		for range 2 {
			b := s.NewBackend(t)
			b.Set("connection_mode", mode)
			b.Deploy(harness.Files{
				"001.sql": `
					create table note as select n::text as owner, current_schema::text as home from generate_series(1, 2) n;
					alter table note enable row level security, force row level security;
					create policy own on note using (owner = portico.uid())`,
				"note.xml": `<Resource v="1" auth="member"><Request method="GET" item="true">
					<Sql id="note" single="true">select owner, home, 60 / $id::int as part from note where $id::int != 4</Sql>
					<Text id="again">$[note][0].owner</Text></Request></Resource>`,
			})
			b.AddUser("user1", "secret", "member")
			b.AddUser("user2", "secret", "member")
			backends = append(backends, b)
		}
		before := sharedBatches(t)
		harness.Eventually(t, func() error {
			var callers errgroup.Group
			for caller := range 32 {
				callers.Go(func() error { return readNotes(t.Context(), backends[caller%2], 1+caller/2%2, caller) })
			}
			harness.Must(t, callers.Wait())
			return unless(sharedBatches(t) >= before+10, "too few reads were batched in the mode "+mode)
		})
	}
}

func readNotes(ctx context.Context, b *harness.Backend, user, first int) error {
	for n := first; n < first+10; n++ {
		id := n % 20
		status, want := http.StatusOK, ""
		switch id {
		case 0:
			status = http.StatusBadRequest
		case 4:
			status = http.StatusNotFound
		default:
			want = fmt.Sprintf(`{"note":{"owner":"%d","home":"%s","part":%d},"again":"%[1]d"}`, user, b.Name, 60/id)
		}
		request := harness.Request{URL: b.URL(0, "/v1.0/note/"+strconv.Itoa(id)), Auth: harness.Basic("user"+strconv.Itoa(user), "secret")}
		got, err := request.Try(ctx, status)
		if err != nil {
			return err
		}
		if !strings.Contains(got.Body, want) {
			return fmt.Errorf("got %s, want %s", got.Body, want)
		}
	}
	return nil
}
