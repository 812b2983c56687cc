package dialect_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect"
)

// refusals are the true reasons for which files written for Metamug are refused,
// each under the name of its example in testdata/refused.
var refusals = map[string]string{
	"script.xml":     "needs a JVM",
	"datasource.xml": "Metamug's console",
	"backticks.xml":  "MySQL's",
	"reopened.xml":   "opens a second time",
	"mismatched.xml": "closes the <",
	"attribute.xml":  "has no attribute",
}

func compileFile(t *testing.T, file string) (*dialect.Resource, []dialect.Problem) {
	t.Helper()
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return dialect.Compile(file, data)
}

func refusedFor(problems []dialect.Problem, reason string) bool {
	return slices.ContainsFunc(problems, func(p dialect.Problem) bool { return !p.Warning && strings.Contains(p.Message, reason) })
}

func TestWholeFilesAreAccepted(t *testing.T) {
	const library = "../../test/testdata/library/"
	for _, file := range []string{"testdata/note.xml", library + "book.xml", library + "loan.xml", library + "reader.xml"} {
		if resource, problems := compileFile(t, file); resource == nil {
			t.Errorf("refused: %v", problems)
		}
	}
}

func TestWholeFilesAreRefusedForTheirTrueReason(t *testing.T) {
	for file, reason := range refusals {
		if resource, problems := compileFile(t, filepath.Join("testdata", "refused", file)); resource != nil || !refusedFor(problems, reason) {
			t.Errorf("%s: want %q in %v", file, reason, problems)
		}
	}
}
