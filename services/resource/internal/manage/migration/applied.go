package migration

import (
	"slices"

	"github.com/portico-api/portico/pkg/client"
)

// Applied returns a backend's recorded migrations in the order in which they
// ran. It leaves out the Down files, which are recorded and never run.
func Applied(recorded []client.Migration) []client.Migration {
	p := &planner{names: map[string]bool{}}
	byName := map[string]client.Migration{}
	for _, m := range recorded {
		f := &file{Migration: Migration{Name: m.Name}}
		f.kind, f.version = classify(m.Name)
		p.files, p.names[m.Name], byName[m.Name] = append(p.files, f), true, m
	}
	p.classifyAsSet()
	sortFiles(p.files)
	applied := []client.Migration{}
	for _, f := range p.files {
		if f.kind != undo {
			applied = append(applied, byName[f.Name])
		}
	}
	// The migrations of one deploy have one time.
	slices.SortStableFunc(applied, func(x, y client.Migration) int { return x.AppliedAt.Compare(y.AppliedAt) })
	return applied
}
