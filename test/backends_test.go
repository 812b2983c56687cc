package test

import (
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// wantFailure runs a command that must exit with status 1 and say each of the parts.
func wantFailure(t *testing.T, command harness.Command, parts ...string) {
	t.Helper()
	result := command.Try(t)
	if result.Status != 1 {
		t.Errorf("want exit status 1: %v", result)
	}
	harness.WantText(t, result.Stderr, parts...)
}

// scalar returns the one value that a superuser's query gives.
func scalar[T any](t *testing.T, cluster *harness.Cluster, backend, query string, args ...any) (value T) {
	t.Helper()
	conn := cluster.Connect(t, backend)
	defer conn.Close(t.Context())
	harness.Must(t, conn.QueryRow(t.Context(), query, args...).Scan(&value))
	return value
}

func TestBackendNames(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	for name, reason := range map[string]string{
		"Movie": "lower-case", "a.b": "lower-case", `a"; drop`: "lower-case", strings.Repeat("a", 41): "1 to 40",
		"public": "reserved", "pg_x": "reserved", "portico_token": "reserved", b.Name: "already",
	} {
		wantFailure(t, b.Command("backend", "create", name), reason)
	}
	// A word of SQL, with a hyphen for good measure.
	for _, name := range []string{"select", "my-app"} {
		odd := b.Backend(t, name)
		odd.Run("backend", "create", name)
		odd.Deploy(whoamiFor("baz"))
		odd.AddUser("foo", "bar", "baz")
		odd.Want(whoami, harness.Basic("foo", "bar"), 200)
	}
}

func TestCreationThatWasCutOffCompletes(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b := cluster.NewBackend(t)
	// What there is after the first of a creation's two transactions.
	_, err := cluster.Connect(t, b.Name).Exec(t.Context(),
		`drop table usr_role, usr, mtg_config; update portico_identity.backend set state = 'creating' where name = '`+b.Name+`'`)
	harness.Must(t, err)

	if strings.Contains(b.Run("backend", "list", "--json"), `"`+b.Name+`"`) {
		t.Error("a backend that is half made is listed")
	}
	b.Run("backend", "create", b.Name)
	harness.WantText(t, b.Run("config", "get", b.Name, "basic_query"), basicQuery)
	harness.WantText(t, b.Run("user", "add", b.Name, "foo", "--password", "bar"), "id 1")
}

func TestDeletingAsksFirst(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	wantFailure(t, b.Command("user", "delete", b.Name, "foo"), "--yes")
	remove := b.Command("backend", "delete", b.Name)
	remove.Stdin = "n\n"
	wantFailure(t, remove, "nothing was deleted")
	b.Want(whoami, harness.Basic("foo", "bar"), 200)
	remove.Stdin = "y\n"
	remove.Run(t)
	b.Want(whoami, harness.Basic("foo", "bar"), 404)
}

func TestWrongUsageIsStatusTwo(t *testing.T) {
	t.Parallel()
	b := harness.Shared(t).NewBackend(t)
	for _, command := range []harness.Command{
		{}, {Args: []string{"nonsense"}}, {Args: []string{"serve", "token"}},
		b.Command("role", "grant", b.Name), b.Command("token", "revoke", b.Name), b.Command("sql", b.Name, "-c", "x", "-f", "y"),
		b.Command("api-key", "create", "--backend", ""),
	} {
		if result := command.Try(t); result.Status != 2 || result.Stdout != "" {
			t.Errorf("want status 2 and nothing on standard output: %v", result)
		}
	}
}
