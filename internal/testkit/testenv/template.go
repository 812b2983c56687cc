package testenv

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/dev/localpg"
)

// templates holds the folder of a stopped cluster for each PATH, since PATH picks the version.
var templates struct {
	sync.Mutex
	dirs map[string]string
}

// copyOfTemplate returns a folder with a cluster that has the database portico.
// A copy costs a tenth of initdb.
func copyOfTemplate(ctx context.Context, tb testing.TB) string {
	tb.Helper()
	dir := Dir(tb)
	// cp keeps the owner, who is not the caller under root.
	if out, err := exec.CommandContext(ctx, "cp", "-Rp", template(ctx, tb)+"/.", dir).CombinedOutput(); err != nil { //nolint:gosec // The test's own folders.
		must(tb, fmt.Errorf("copy the template cluster: %w\n%s", err, out))
	}
	return dir
}

func template(ctx context.Context, tb testing.TB) string {
	tb.Helper()
	templates.Lock()
	defer templates.Unlock()
	path := os.Getenv("PATH")
	if dir, ok := templates.dirs[path]; ok {
		return dir
	}
	dir := Dir(tb)
	cluster, err := localpg.Open(ctx, localpg.Config{Dir: dir, Disposable: true})
	must(tb, err)
	_, err = cluster.Database(ctx, "portico")
	must(tb, errors.Join(err, cluster.Close()))
	if templates.dirs == nil {
		templates.dirs = map[string]string{}
	}
	templates.dirs[path] = dir
	return dir
}
