package rehearsal

import (
	"context"
	"net/url"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func TestRollingReplacement(t *testing.T) {
	t.Parallel()
	c := startCluster(t, "production")
	b := c.addMovie()
	b.AddUser("visitor", "secret")
	basic, bearer := harness.Basic("foo", "bar"), harness.Bearer(b.Token("foo", "bar"))
	b.Want(guarded, "", 401)
	b.Want(guarded, bearer, 200)
	// Nodes must keep asking identity and token, or replacing those would prove nothing.
	b.Set("recheck_after", "100ms")

	admin := harness.Bearer(b.AdminKey)
	const role = "/api/v1/backends/movie/users/visitor/roles/baz"
	type step struct {
		port    string
		request harness.Request
		status  int
	}
	visit := harness.Request{URL: "/movie" + guarded, Auth: harness.Basic("visitor", "secret")}
	callers := map[string]struct {
		every time.Duration
		steps []step
	}{
		"Basic":  {10 * time.Millisecond, []step{{"public", harness.Request{URL: "/movie" + guarded, Auth: basic}, 200}}},
		"Bearer": {10 * time.Millisecond, []step{{"public", harness.Request{URL: "/movie" + guarded, Auth: bearer}, 200}}},
		"writes": {20 * time.Millisecond, []step{{"public", harness.Request{Method: "PUT", URL: "/movie" + guarded + "/1", Auth: bearer, Form: url.Values{"stars": {"4"}}}, 200}}},
		"logins": {500 * time.Millisecond, []step{{"public", harness.Request{URL: "/movie/", Form: b.TokenRequest(0, "foo", "bar").Form}, 200}}},
		"roles": {50 * time.Millisecond, []step{
			{"admin", harness.Request{Method: "PUT", URL: role, Auth: admin}, 204}, {"public", visit, 200},
			{"admin", harness.Request{Method: "DELETE", URL: role, Auth: admin}, 204}, {"public", visit, 403},
		}},
	}
	var load sync.WaitGroup
	defer load.Wait()
	loading, stop := context.WithCancel(t.Context())
	defer stop()
	for name, caller := range callers {
		load.Go(func() {
			sent := 0
			for pace := time.Tick(caller.every); loading.Err() == nil; sent++ {
				s := caller.steps[sent%len(caller.steps)]
				urls := c.endpoints(s.port)
				s.request.URL = urls[(sent+sent/len(caller.steps)/len(urls))%len(urls)] + s.request.URL
				if _, err := s.request.Try(t.Context(), s.status); err != nil {
					t.Errorf("%s, at %s: %v", name, time.Now().Format(time.StampMilli), err)
					return
				}
				<-pace
			}
			if t.Logf("%s: %d requests", name, sent); sent < len(caller.steps) {
				t.Errorf("%s made no load", name)
			}
		})
	}
	for _, old := range slices.Clone(c.pods) {
		c.replace(old)
	}
}
