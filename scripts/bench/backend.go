package main

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/golang-jwt/jwt/v5"
	"github.com/jackc/pgx/v5"
	"github.com/redis/go-redis/v9"
	"golang.org/x/crypto/argon2"

	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/scripts/bench/internal/catalog"
)

// password is every user's.
const password = "correct-horse-battery"

const resourceFile = `<Resource v="1.0" %s>
  <Request method="GET" item="true"><Sql>%s</Sql></Request>
  <Request method="GET"><Sql>%s</Sql></Request>
  <Request method="POST"><Sql>%s</Sql></Request>
</Resource>`

// backend has the catalog as the resources "open" and "guarded", and users
// named user1, user2 and so on, who have those ids and the role reader.
type backend struct {
	name  string
	users int
	// tokens are Authorization headers, of users spread evenly over all.
	tokens []string
}

func (s *stack) newBackend(ctx context.Context, name string, users, tokens int) (*backend, error) {
	b := &backend{name: name, users: users}
	if _, err := s.admin.CreateBackend(ctx, name); err != nil {
		return nil, err
	}
	resource := func(auth string) []byte {
		return fmt.Appendf(nil, resourceFile, auth, fmt.Sprintf(catalog.SelectOne, "$id"), catalog.SelectPage, fmt.Sprintf(catalog.Insert, "$title"))
	}
	result, err := s.admin.Deploy(ctx, name, client.Deployment{Files: []client.File{
		{Name: "001_catalog.sql", Content: []byte(catalog.Schema)},
		{Name: "open.xml", Content: resource("")},
		{Name: "guarded.xml", Content: resource(`auth="reader"`)},
	}})
	if err != nil {
		return nil, err
	}
	if result.Refused() {
		return nil, fmt.Errorf("the deploy was refused: %v", result.Problems)
	}
	if err := pgx.BeginFunc(ctx, s.db, func(tx pgx.Tx) error { return b.seed(ctx, tx) }); err != nil {
		return nil, fmt.Errorf("seed %s: %w", name, err)
	}
	if err := sendOnce(ctx, s.node.addr, request{wire: get(b.path("guarded"), ""), status: http.StatusUnauthorized}); err != nil {
		return nil, fmt.Errorf("without credentials: %w", err)
	}
	return b, b.issueTokens(ctx, s.node, tokens)
}

func (b *backend) path(resource string) string { return "/" + b.name + "/v1.0/" + resource }

// seed writes past the triggers: no node knows any of these users yet.
func (b *backend) seed(ctx context.Context, tx pgx.Tx) error {

	if _, err := tx.CopyFrom(ctx, pgx.Identifier{b.name, "item"}, []string{"id", "title", "summary", "stock", "listed"},
		pgx.CopyFromSlice(len(items), func(i int) ([]any, error) {
			return []any{items[i].ID, items[i].Title, items[i].Summary, items[i].Stock, items[i].Listed}, nil
		})); err != nil {
		return err
	}
	_, err := tx.Exec(ctx, fmt.Sprintf(`
		set local session_replication_role = replica;
		set local search_path = %s;
		insert into usr (user_name, pass_word) select 'user' || n, '%s' from generate_series(1, %d) n;
		insert into usr_role (user_id, role_name) select user_id, 'reader' from usr;
		analyze item, usr, usr_role`, b.name, cheapHash(), b.users))
	return err
}

// cheapHash takes microseconds to check. It is for trials that do not measure hashing.
func cheapHash() string {
	salt, encode := []byte("portico benchmark"), base64.RawStdEncoding.EncodeToString
	return "$argon2id$v=19$m=8,t=1,p=1$" + encode(salt) + "$" + encode(argon2.IDKey([]byte(password), salt, 1, 8, 1, 32))
}

func userName(id int) string { return "user" + strconv.Itoa(id) }

func (b *backend) basic(count int) []string {
	headers := make([]string, count)
	for i := range headers {
		headers[i] = "Basic " + base64.StdEncoding.EncodeToString([]byte(userName(i+1)+":"+password))
	}
	return headers
}

// login is the token request of a user. got is given each token that names that user.
func (b *backend) login(user int, got func(token string)) request {
	form := "auth=bearer&userid=" + userName(user) + "&password=" + password
	return request{post("/"+b.name+"/", "", "application/x-www-form-urlencoded", form), http.StatusOK, func(body []byte) error {
		var answer struct{ Token string }
		if err := json.Unmarshal(body, &answer); err != nil {
			return err
		}
		var claims jwt.RegisteredClaims
		if _, _, err := jwt.NewParser().ParseUnverified(answer.Token, &claims); err != nil {
			return err
		}
		if claims.Subject != strconv.Itoa(user) {
			return fmt.Errorf("user %d was given a token of user %s", user, claims.Subject)
		}
		got(answer.Token)
		return nil
	}}
}

func (b *backend) issueTokens(ctx context.Context, node *process, count int) error {
	b.tokens = make([]string, count)
	logins := load{server: node, connections: min(count, 50)} // which divides every count
	for i := range count {
		user := 1 + i*max(1, b.users/count)%b.users
		logins.requests = append(logins.requests, b.login(user, func(token string) { b.tokens[i] = "Bearer " + token }))
	}
	_, err := logins.run(ctx, logins.once(5*patience))
	if err == nil && slices.Contains(b.tokens, "") {
		err = fmt.Errorf("%d tokens were not issued in time", count)
	}
	return err
}

// revokeTokens gives the backend that many revoked tokens. All but one are only
// records; revoking the last, a real one, has the token service copy them to Redis.
func (s *stack) revokeTokens(ctx context.Context, b *backend, count int) error {
	var id, token string
	if err := s.db.QueryRow(ctx, `select id from portico_identity.backend where name = $1`, b.name).Scan(&id); err != nil {
		return err
	}
	if _, err := s.db.Exec(ctx, `
		insert into portico_token.token (jti, backend_id, login, subject, roles, issued_at, expires_at, revoked)
		select gen_random_uuid(), $1, 'user' || n, n::text, '{reader}', now(), now() + interval '1 day', true
		from generate_series(2, $2::int) n`, id, count); err != nil {
		return err
	}
	if err := sendOnce(ctx, s.node.addr, b.login(b.users, func(issued string) { token = issued })); err != nil {
		return err
	}
	if _, err := s.admin.RevokeTokens(ctx, b.name, client.TokenFilter{User: userName(b.users)}); err != nil {
		return err
	}
	list := redis.NewClient(&redis.Options{Addr: s.redis.addr})
	defer func() { _ = list.Close() }()
	return await(ctx, func(ctx context.Context) error {
		if err := sendOnce(ctx, s.node.addr, request{wire: get(b.path("guarded"), "Bearer "+token), status: http.StatusUnauthorized}); err != nil {
			return fmt.Errorf("with a revoked token: %w", err)
		}
		held, err := list.ZCount(ctx, "portico:revoked:{"+id+"}", "0", "+inf").Result()
		if err == nil && held != int64(count) {
			err = fmt.Errorf("the list in Redis has %d of %d revoked tokens", held, count)
		}
		return err
	})
}
