package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Corpus returns the files that match a pattern in $CORPUS, a folder of files
// that others wrote for Metamug. The test ends if there are none.
func Corpus(tb testing.TB, pattern string) []string {
	tb.Helper()
	dir := os.Getenv("CORPUS")
	files, err := filepath.Glob(filepath.Join(dir, pattern))
	must(tb, err)
	if dir == "" || len(files) == 0 {
		tb.Fatalf("testenv: CORPUS is %q, which has no %s: run `make test-corpus CORPUS=FOLDER`", dir, pattern)
	}
	return files
}
