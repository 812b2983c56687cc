package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/portico-api/portico/pkg/client"
)

// anyBackend stands for the backend's name in a line that is about several.
const anyBackend = "{backend}"

var nameLike = regexp.MustCompile(`[\w-]+`)

// group is the targets that have something in common.
type group[Key comparable] struct {
	key     Key
	targets []*target
}

// groupBy keeps the order in which the keys first appear.
func groupBy[Key comparable](targets []*target, keys func(*target) []Key) []*group[Key] {
	var groups []*group[Key]
	byKey := map[Key]*group[Key]{}
	for _, t := range targets {
		for _, key := range keys(t) {
			g := byKey[key]
			if g == nil {
				g = &group[Key]{key: key}
				byKey[key], groups = g, append(groups, g)
			}
			if len(g.targets) == 0 || g.targets[len(g.targets)-1] != t {
				g.targets = append(g.targets, t)
			}
		}
	}
	return groups
}

func (g *group[Key]) String() string {
	return count(len(g.targets), "backend") + ": " + someNames(g.targets)
}

func someNames(targets []*target) string {
	const most = 5
	var names []string
	for _, t := range targets[:min(len(targets), most)] {
		names = append(names, t.Backend)
	}
	if len(targets) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(targets)-most)
	}
	return strings.Join(names, ", ")
}

// unnamed takes the backend's name out of text, so that equal causes read the same.
func (t *target) unnamed(text string) string {
	return nameLike.ReplaceAllStringFunc(text, func(word string) string {
		if word == t.Backend {
			return anyBackend
		}
		return word
	})
}

func causesOf(result client.DeployResult, err error) (causes []string) {
	for _, problem := range result.Problems {
		if !problem.Warning {
			causes = append(causes, problem.String())
		}
	}
	if len(causes) > 0 {
		return causes
	}
	if refusal, ok := errors.AsType[*client.Error](err); ok {
		return []string{refusal.Message}
	}
	return []string{advise(err).Error()}
}

func (f *fleet) changes() []*group[client.Change] {
	return groupBy(f.in(statePlanned, stateDeployed), func(t *target) (changes []client.Change) {
		if t.Plan == nil {
			return nil
		}
		for _, change := range t.Plan.Changes {
			change.Name, change.Risk = (&rollout{backend: anyBackend}).subject(change), t.unnamed(change.Risk)
			changes = append(changes, change)
		}
		return changes
	})
}

// showPlan prints each change once, with the backends that it concerns.
func (f *fleet) showPlan(to io.Writer) {
	var rows [][]string
	for _, g := range f.changes() {
		rows = append(rows, []string{"  " + string(g.key.Action), string(g.key.Kind), g.key.Name + describeValues(g.key), g.String()})
	}
	if len(rows) > 0 {
		_, _ = fmt.Fprintf(to, "Plan for %s:\n", count(len(f.in(statePlanned, stateDeployed)), "backend"))
		_ = writeTable(to, rows) // the deploy does not depend on its report
	}
	for _, g := range groupBy(f.in(statePlanned, stateDeployed, stateUnchanged), f.warnings) {
		fmt.Fprintln(os.Stderr, printable(fmt.Sprintf("%s (%s)", g.key, g)))
	}
	f.warnOfRisks()
}

func (f *fleet) warnings(t *target) (lines []string) {
	for _, problem := range t.Problems {
		lines = append(lines, t.unnamed(problem.String()))
	}
	if t.Plan == nil {
		return append(lines, "warning: the server is too old to make a plan, so it cannot say whether this opens or replaces a route")
	}
	if f.wholeFolder {
		for _, kept := range t.Plan.Kept {
			lines = append(lines, fmt.Sprintf("warning: /%s%s (%s) stays deployed, though the folder has no file for it: --prune removes it",
				anyBackend, kept.Path, describeAuth(kept)))
		}
	}
	return lines
}

func (f *fleet) warnOfRisks() {
	for _, g := range f.changes() {
		if g.key.Risk != "" {
			warn("WARNING", []string{fmt.Sprintf("this %ss %s: %s (%s)", g.key.Action, g.key.Name, g.key.Risk, g)})
		}
	}
}

// showFailures prints the commonest cause first.
func (f *fleet) showFailures() {
	groups := groupBy(f.in(stateFailed), func(t *target) (causes []string) {
		for _, cause := range t.causes {
			causes = append(causes, t.unnamed(cause))
		}
		return causes
	})
	slices.SortStableFunc(groups, func(a, b *group[string]) int { return len(b.targets) - len(a.targets) })
	for _, g := range groups {
		fmt.Fprintf(os.Stderr, "Failed on %s\n  %s\n", printable(g.String()), printable(g.key))
	}
}

func (f *fleet) showTotals(dryRun bool) {
	changed := "deployed"
	if dryRun {
		changed = "to deploy"
	}
	fmt.Printf("%s: %d %s, %d unchanged, %d failed, %d left\n", count(len(f.targets), "backend"),
		len(f.in(statePlanned, stateDeployed)), changed, len(f.in(stateUnchanged)), len(f.in(stateFailed)), len(f.in(stateLeft)))
	if dryRun {
		fmt.Println("This was a dry run, so nothing was changed")
	}
}
