package test

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// tokenPair is an answer of /oauth/token.
type tokenPair struct {
	Access    string `json:"access_token"`
	Refresh   string `json:"refresh_token"`
	ExpiresIn int    `json:"expires_in"`
	Scope     string
}

func (p tokenPair) bearer() string { return harness.Bearer(p.Access) }

// formTo returns a POST of name and value pairs to the first node.
func formTo(b *harness.Backend, path string, pairs ...string) harness.Request {
	form := url.Values{}
	for ; len(pairs) > 0; pairs = pairs[2:] {
		form.Add(pairs[0], pairs[1])
	}
	return harness.Request{URL: b.URL(0, path), Form: form}
}

func passwordGrant(b *harness.Backend, user, password string, more ...string) harness.Request {
	return formTo(b, "/oauth/token", append(more, "grant_type", "password", "username", user, "password", password)...)
}

func refreshGrant(b *harness.Backend, token string, more ...string) harness.Request {
	return formTo(b, "/oauth/token", append(more, "grant_type", "refresh_token", "refresh_token", token)...)
}

func granted(t *testing.T, request harness.Request) tokenPair {
	t.Helper()
	response := request.Want(t, 200)
	harness.WantText(t, response.Header.Get("Cache-Control"), "no-store")
	return harness.Decode[tokenPair](t, response.Body)
}

func wantOAuthError(t *testing.T, request harness.Request, status int, code string) {
	t.Helper()
	response := request.Want(t, status)
	if got := harness.Decode[struct{ Error string }](t, response.Body).Error; got != code {
		t.Errorf("%v: error %q, want %q: %s", request.Form, got, code, response.Body)
	}
	if status == 401 && response.Header.Get("WWW-Authenticate") == "" {
		t.Errorf("%v: a 401 without WWW-Authenticate", request.Form)
	}
}

func wantScope(t *testing.T, pair tokenPair, want string) {
	t.Helper()
	if pair.Scope != want {
		t.Errorf("the scope is %q, want %q", pair.Scope, want)
	}
}

func TestOAuthLibraryWorksUnchanged(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	const secret = "p+ä:ss %41&"
	b.AddUser("a service", secret, "baz")

	for _, style := range []oauth2.AuthStyle{oauth2.AuthStyleInHeader, oauth2.AuthStyleInParams} {
		config := oauth2.Config{ClientID: "some-app", Endpoint: oauth2.Endpoint{TokenURL: b.URL(0, "/oauth/token"), AuthStyle: style}}
		first, err := config.PasswordCredentialsToken(t.Context(), "foo", "bar")
		harness.Must(t, err)
		if first.ExpiresIn != 3600 || first.Type() != "Bearer" {
			t.Errorf("a %s token for %d seconds", first.Type(), first.ExpiresIn)
		}
		first.Expiry = time.Now().Add(-time.Second)
		second, err := config.TokenSource(t.Context(), first).Token()
		harness.Must(t, err)
		if second.AccessToken == first.AccessToken || second.RefreshToken == first.RefreshToken {
			t.Error("the refresh gave no new tokens")
		}
		b.Want(whoami, harness.Bearer(second.AccessToken), 200)

		service := clientcredentials.Config{ClientID: "a service", ClientSecret: secret, TokenURL: config.Endpoint.TokenURL, AuthStyle: style}
		own, err := service.Token(t.Context())
		harness.Must(t, err)
		wantUID(t, harness.Request{URL: b.URL(1, whoami), Auth: harness.Bearer(own.AccessToken)}.Want(t, 200).Body, "2")
		if own.RefreshToken != "" {
			t.Error("a client got a refresh token")
		}
	}

	config := oauth2.Config{Endpoint: oauth2.Endpoint{TokenURL: b.URL(0, "/oauth/token"), AuthStyle: oauth2.AuthStyleInHeader}}
	_, err := config.PasswordCredentialsToken(t.Context(), "foo", "wrong")
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); !ok || refusal.ErrorCode != "invalid_grant" {
		t.Errorf("a wrong password gave %v", err)
	}

	// A client that proves its secret has the refresh token to itself.
	client := []string{"client_id", "a service", "client_secret", secret}
	pair := granted(t, passwordGrant(b, "foo", "bar", client...))
	wantOAuthError(t, refreshGrant(b, pair.Refresh, "client_id", "a service"), 401, "invalid_client")
	wantOAuthError(t, refreshGrant(b, pair.Refresh), 401, "invalid_client")
	wantOAuthError(t, refreshGrant(b, pair.Refresh, "client_id", "foo", "client_secret", "bar"), 400, "invalid_grant")
	granted(t, refreshGrant(b, pair.Refresh, client...))

	twoClients := passwordGrant(b, "foo", "bar", "client_id", "one")
	twoClients.Auth = harness.Basic("another", "")
	for _, row := range []struct {
		request harness.Request
		status  int
		code    string
	}{
		{formTo(b, "/oauth/token"), 400, "invalid_request"},
		{formTo(b, "/oauth/token", "grant_type", "implicit"), 400, "unsupported_grant_type"},
		{formTo(b, "/oauth/token", "grant_type", "password", "username", "foo"), 400, "invalid_request"},
		{formTo(b, "/oauth/token", "grant_type", "client_credentials", "client_id", "foo"), 401, "invalid_client"},
		{passwordGrant(b, "foo", "bar", "password", "again"), 400, "invalid_request"},
		{passwordGrant(b, "foo", "bar", "client_id", "foo", "client_secret", "wrong"), 401, "invalid_client"},
		{passwordGrant(b, "foo", "bar", "scope", "admin"), 400, "invalid_scope"},
		{passwordGrant(b, "foo", "bar", "scope", "baz %00"), 400, "invalid_scope"},
		{refreshGrant(b, pair.Access), 400, "invalid_grant"},
		{twoClients, 400, "invalid_request"},
		{harness.Request{URL: b.URL(0, "/oauth/token")}, 405, "invalid_request"},
	} {
		wantOAuthError(t, row.request, row.status, row.code)
	}
}

func TestClientNeedNotEncodeItsSecret(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	const id, secret = "ci+prod@example.com", "a+b%41/c="
	b.AddUser(id, secret, "baz")
	as := func(secret string, request harness.Request) harness.Request {
		request.Auth = harness.Basic(id, secret)
		return request
	}
	// The reading that fails is no failed login.
	b.Set("login_failures_per_user", "2")
	own := formTo(b, "/oauth/token", "grant_type", "client_credentials")
	granted(t, as(secret, own))
	pair := granted(t, as(secret, passwordGrant(b, "foo", "bar", "client_id", id)))
	pair = granted(t, as(secret, refreshGrant(b, pair.Refresh)))
	as(secret, formTo(b, "/oauth/revoke", "token", pair.Refresh)).Want(t, 200)

	// Both spellings of the id share one count.
	wantOAuthError(t, as("wrong+", own), 401, "invalid_client")
	formTo(b, "/oauth/token", "grant_type", "client_credentials", "client_id", id, "client_secret", "wrong").Want(t, 401)
	as(secret, own).Want(t, 429)
}

func TestFieldsOutsideAFormAreExplained(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	const body = `{"grant_type": "password", "token": "a=b&c"}`
	for _, path := range []string{"/oauth/token", "/oauth/revoke", "/oauth/introspect", "/", "/auth/password"} {
		for contentType, want := range map[string]string{
			"text/plain": "not as text/plain",
			"":           "not without a Content-Type",
		} {
			request := harness.Request{URL: b.URL(0, path), Body: body, Header: http.Header{"Content-Type": {contentType}}}
			harness.WantText(t, request.Want(t, 400).Body, want)
		}
		harness.WantText(t, formTo(b, path+"?grant_type=password&token=a&userid=foo").Want(t, 400).Body, "not in the URL")
	}
}

func TestRefreshCannotWidenItsScope(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	b.Run("role", "grant", b.Name, "foo", "editor")
	narrow, whole := granted(t, passwordGrant(b, "foo", "bar", "scope", "baz unheld")), granted(t, passwordGrant(b, "foo", "bar"))
	wantOAuthError(t, refreshGrant(b, narrow.Refresh, "scope", "baz editor"), 400, "invalid_scope")
	wantOAuthError(t, refreshGrant(b, whole.Refresh, "scope", "baz admin"), 400, "invalid_scope")

	// Repeating the first scope is no widening, whatever is left of it.
	b.Run("role", "revoke", b.Name, "foo", "editor")
	wantScope(t, granted(t, refreshGrant(b, narrow.Refresh, "scope", "BAZ unheld")), "baz")
	wantScope(t, granted(t, refreshGrant(b, whole.Refresh, "scope", whole.Scope)), "baz")
}

func TestRefresh(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b, other := guardedBackend(t, cluster.Installation), cluster.NewBackend(t)
	b.Set("refresh_grace", "5m")
	first, narrow := granted(t, passwordGrant(b, "foo", "bar")), granted(t, passwordGrant(b, "foo", "bar", "scope", "BAZ unheld"))
	b.Want(whoami, harness.Bearer(first.Refresh), 401)
	wantOAuthError(t, refreshGrant(other, first.Refresh), 400, "invalid_grant")
	other.Want("/auth/check", first.bearer(), 401)

	var stored string
	harness.Must(t, cluster.Connect(t, b.Name).QueryRow(t.Context(), `select string_agg(f::text, '') from portico_token.refresh_family f`).Scan(&stored))
	if strings.Contains(stored, first.Refresh[len(first.Refresh)-20:]) {
		t.Error("a refresh token is stored as it is")
	}

	// Several tabs at once all get the one successor, with today's roles.
	b.Run("role", "grant", b.Name, "foo", "chief editor")
	var tabs []<-chan harness.Response
	for i := range 6 {
		request := refreshGrant(b, first.Refresh)
		request.URL = b.URL(i%len(b.Nodes), "/oauth/token")
		tabs = append(tabs, send(t, request))
	}
	second := harness.Decode[tokenPair](t, (<-tabs[0]).Body)
	wantScope(t, second, "baz chief%20editor")
	for _, tab := range tabs[1:] {
		if response := <-tab; harness.Decode[tokenPair](t, response.Body).Refresh != second.Refresh {
			t.Errorf("one tab got %s, and another %s", second.Refresh, response.Body)
		}
	}

	// A scope narrows one access token, and never widens a login.
	third := granted(t, refreshGrant(b, second.Refresh, "scope", "chief%20editor"))
	b.Want(whoami, third.bearer(), 403)
	fourth := granted(t, refreshGrant(b, third.Refresh))
	wantScope(t, fourth, "baz chief%20editor")
	wantOAuthError(t, refreshGrant(b, narrow.Refresh, "scope", "chief%20editor"), 400, "invalid_scope")

	b.Set("refresh_grace", "0")
	b.Want(whoami, first.bearer(), 200)
	b.Want(whoami, fourth.bearer(), 200)
	wantOAuthError(t, refreshGrant(b, first.Refresh), 400, "invalid_grant")
	b.Want(whoami, first.bearer(), 401)
	b.Want(whoami, fourth.bearer(), 401)
	wantOAuthError(t, refreshGrant(b, fourth.Refresh), 400, "invalid_grant")

	// The user's other login is untouched, and the refusal above did not spend its token.
	narrow = granted(t, refreshGrant(b, narrow.Refresh))
	wantScope(t, narrow, "baz")
	b.Run("user", "passwd", b.Name, "foo", "--password", "bar")
	wantOAuthError(t, refreshGrant(b, narrow.Refresh), 400, "invalid_grant")

	b.Set("refresh_token_ttl", "1s")
	brief, key := granted(t, passwordGrant(b, "foo", "bar")), cluster.AdminKey
	harness.Eventually(t, func() error {
		if body := introspect(t, b, key, brief.Refresh); body != inactive {
			return fmt.Errorf("the token is still %s", body)
		}
		return nil
	})
	wantOAuthError(t, refreshGrant(b, brief.Refresh), 400, "invalid_grant")
}

const inactive = `{"active":false}`

func introspect(t *testing.T, b *harness.Backend, key, token string) string {
	t.Helper()
	request := formTo(b, "/oauth/introspect", "token", token)
	request.Auth = harness.Bearer(key)
	return strings.TrimSpace(request.Want(t, 200).Body)
}

func TestRevokeAndIntrospect(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b, other := guardedBackend(t, cluster.Installation), cluster.NewBackend(t)
	b.Run("role", "grant", b.Name, "foo", "editor")
	key := strings.TrimSpace(b.Run("api-key", "create", "--backend", b.Name))
	pair := granted(t, passwordGrant(b, "foo", "bar"))

	ask := formTo(b, "/oauth/introspect", "token", pair.Access)
	for _, ask.Auth = range []string{"", pair.bearer(), harness.Basic("foo", "bar"), harness.Bearer(strings.TrimSpace(b.Run("api-key", "create", "--backend", other.Name)))} {
		wantOAuthError(t, ask, 401, "invalid_client")
	}
	harness.WantText(t, ask.Want(t, 401).Header.Get("WWW-Authenticate"), "invalid_token")
	ask.Auth = harness.Basic("gateway", key)
	harness.WantText(t, ask.Want(t, 200).Body, `"active":true`, `"sub":"1"`, `"username":"foo"`, `"scope":"baz editor"`,
		`"iss":"`+harness.PublicURL+"/"+b.Name+`"`, harness.JTI(t, pair.Access))
	b.Run("role", "revoke", b.Name, "foo", "editor")
	for _, token := range []string{pair.Access, pair.Refresh} {
		harness.WantText(t, introspect(t, b, key, token), `"active":true`, `"scope":"baz"`)
	}

	wantEnded := func(tokens ...string) {
		t.Helper()
		for _, token := range tokens {
			b.Want(whoami, harness.Bearer(token), 401)
			if body := introspect(t, b, key, token); body != inactive {
				t.Errorf("an ended token is %s", body)
			}
		}
	}
	wantEnded("nonsense")
	for _, token := range []string{"nonsense", pair.Access, pair.Refresh} {
		formTo(other, "/oauth/revoke", "token", token).Want(t, 200)
	}
	b.Want(whoami, pair.bearer(), 200)
	formTo(b, "/oauth/revoke", "token", pair.Access, "token_type_hint", "refresh_token").Want(t, 200)
	wantEnded(pair.Access)

	pair = granted(t, refreshGrant(b, pair.Refresh))
	b.Want(whoami, pair.bearer(), 200)
	formTo(b, "/oauth/revoke", "token", pair.Refresh).Want(t, 200)
	wantEnded(pair.Access, pair.Refresh)

	pair, kept := granted(t, passwordGrant(b, "foo", "bar")), granted(t, passwordGrant(b, "foo", "bar"))
	b.Run("token", "revoke", b.Name, "--jti", harness.JTI(t, pair.Access))
	wantEnded(pair.Access, pair.Refresh)

	// The user is found by the refresh token alone, once the access token's record has gone.
	postgres := cluster.Connect(t, b.Name)
	var id string
	harness.Must(t, postgres.QueryRow(t.Context(), `select id from portico_identity.backend where name = $1`, b.Name).Scan(&id))
	_, err := postgres.Exec(t.Context(), `delete from portico_token.token where backend_id = $1`, id)
	harness.Must(t, err)
	audited := b.Run("audit", b.Name)
	harness.WantText(t, b.Run("token", "revoke", b.Name, "--user", "foo"), "1 token")
	if now := b.Run("audit", b.Name); strings.Count(now, "token.revoked") != strings.Count(audited, "token.revoked")+1 {
		t.Errorf("ending a refresh token left no entry:\n%s", now)
	}
	wantEnded(kept.Refresh)

	granted(t, passwordGrant(b, "foo", "bar"))
	wantNothingLeft(t, cluster, b, id)
}

func wantNothingLeft(t *testing.T, cluster *harness.Cluster, b *harness.Backend, id string) {
	t.Helper()
	redis := openRedis(t, cluster)
	if keys := redis.Keys(t.Context(), "portico:logins:*"+id+"*").Val(); len(keys) == 0 {
		t.Error("Redis has counted no failure")
	}
	b.Run("backend", "delete", b.Name, "--yes")
	var rows int
	harness.Must(t, cluster.Connect(t, "portico_token").QueryRow(t.Context(), `
		select count(*) from (select backend_id from token union all select backend_id from refresh_family
			union all select backend_id from signing_key) kept where backend_id = $1`, id).Scan(&rows))
	if rows != 0 {
		t.Errorf("%d rows outlive their backend", rows)
	}
	harness.Eventually(t, func() error {
		keys, err := redis.Keys(t.Context(), "portico:logins:*"+id+"*").Result()
		if len(keys) > 0 {
			return fmt.Errorf("Redis keeps %v", keys)
		}
		return err
	})
}

func changePassword(b *harness.Backend, user, old, next string) harness.Request {
	return formTo(b, "/auth/password", "userid", user, "password", old, "new_password", next)
}

func TestUsersChangeTheirPassword(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	foo, pair := logIn(b, "foo", "bar"), granted(t, passwordGrant(b, "foo", "bar"))

	wantFault(t, changePassword(b, "foo", "wrong", "new").Want(t, 401))
	for _, unfit := range []string{"", "a\x00b", strings.Repeat("x", 1025), "$2a$10$" + strings.Repeat("a", 53)} {
		wantFault(t, changePassword(b, "foo", "bar", unfit).Want(t, 400))
	}
	foo.want(b, 200)
	changePassword(b, "foo", "bar", "new").Want(t, 204)
	b.Want(whoami, foo.bearer, 401)
	harness.Request{URL: b.URL(1, whoami), Auth: foo.basic}.Want(t, 401)
	wantOAuthError(t, refreshGrant(b, pair.Refresh), 400, "invalid_grant")

	// Neither the login name nor the subject is in usr, and a twin has the same stored value.
	b.SQL(`insert into usr (user_name, pass_word) select 'twin', pass_word from usr;
		create table profile (user_id int, email text, handle text);
		insert into profile values (1, 'foo@example.com', 'f'), (2, 'twin@example.com', 't')`)
	b.Set("password_query", `select pass_word from usr join profile using (user_id) where email = $user`)
	b.Set("bearer_query", `select handle as sub, 'baz' as aud from usr join profile using (user_id) where email = $user and pass_word = $pass`)
	for _, user := range []string{"twin@example.com", "foo@example.com"} {
		changePassword(b, user, "new", "for "+user).Want(t, 204)
		pair = granted(t, refreshGrant(b, granted(t, passwordGrant(b, user, "for "+user)).Refresh))
		wantUID(t, harness.Request{URL: b.URL(2, whoami), Auth: pair.bearer()}.Want(t, 200).Body, user[:1])
	}

	// Passwords in the owner's own table: as typed, then through password_query.
	b.SQL(`create table member (name text, pw text); insert into member values ('foo', 'own')`)
	b.Set("password_query", "")
	b.Set("bearer_query", `select name as sub, 'baz' as aud from member where name = $user and pw = $pass`)
	if pair = granted(t, passwordGrant(b, "foo", "own")); pair.Refresh != "" {
		t.Error("a login as typed got a refresh token")
	}
	wantFault(t, changePassword(b, "foo", "own", "next").Want(t, 409))
	b.SQL(`update member set pw = (select pass_word from usr where user_id = 1)`)
	b.Set("password_query", `select pw from member where name = $user`)
	wantFault(t, changePassword(b, "foo", "for foo@example.com", "next").Want(t, 409))
	harness.WantText(t, b.SQL(`select 'same=' || (pw = pass_word) from member, usr where user_id = 1`), "same=true")
}
