package finding

import (
	"testing"

	"github.com/portico-api/portico/pkg/client"
)

func TestLimitKeepsProblems(t *testing.T) {
	warning, problem := Backends.Warning("Minor.", Fix{}), Backends.Problem("Major.", Fix{})
	got := Text(Limit([]client.Finding{warning, warning, warning, problem}, 2, "of backend movie")...)
	if want := "Major. Minor. 2 more findings of backend movie are not shown. Fix those that are shown, and check again."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
