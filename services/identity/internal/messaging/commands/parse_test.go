package commands

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/contract"
)

func TestParseNamesTheCause(t *testing.T) {
	for _, c := range []struct{ operation, message, id, reason string }{
		{"role.grant", "\ufeff" + `{"id":"1","backend":"movie","user":"foo","role":"a"}` + "\r\n", "1", ""},
		{"role.set", `{"id":"1","user":"foo","roles":[]}`, "1", ""},
		{"role.revoke", `{"id":"1","user":"foo","role":"a,b"}`, "1", ""},
		{"role.grant", ``, "", "one JSON object"},
		{"role.grant", `{"id":"1"} {}`, "", "one JSON object"},
		{"role.grant", "{\"id\":\"\xff\"}", "", "UTF-8"},
		{"role.grant", `[]`, "", "a command cannot be a JSON array"},
		{"role.grant", `null`, "", `needs an "id"`},
		{"role.grant", `{"id":7,"user":"foo","role":"a"}`, "", "id cannot be a JSON number"},
		{"role.grant", `{"id":"` + strings.Repeat("x", 129) + `"}`, "", "128 bytes"},
		{"role.grant", `{"usr":"foo","id":"1"}`, "1", `unknown field "usr"`},
		{"role.grant", `{"id":"1","role":"a"}`, "1", `"user"`},
		{"role.grant", `{"id":"1","user":"foo","role":"a,b"}`, "1", "role name"},
		{"role.grant", `{"id":"1","user":"foo","roles":["a"]}`, "1", `takes a "role"`},
		{"role.set", `{"id":"1","user":"foo","roles":null}`, "1", `takes "roles"`},
		{"role.set", `{"id":"1","user":"foo","roles":[null]}`, "1", "role name"},
		{"role.set", `{"id":"1","user":"foo","roles":[` + strings.Repeat(`"a",`, 100) + `"a"]}`, "1", "up to 100"},
	} {
		got, err := parse("movie", c.operation, []byte(c.message))
		if got.data.CommandID != c.id || (err == nil) != (c.reason == "") || err != nil && !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%s: id %q and %v, want id %q and %q", c.message, got.data.CommandID, err, c.id, c.reason)
		}
	}
}

func TestDigestGoesByMeaning(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		digest := func(user string, roles []string) string {
			message, _ := json.Marshal(body{ID: "1", User: user, Roles: roles})
			c, err := parse("movie", contract.OpSetRoles, message)
			if err != nil {
				t.Fatal(err)
			}
			return c.digest
		}
		roles := rapid.SliceOfN(rapid.StringMatching(`[a-c]{1,2}`), 1, 6).Draw(t, "roles")
		respelt := append(rapid.Permutation(roles).Draw(t, "order"), strings.ToUpper(roles[0]))
		if digest("foo", roles) != digest("foo", respelt) {
			t.Fatal("order, case or a repeated role made another command")
		}
		if digest("foo", roles) == digest("Foo", roles) || digest("foo", roles) == digest("foo", append(respelt, "d")) {
			t.Fatal("another user or role made the same command")
		}
	})
}

// An outcome that PostgreSQL cannot store would hold up its backend for good.
func FuzzOutcomeCanBeStored(f *testing.F) {
	for _, seed := range []string{
		`{"id":"1","user":"foo","role":"a"}`, `{"id":"1","user":"foo","roles":["\u0000"]}`, `{"\u0000":1}`,
		`{"id":"\ud800","user":"foo","role":"\u0000"}`, `{"id":"1","backend":"\u0000` + strings.Repeat("é", 300) + `"}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		for _, operation := range []string{contract.OpGrantRole, contract.OpRevokeRole, contract.OpSetRoles} {
			c, err := parse("movie", operation, message)
			o := outcome{Data: c.data}
			if err != nil {
				o = o.rejected(err.Error())
			}
			for _, text := range append([]string{o.Data.CommandID, o.Data.User, o.Data.Role, o.Data.Reason}, o.Data.Roles...) {
				if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
					t.Fatalf("the outcome holds %q", text)
				}
			}
		}
	})
}
