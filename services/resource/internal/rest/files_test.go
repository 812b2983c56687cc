package rest_test

import (
	"context"
	"net/http"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

const (
	mebibyte  = 1 << 20
	transfers = 100
)

var pictures = harness.Files{
	"001.sql": `create table picture(id int primary key, bytes bytea, mime text, name text);
		insert into picture values (0, repeat('x', 7 << 20)::bytea)`,
	"picture.xml": `<Resource v="1">
		<Request method="PUT" item="true">
			<Param name="photo" type="file" required="true"/>
			<Sql when="$slow">select pg_sleep(60)</Sql>
			<Sql>insert into picture values ($id, $photo, $photo.type, $photo.name)</Sql>
		</Request>
		<Request method="GET" item="true">
			<Sql id="f">select bytes, mime, name from picture where id = $id</Sql>
			<File data="$[f][0].bytes" type="$[f][0].mime" name="$[f][0].name"/>
		</Request>
	</Resource>`,
}

func uploadOf(url, name, mediaType, content string) harness.Request {
	return harness.Request{
		Method: http.MethodPut, URL: url, Header: http.Header{"Content-Type": {"multipart/form-data; boundary=x"}},
		Body: "--x\r\nContent-Disposition: form-data; name=photo; filename=" + name + "\r\nContent-Type: " + mediaType + "\r\n\r\n" + content + "\r\n--x--\r\n",
	}
}

func TestAStoredPageIsNotShown(t *testing.T) {
	t.Parallel()
	b := stack.Shared(t).NewBackend(t)
	b.Deploy(pictures)
	const page = "<script>\x00\xff"
	url := b.URL(0, "/v1.0/picture/1")
	uploadOf(url, "a.html", "text/html", page).Want(t, http.StatusOK)
	got := harness.Request{URL: url}.Want(t, http.StatusOK)
	if h := got.Header; got.Body != page || h.Get("Content-Disposition") != "attachment; filename=a.html" ||
		h.Get("X-Content-Type-Options") != "nosniff" || !strings.Contains(h.Get("Content-Security-Policy"), "sandbox") {
		t.Errorf("got %+v", got)
	}
}

// TestStalledTransfersHoldBoundedMemory measures the process's heap, and so does not run in parallel.
func TestStalledTransfersHoldBoundedMemory(t *testing.T) {
	b := stack.Shared(t).NewBackend(t)
	b.Deploy(pictures)
	b.Set("query_timeout", "3s")
	for _, c := range []struct {
		name    string
		request harness.Request
		// most is well below what the transfers would hold if all were admitted.
		most int
	}{
		{"uploads that wait for the database", uploadOf(b.URL(0, "/v1.0/picture/1?slow=true"), "a.png", "image/png", strings.Repeat("\xff", 1_000_000)), 60},
		{"downloads that nobody reads", harness.Request{Method: http.MethodGet, URL: b.URL(0, "/v1.0/picture/0")}, 350},
	} {
		ctx, hangUp := context.WithCancel(t.Context())
		peak := peakHeap(func() { stall(ctx, c.request) }) / mebibyte
		hangUp()
		if t.Logf("%d %s held %d MiB", transfers, c.name, peak); peak > c.most {
			t.Errorf("want at most %d MiB", c.most)
		}
	}
	b.Set("query_timeout", "30s")
	url := b.URL(0, "/v1.0/picture/2")
	uploadOf(url, "a.png", "image/png", strings.Repeat("\xff", 1_000_000)).Want(t, http.StatusOK)
	if got := (harness.Request{URL: url}).Want(t, http.StatusOK); len(got.Body) != 1_000_000 {
		t.Errorf("after the stall, a file of 1,000,000 bytes came back with %d", len(got.Body))
	}
}

// stall sends the request many times at once, and reads none of the bodies before ctx ends.
func stall(ctx context.Context, r harness.Request) {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	var sent sync.WaitGroup
	for range transfers {
		sent.Go(func() {
			request, _ := http.NewRequestWithContext(ctx, r.Method, r.URL, strings.NewReader(r.Body))
			if r.Header != nil {
				request.Header = r.Header
			}
			// A server that refuses an upload may hang up before it is all sent.
			if response, err := client.Do(request); err == nil {
				context.AfterFunc(ctx, func() { _ = response.Body.Close() })
			}
		})
	}
	sent.Wait()
}

// peakHeap returns the most by which the live heap grows while fn runs.
func peakHeap(fn func()) (peak int) {
	live := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	before, done := live(), make(chan struct{})
	go func() {
		defer close(done)
		fn()
	}()
	for samples := time.Tick(200 * time.Millisecond); ; {
		select {
		case <-done:
			return max(peak, live()-before)
		case <-samples:
			peak = max(peak, live()-before)
		}
	}
}
