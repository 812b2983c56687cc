package test

import (
	"path/filepath"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func TestNotesExample(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	b.Run("deploy", b.Name, filepath.Join(harness.Root(t), "examples", "notes"))
	call := func(method, path, auth, fields string, status int) harness.Response {
		t.Helper()
		return harness.Request{Method: method, URL: b.URL(0, "/v1.0/"+path), Auth: auth, Form: form(t, fields)}.Want(t, status)
	}
	call("POST", "signup", "", "user=ada&password=long-enough&role=admin&role_name=admin", 201)
	call("POST", "signup", "", "user=bob&password=long-enough", 201)
	call("POST", "signup", "", "user=ada&password=another-one", 409)
	ada, bob := harness.Basic("ada", "long-enough"), harness.Bearer(b.Token("bob", "long-enough"))
	call("GET", "member", ada, "", 403)

	call("POST", "note", bob, "body=mine", 201)
	wantBody(t, call("GET", "note", ada, "", 200), `{"notes":[]}`)
	call("DELETE", "note/1", ada, "", 404)

	b.Run("role", "grant", b.Name, "ada", "admin")
	wantBody(t, call("GET", "member", ada, "", 200), `{"members":[{"id":1,"name":"ada","notes":0},{"id":2,"name":"bob","notes":1}]}`)
	b.Want("/v1.0/note", bob, 200)
	call("DELETE", "member/2", ada, "", 204)
	b.Want("/v1.0/note", bob, 401)
}
