package test

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/events"
)

// Hashes of "pässword", made by Django and by Python's hashlib.
const (
	djangoHash = "pbkdf2_sha256$1000$QTyQLAPdRPYjVYPnlooVSf$F57voX/5CmvRI+8yt4+bX2rFuxtpYVjgi297IANEih4="
	aspnetHash = "AQAAAAEAAAPoAAAAEO4+Ev30LmnJVG1yaELgLkQVNrOrEgfbWDUDV2g9HD0QKD0gMTO1LNHzKLXbQsw8ag=="
)

func TestUsersMoveIn(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	b.Deploy(whoamiFor("baz"))
	dir := harness.Files{
		"sql.csv": "email,password,roles\nsso,null,baz\nnet," + aspnetHash + ",\"{baz,qux}\"\n",
		// The example that Firebase publishes.
		"firebase.json": `{"users": [{"localId": "1", "email": "fire", "salt": "42xEC+ixf3L2lw==", "customAttributes": "{\"role\":\"baz\"}",
			"passwordHash": "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ=="}]}`,
		"hash_config": "base64_signer_key: jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==,\n" +
			"base64_salt_separator: Bw==,\nrounds: 8,\nmem_cost: 14,\n",
	}.Write(t)
	b.Run("user", "import", b.Name, filepath.Join(dir, "sql.csv"))
	b.Run("user", "import", b.Name, filepath.Join(dir, "firebase.json"), "--firebase-hash-config", filepath.Join(dir, "hash_config"))
	b.Run("backend", "repair", b.Name)

	copied := harness.Shared(t).NewBackend(t)
	b.Run("user", "export", b.Name, filepath.Join(dir, "all.csv"), "--hashes")
	harness.WantText(t, b.Run("user", "import", copied.Name, filepath.Join(dir, "all.csv")), "Added 3 users")
	copied.Token("net", "pässword")

	wantLogin(t, b, "sso", "null", 401)
	wantLogin(t, b, "net", aspnetHash, 401)
	wantLogin(t, b, "fire", "user1password", 200)
}

func TestImportedHashIsReplacedAndTokensLast(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := cluster.NewBackend(t)
	b.Deploy(whoamiFor("baz"))
	stored := func(user string) string {
		return scalar[string](t, cluster, b.Name, `select pass_word from usr where user_name = $1`, user)
	}
	b.SQL(`
		insert into usr (user_name, pass_word) values ('ada', '` + djangoHash + `'), ('twin', '` + djangoHash + `');
		insert into usr_role (user_id, role_name) select user_id, 'baz' from usr;
		alter table usr add constraint frozen check (pass_word like 'pbkdf2%')`)
	wantLogin(t, b, "ada", djangoHash, 401)
	// The constraint keeps the old hash in place, so this token is tied to it.
	early := "Bearer " + b.Token("ada", "pässword")
	b.SQL(`alter table usr drop constraint frozen`)

	var logins sync.WaitGroup
	tokens := make([]harness.Response, len(b.Nodes))
	for node := range tokens {
		logins.Go(func() { tokens[node] = b.TokenRequest(node, "ada", "pässword").Want(t, 200) })
	}
	logins.Wait()
	if !strings.HasPrefix(stored("ada"), "$argon2id$") || stored("twin") != djangoHash {
		t.Fatalf("ada has %s, and twin %s", stored("ada"), stored("twin"))
	}
	// A grant has every node check ada's tokens again.
	b.Run("role", "grant", b.Name, "ada", "more")
	b.Want(whoami, early, 200)
	for _, response := range tokens {
		b.Want(whoami, "Bearer "+harness.Decode[struct{ Token string }](t, response.Body).Token, 200)
	}
	wantLogin(t, b, "ada", "pässword", 200)

	b.Run("user", "passwd", b.Name, "ada", "--password", "pässword")
	b.Want(whoami, early, 401)

	// An owner's own table is verified, and never written.
	b.SQL(`create table member as select 1 as id, text 'bo' as name, text '` + aspnetHash + `' as pw`)
	b.Set("password_query", `select pw from member where name = $user`)
	b.Set("basic_query", `select id, 'baz' from member where name = $user and pw = $pass`)
	wantLogin(t, b, "bo", aspnetHash, 401)
	wantLogin(t, b, "bo", "pässword", 200)
}

func TestRoleLimit(t *testing.T) {
	t.Parallel()
	cluster, ctx := harness.Shared(t), patiently(t)
	b := guardedBackend(t, cluster.Installation)
	commands := eventClient(t, cluster.NATS.URL, b.Name, "")
	b.SQL(`
		insert into usr (user_id, user_name) values (9, 'other');
		insert into usr_role (user_id, role_name) select 1, 'r' || n from generate_series(2, 1000) n;
		insert into usr_role (user_id, role_name) values (1, 'r2'), (9, 'extra')`)
	file := filepath.Join(harness.Files{"more.csv": "user,roles\nfoo,extra\n"}.Write(t), "more.csv")
	for _, args := range [][]string{
		{"role", "grant", b.Name, "foo", "extra"},
		{"sql", b.Name, "-c", `insert into usr_role (user_id, role_name) values (1, 'extra')`},
		{"sql", b.Name, "-c", `update usr_role set user_id = 1`},
		{"user", "import", b.Name, file, "--existing", "update", "--dry-run"},
	} {
		wantFailure(t, b.Command(args...), "1000 roles")
	}
	harness.WantText(t, fmt.Sprint(commands.Send(ctx, events.Grant("1", "foo", "extra"))), "1000 roles")
	wantLogin(t, b, "foo", "bar", 200)

	harness.Must(t, commands.Send(ctx, events.Set("2", "foo", "baz", "extra")))
	harness.WantText(t, b.Run("user", "export", b.Name), `foo,"baz,extra"`)
}

func TestWithdrawalFailsIfTheRowIsKept(t *testing.T) {
	t.Parallel()
	cluster, ctx := harness.Shared(t), patiently(t)
	b := guardedBackend(t, cluster.Installation)
	admin, commands := clientWith(t, cluster.Installation, cluster.AdminKey), eventClient(t, cluster.NATS.URL, b.Name, "")
	hash := harness.CheapHash("new")
	file := filepath.Join(harness.Files{"new.csv": "user,password\nfoo," + strconv.Quote(hash)}.Write(t), "new.csv")
	b.SQL(`create function keep() returns trigger language plpgsql as $$ begin return case when tg_op = 'UPDATE' then old end; end $$`)
	for keeper, sql := range map[string][2]string{
		"trigger": {`create trigger keep before update or delete on @ for each row execute function keep();`, `drop trigger keep on @;`},
		"rule": {
			`create rule d as on delete to @ do instead nothing; create rule u as on update to @ do instead nothing;`,
			`drop rule d on @; drop rule u on @;`,
		},
		"policy": {
			`alter table @ enable row level security, force row level security; create policy keep on @ for select using (true);`,
			`alter table @ disable row level security;`,
		},
	} {
		onBoth := func(sql string) {
			b.SQL(strings.ReplaceAll(sql, "@", "usr") + strings.ReplaceAll(sql, "@", "usr_role"))
		}
		onBoth(sql[0])
		for call, err := range map[string]error{
			"revoke":          admin.RevokeRole(ctx, b.Name, "foo", "baz"),
			"delete the role": admin.DeleteRole(ctx, b.Name, "baz"),
			"set a password":  admin.SetPassword(ctx, b.Name, "foo", hash),
			"delete the user": admin.DeleteUser(ctx, b.Name, "foo"),
			"revoke command":  commands.Send(ctx, events.Revoke(keeper+"1", "foo", "baz")),
			"set command":     commands.Send(ctx, events.Set(keeper+"2", "foo")),
		} {
			if !strings.Contains(fmt.Sprint(err), "policy") || !strings.Contains(fmt.Sprint(err), "kept the row") {
				t.Errorf("%s, against a %s: got %v", call, keeper, err)
			}
		}
		wantFailure(t, b.Command("user", "import", b.Name, file, "--existing", "update"), "kept the row")
		onBoth(sql[1])
	}
	wantLogin(t, b, "foo", "bar", 200)

	// What a trigger does in place of the deletion stands.
	b.SQL(`
		alter table usr_role add ended boolean default false;
		create function soft() returns trigger language plpgsql as $$ begin update usr_role set ended = true where id = old.id; return null; end $$;
		create trigger soft before delete on usr_role for each row execute function soft()`)
	b.Set("basic_query", basicQuery+" and not ended")
	wantFailure(t, b.Command("role", "revoke", b.Name, "foo", "baz"), "kept the row")
	b.Await(whoami, harness.Basic("foo", "bar"), 403)
}
