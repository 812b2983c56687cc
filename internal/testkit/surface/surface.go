// Package surface makes every change to what programs are written against show in
// review. A line of surface.txt that has been released may not go or change.
package surface

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

// Update is the flag with which `make surface` rewrites the generated files.
var Update = flag.Bool("update", false, "rewrite surface.txt and the generated references")

// Check compares lines with the promised lines that start with one of the kinds.
func Check(t *testing.T, lines []string, kinds ...string) {
	t.Helper()
	file := filepath.Join(harness.Root(t), "cmd/portico/testdata/surface.txt")
	recorded, err := os.ReadFile(file) //nolint:gosec // A file of the repository.
	harness.Must(t, err)
	var promised, others []string
	for line := range strings.SplitSeq(strings.TrimSpace(string(recorded)), "\n") {
		if slices.ContainsFunc(kinds, func(kind string) bool { return strings.HasPrefix(line, kind+" ") }) {
			promised = append(promised, line)
		} else {
			others = append(others, line)
		}
	}
	if *Update {
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(others, lines))))
		harness.Must(t, os.WriteFile(file, []byte(strings.Join(all, "\n")+"\n"), 0o600))
		return
	}
	for _, line := range promised {
		if !slices.Contains(lines, line) {
			t.Errorf("gone, which breaks programs that use it: %s", line)
		}
	}
	for _, line := range lines {
		if !slices.Contains(promised, line) {
			t.Errorf("new; promise it with `make surface`: %s", line)
		}
	}
}
