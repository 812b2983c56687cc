package signin_test

import (
	"net/http"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

func TestMain(m *testing.M) { stack.Main(m) }

func TestLoginRoutesTakeJSON(t *testing.T) {
	b := stack.Shared(t).NewBackend(t)
	b.AddUser("foo", `b&r="é`, "baz")
	const password = `"password": "b&r=\"\u00e9"`
	for _, row := range []struct {
		name, path, contentType, body string
		status                        int
		has                           string
	}{
		{"Metamug's request", "/", "application/json", `{"auth": "bearer", "userid": "foo", ` + password + `}`, 200, `"token"`},
		{"curl -d, from a file with a mark", "/", "application/x-www-form-urlencoded", "\ufeff" + `{"auth": "bearer", "userid": "foo", ` + password + "}\r\n", 200, `"token"`},
		{"OAuth", "/oauth/token", "application/json; charset=utf-8", `{"grant_type": "password", "username": "foo", "scope": null, "other": [1], ` + password + `}`, 200, `"refresh_token"`},
		{"a wrong password", "/oauth/token", "application/json", `{"grant_type": "password", "username": "foo", "password": "x"}`, 400, "invalid_grant"},
		{"a revocation", "/oauth/revoke", "application/json", `{"token": "unknown"}`, 200, "{}"},
		{"a number", "/", "application/json", `{"auth": "bearer", "userid": "foo", "password": 123}`, 400, "must be a JSON string"},
		{"a field twice", "/", "application/json", `{"auth": "bearer", "userid": "x", "userid": "foo", ` + password + `}`, 400, "more than once"},
		{"an array", "/", "application/json", `[]`, 400, "not a JSON object"},
		{"only spaces", "/", "application/json", `  `, 400, "not a JSON object"},
		{"cut off", "/", "application/json", `{"auth": `, 400, "not a JSON object"},
		{"another type", "/", "text/plain", `{}`, 400, "not as text/plain"},
		{"a new password", "/auth/password", "application/json", `{"userid": "foo", "new_password": "next", ` + password + `}`, 204, ""},
	} {
		t.Run(row.name, func(t *testing.T) {
			request := harness.Request{URL: b.URL(0, row.path), Body: row.body, Header: http.Header{"Content-Type": {row.contentType}}}
			harness.WantText(t, request.Want(t, row.status).Body, row.has)
		})
	}
}
