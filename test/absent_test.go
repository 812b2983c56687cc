package test

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func TestRemovingWhatIsAbsentSaysSo(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	harness.WantText(t, b.Run("role", "revoke", b.Name, "foo", "admn"), "Nothing was revoked: foo does not hold admn")
	harness.WantText(t, b.Run("role", "delete", b.Name, "admn", "--yes"), "Nothing was deleted: nobody holds a role admn")
	harness.Request{Method: "DELETE", URL: b.AdminURL + "/api/v1/backends/" + b.Name + "/roles/admn", Auth: harness.Bearer(b.AdminKey)}.Want(t, 204)

	harness.WantText(t, b.Run("role", "revoke", b.Name, "foo", "BAZ"), "Revoked BAZ from foo")
	b.Run("role", "create", b.Name, "listed")
	b.Run("role", "grant", b.Name, "foo", "held")
	for _, role := range []string{"listed", "held"} {
		harness.WantText(t, b.Run("role", "delete", b.Name, role, "--yes"), "Deleted role "+role)
	}

	for _, args := range [][]string{
		{"user", "delete", b.Name, "typo", "--yes"}, {"resource", "delete", b.Name, "typo"}, {"property", "delete", b.Name, "typo"},
		{"api-key", "delete", "typo"}, {"account", "delete", "typo", "--yes"},
	} {
		wantFailure(t, b.Command(args...), " no ")
	}
}
