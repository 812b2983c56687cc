package passhash_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"go.uber.org/zap"
	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/format/passhash"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestTriggerAgreesOnTheForms(t *testing.T) {
	none := fstest.MapFS{"migrations/0001_none.sql": {Data: []byte("-- +goose Up\nselect 1;\n")}}
	db, err := platformdb.Open(t.Context(), testenv.Postgres(t), platformdb.Service{Name: "test", Migrations: none, Connections: 1}, zap.NewNop())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(db.Close)
	call := func(function, text string) (result string) {
		if err := db.Pool.QueryRow(t.Context(), `select coalesce(portico.`+function+`($1), '')`, text).Scan(&result); err != nil {
			t.Fatal(err)
		}
		return result
	}

	for hash := range passhash.ForeignHashes(t) {
		if want, _ := passhash.Recognize(hash); call("stored_password", hash) != want || call("stored_password", want) != want {
			t.Errorf("%s is not kept as %s", hash, want)
		}
	}
	for _, password := range []string{"$ecret$that-only-starts-like-a-hash", strings.Repeat("5f4dcc3b", 4), strings.Repeat("y", 71), strings.Repeat("y", 72)} {
		if h, err := passhash.Parse(call("stored_password", password)); err != nil || !h.Matches(password) || h.Matches(password+"y") {
			t.Errorf("%s is not stored as a password: %v", password, err)
		}
	}

	hashes := rapid.OneOf(rapid.StringMatching(passhash.Unmistakable.String()), rapid.StringMatching(passhash.BareASPNET.String()))
	rapid.Check(t, func(t *rapid.T) {
		for _, hash := range rapid.SliceOfN(hashes, 5, 5).Draw(t, "hashes") {
			at, extra := rapid.IntRange(0, len(hash)-1).Draw(t, "at"), rapid.SampledFrom([]string{"", " ", "\n", "$", "é", "A"}).Draw(t, "extra")
			for _, text := range []string{hash, hash + extra, hash[:at], hash[:at] + extra + hash[at+1:]} {
				want, ok := passhash.Recognize(text)
				if got := call("hash_in", text); ok && got != want || !ok && got != "" {
					t.Fatalf("in %q, SQL finds %q, and Go %q, %v", text, got, want, ok)
				}
			}
		}
	})
}
