package dialect_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect"
)

// knownReasons are the true reasons for which files written for Metamug are refused.
var knownReasons = []string{"needs a JVM", "Metamug's console", "MySQL's", "opens a second time", "closes the <", "has no attribute"}

// TestRealFiles also reads Metamug's own files, where they lie beside the checkout.
func TestRealFiles(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.xml")
	corpus, _ := filepath.Glob("../../../shared/corpus/*/*.xml")
	if len(files) == 0 {
		t.Fatal("testdata is empty")
	}
	counts := map[string]int{}
	for _, file := range append(files, corpus...) {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		resource, problems := dialect.Compile(file, data)
		folder := filepath.Base(filepath.Dir(file))
		if resource != nil {
			counts[folder+": accepted"]++
			continue
		}
		reason := slices.IndexFunc(knownReasons, func(reason string) bool {
			return slices.ContainsFunc(problems, func(p dialect.Problem) bool { return !p.Warning && strings.Contains(p.Message, reason) })
		})
		if reason < 0 || folder != "files" {
			t.Errorf("refused: %v", problems)
			continue
		}
		counts[folder+": "+knownReasons[reason]]++
	}
	t.Log(counts)
}
