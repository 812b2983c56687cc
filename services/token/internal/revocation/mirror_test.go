package revocation

import (
	"strconv"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/redisclient"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestMirror(t *testing.T) {
	client, err := redisclient.Open(testenv.Redis(t), nil)
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	must(err)
	m, ctx, now := mirror{client}, t.Context(), time.Now()
	defer m.client.Close()
	want := func(jti string, version int64, found bool) {
		t.Helper()
		gotVersion, gotFound, err := m.lookUp(ctx, "b", jti)
		if err != nil || gotVersion != version || gotFound[0] != found {
			t.Errorf("%s: got version %d, %v, %v; want %d, %v", jti, gotVersion, gotFound, err, version, found)
		}
	}
	const first, second = 1<<52 - 1, 1 << 52

	if extended, err := m.extend(ctx, "b", emptyVersion, first, []Entry{{"a", now}}); extended || err != nil {
		t.Errorf("a list that is missing was extended: %v", err)
	}
	want("a", 0, false)

	entries := []Entry{{"expired", now.Add(-time.Hour)}}
	for i := range 2*maxWrite + 1 {
		entries = append(entries, Entry{strconv.Itoa(i), now.Add(time.Hour)})
	}
	must(m.replace(ctx, "b", first, entries))
	want("2000", first, true)
	want("other", first, false)
	if ttl, err := client.Eval(ctx, `return {redis.call('TTL', KEYS[1])}`, []string{listKey("b")}); err != nil || ttl[0] != -1 {
		t.Errorf("the list has a TTL of %v, so a volatile policy would evict it (%v)", ttl, err)
	}

	for _, from := range []int64{first - 1, first} {
		extended, err := m.extend(ctx, "b", from, second, []Entry{{"new", now.Add(time.Hour)}})
		if err != nil || extended != (from == first) {
			t.Errorf("from version %d: extended is %v, %v", from, extended, err)
		}
	}
	must(m.trim(ctx, "b", now))
	want("new", second, true)
	want("expired", second, false)

	must(m.replace(ctx, "b", emptyVersion, nil))
	want("new", emptyVersion, false)
	must(m.remove(ctx, "b"))
	if keys, err := client.Eval(ctx, `return {redis.call('DBSIZE')}`, nil); err != nil || keys[0] > 0 {
		t.Errorf("%v keys are left behind (%v)", keys, err)
	}
}
