//go:build corpus

package dialect_test

import (
	"maps"
	"path/filepath"
	"slices"
	"testing"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestCorpusCompiles(t *testing.T) {
	reasons, counts := slices.Sorted(maps.Values(refusals)), map[string]int{}
	for _, file := range testenv.Corpus(t, "*/*.xml") {
		resource, problems := compileFile(t, file)
		folder := filepath.Base(filepath.Dir(file))
		if resource != nil {
			counts[folder+": accepted"]++
			continue
		}
		reason := slices.IndexFunc(reasons, func(reason string) bool { return refusedFor(problems, reason) })
		if reason < 0 || folder != "files" {
			t.Errorf("refused: %v", problems)
			continue
		}
		counts[folder+": "+reasons[reason]]++
	}
	t.Log(counts)
}
