package identity_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

const wrong = "credentials_wrong"

func TestSpellingsOfBasic(t *testing.T) {
	t.Parallel()
	b := newBackend(t, stack.Shared(t))
	b.AddUser("jos\u00e9", "a:\u00f1:b", "BAZ")
	b.Check(t,
		harness.Case{Name: "scheme in any case", Path: whoami, Auth: "bASIC Zm9vOmJhcg==", Status: 200, Has: has(`"uid":"1"`)},
		harness.Case{Name: "no padding", Path: whoami, Auth: "Basic Zm9vOmJhcg", Status: 200},
		login("UTF-8", "jos\u00e9", "a:\u00f1:b", 200, ""),
		login("decomposed", "jose\u0301", "a:n\u0303:b", 200, ""),
		login("Latin-1", "jos\xe9", "a:\xf1:b", 200, ""),
		login("a name in another case", "FOO", "bar", 401, wrong),
	)
}

func TestPasswordsAtRest(t *testing.T) {
	t.Parallel()
	s := stack.Shared(t)
	b := newBackend(t, s)
	_, err := s.Admin(t).AddUser(t.Context(), b.Name, "typed", "bar")
	harness.Must(t, err)
	long, full := strings.Repeat("x", 72)+"tail", strings.Repeat("y", 72)
	b.SQL(`
		insert into usr(user_name, pass_word) values
			('plain', 'hunter2'), ('long', '` + long + `'), ('full', '` + full + `'), ('none', null),
			(U&'e\0301', U&'e\0301'), ('imported', crypt('kept', gen_salt('bf', 4)));
		insert into usr_role(user_id, role_name) select user_id, 'BAZ' from usr`)

	stored := func(user string) string { return b.SQL(`select pass_word from usr where user_name = '` + user + `'`) }
	for user, prefix := range map[string]string{
		"typed": "$argon2id$v=19$m=19456,t=2,", "plain": "$2a$10$", "long": "$sha256-bcrypt$2a$10$", "imported": "$2a$04$",
	} {
		if got := stored(user); !strings.HasPrefix(got, prefix) {
			t.Errorf("%s's password is stored as %s, want %s…", user, got, prefix)
		}
	}
	b.Check(t,
		login("set through the API", "typed", "bar", 200, ""),
		login("set through SQL", "plain", "hunter2", 200, ""),
		login("longer than bcrypt reads", "long", long, 200, ""),
		login("as long as bcrypt reads", "full", full, 200, ""),
		login("stored decomposed", "\u00e9", "\u00e9", 200, ""),
		login("stored as a hash", "imported", "kept", 200, ""),
		login("more after a long password", "long", long+"s", 401, wrong),
		login("more after 72 bytes", "full", full+"y", 401, wrong),
		login("no password", "none", "x", 401, wrong),
		login("the hash itself", "plain", stored("plain"), 401, wrong),
	)
	// With no password_query, $pass is what was typed.
	b.Set("password_query", "")
	b.Check(t, login("the hash itself, without a password query", "typed", stored("typed"), 401, wrong))
}

func TestRightPasswordWithoutARole(t *testing.T) {
	t.Parallel()
	b := newBackend(t, stack.Shared(t))
	b.AddUser("new", "secret")
	b.Check(t,
		login("Basic", "new", "secret", 403, "forbidden"),
		harness.Case{Name: "a token", Path: "/", Form: url.Values{"auth": {"bearer"}, "userid": {"new"}, "password": {"secret"}}, Status: 403, Code: "forbidden"},
	)
	b.Grant("new", "baz")
	b.Check(t, login("after a grant", "new", "secret", 200, ""))
}

func TestExpiry(t *testing.T) {
	t.Parallel()
	s := stack.Start(t, stack.Config{Resources: 2})
	b := newBackend(t, s)
	b.Set("recheck_after", "1d")
	b.Set("token_ttl", "1h")
	b.Set("basic_query", `select user_id as sub, 'baz' as aud, now() + interval '1 hour' as exp from usr where user_name = $user and pass_word = $pass`)
	token := harness.Bearer(b.Token("foo", "bar"))
	for _, wait := range []time.Duration{0, 50 * time.Minute} {
		s.Clock.Advance(wait)
		b.Check(t, harness.Case{Name: "a token in time", Path: whoami, Auth: token, Status: 200}, login("Basic in time", "foo", "bar", 200, ""))
	}
	s.Clock.Advance(11 * time.Minute)
	b.Check(t,
		harness.Case{Name: "a cached token", Path: whoami, Auth: token, Status: 401, Code: "token_expired"},
		login("cached Basic", "foo", "bar", 401, "credentials_expired"),
	)
}
