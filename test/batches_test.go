package test

import (
	"fmt"
	"strconv"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// A node asks about callers that come together in one call.
func TestCallersWhoComeTogetherKeepTheirOwnAnswers(t *testing.T) {
	t.Parallel()
	const users = 42
	b := harness.Shared(t).NewBackend(t)
	b.Deploy(whoamiFor("baz"))
	b.SQL(fmt.Sprintf(`
		insert into usr (user_name, pass_word) select n, '%s' from generate_series(1, %d) n;
		insert into usr_role (user_id, role_name) select user_id, 'baz' from usr;
		create table faulty (user_id bigint);
		create function sound(id bigint) returns boolean language plpgsql as $$ begin
			perform pg_sleep(0.002);
			if id in (table faulty) then raise 'no'; end if;
			return true;
		end $$`, harness.CheapHash("bar"), users))
	b.Set("bearer_query", `select user_id, role_name from usr join usr_role using (user_id) where user_name = $user and pass_word = $pass and (select sound($user::bigint))`)

	tokens := make([]string, 1+users)
	for id := 1; id <= users; id++ {
		tokens[id] = b.Token(strconv.Itoa(id), "bar")
		switch id % 7 {
		case 1:
			tokens[id] += "x"
		case 2:
			b.Run("token", "revoke", b.Name, "--jti", harness.JTI(t, tokens[id]))
		}
	}
	b.SQL(`delete from usr_role where user_id % 7 = 3; update usr set pass_word = null where user_id % 7 = 4;
		insert into faulty select user_id from usr where user_id % 7 = 5`)
	statuses := [7]int{200, 401, 401, 403, 401, 503, 200}

	var callers sync.WaitGroup
	for id := 1; id <= users; id++ {
		for node := range b.Nodes {
			callers.Go(func() {
				response, err := harness.Request{URL: b.URL(node, whoami), Auth: harness.Bearer(tokens[id])}.Try(t.Context(), statuses[id%7])
				if err != nil || response.Status == 200 && response.Body != fmt.Sprintf(`{"uid":"%d"}`, id) {
					t.Errorf("user %d got %s: %v", id, response.Body, err)
				}
			})
		}
	}
	callers.Wait()
}

func TestAuthQueryFollowsItsTable(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := guardedBackend(t, cluster.Installation)
	b.Set("bearer_query", `select * from usr join usr_role using (user_id) where user_name = $user and pass_word = $pass`)
	for column := range 3 {
		for range 4 {
			b.Want(whoami, harness.Bearer(b.Token("foo", "bar")), 200)
		}
		// Behind Portico's back, so that only the prepared statement can notice.
		_, err := cluster.Connect(t, b.Name).Exec(t.Context(), fmt.Sprintf(`alter table usr add extra%d int`, column))
		harness.Must(t, err)
	}
}
