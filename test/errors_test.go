package test

import (
	"errors"
	"net/url"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/client"
)

func TestErrorsCarryTheirCodes(t *testing.T) {
	t.Parallel()
	in := harness.Shared(t).Installation
	b, suspended := guardedBackend(t, in), guardedBackend(t, in)
	b.AddUser("other", "secret", "qux")
	revoked, outdated, foreign := b.Token("foo", "bar"), b.Token("other", "secret"), suspended.Token("foo", "bar")
	b.Run("token", "revoke", b.Name, "--user", "foo")
	b.Run("user", "passwd", b.Name, "other", "--password", "new")
	b.Run("backend", "suspend", suspended.Name)
	b.Set("token_ttl", "1s")
	expiring := harness.Bearer(b.Token("foo", "bar"))
	b.Await(whoami, expiring, 401)

	get := func(auth string) harness.Request { return harness.Request{URL: b.URL(0, whoami), Auth: auth} }
	grant := func(form url.Values) harness.Request {
		return harness.Request{URL: b.URL(0, "/oauth/token"), Form: form}
	}
	for _, c := range []struct {
		request harness.Request
		status  int
		code    string
	}{
		{get(""), 401, "credentials_missing"},
		{get("Basic !"), 401, "credentials_malformed"},
		{get(harness.Basic("foo", "wrong")), 401, "credentials_wrong"},
		{get(harness.Bearer("junk")), 401, "token_invalid"},
		{get(harness.Bearer(foreign)), 401, "token_invalid"},
		{get(expiring), 401, "token_expired"},
		{get(harness.Bearer(revoked)), 401, "token_revoked"},
		{get(harness.Bearer(outdated)), 401, "token_revoked"},
		{get(harness.Basic("other", "new")), 403, "forbidden"},
		{harness.Request{URL: b.URL(0, "/v1.0/nothing")}, 404, "not_found"},
		{harness.Request{URL: suspended.URL(0, whoami)}, 503, "backend_suspended"},
		{grant(url.Values{"grant_type": {"password"}, "username": {"foo"}, "password": {"wrong"}}), 400, "credentials_wrong"},
		{grant(url.Values{"grant_type": {"refresh_token"}, "refresh_token": {"junk"}}), 400, "refresh_token_invalid"},
		{grant(url.Values{"grant_type": {"other"}}), 400, "invalid"},
		{harness.Request{URL: b.AdminURL + "/api/v1/backends"}, 401, "unauthenticated"},
	} {
		body := c.request.Want(t, c.status).Body
		if got := harness.Decode[struct{ Code string }](t, body).Code; got != c.code {
			t.Errorf("want the code %s: %s", c.code, body)
		}
	}

	admin, err := client.New(client.Config{URL: b.AdminURL, Key: b.AdminKey})
	harness.Must(t, err)
	_, err = admin.CreateBackend(t.Context(), b.Name)
	if refusal, ok := errors.AsType[*client.Error](err); !ok || refusal.Code != "conflict" {
		t.Errorf("a name that is taken: %#v", err)
	}
}
