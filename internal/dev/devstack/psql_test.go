package devstack_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dev/devstack"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestPSQLOpensABackendAsItsRole(t *testing.T) {
	t.Parallel()
	stack := start(t, devstack.Config{Dir: filepath.Join(testenv.Dir(t), "it's mine"), NATSURL: elsewhere, RedisURL: elsewhere})
	conn, err := pgx.Connect(t.Context(), stack.PostgresURL)
	check(t, err)
	defer func() { check(t, conn.Close(t.Context())) }()
	_, err = conn.Exec(t.Context(), `
		create schema portico_identity;
		create table portico_identity.backend as select '1' as id, 'my-shop' as name, 'ready' as state;
		create role portico_b_1; create schema "my-shop"; grant all on schema "my-shop" to portico_b_1`)
	check(t, err)
	for arguments, want := range map[string]string{
		` my-shop -XAt -c 'select current_user, current_schema'`: "portico_b_1|my-shop",
		` "other' or true --"`: "There is no backend",
		``:                     "usage:",
	} {
		if said, _ := exec.CommandContext(t.Context(), "sh", "-c", stack.PSQL+arguments).CombinedOutput(); !strings.Contains(string(said), want) {
			t.Errorf("psql%s: got %q, want %q", arguments, said, want)
		}
	}
}
