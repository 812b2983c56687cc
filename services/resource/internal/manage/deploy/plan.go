package deploy

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/portico-api/portico/pkg/client"
)

// plan compares the bundle with the backend that the deploy found.
func (j *job) plan() client.Plan {
	changes := []client.Change{} // never null in JSON
	for _, name := range j.result.Migrations {
		changes = append(changes, client.Change{Action: client.ActionAdd, Kind: client.KindMigration, Name: name})
	}
	var deployed []endpoint
	for _, old := range j.before.files {
		deployed = append(deployed, endpoints(old.Resource)...)
	}
	for _, r := range j.resources {
		changes = append(changes, j.planResource(r, deployed)...)
	}
	for _, old := range j.removed {
		changes = append(changes, client.Change{Action: client.ActionRemove, Kind: client.KindResource, Name: old.Path()})
	}
	var plan client.Plan
	for _, old := range j.kept {
		plan.Kept = append(plan.Kept, describe(old.Resource, old.at))
		if problem, broken := j.broken[identityOf(old.Resource)]; broken {
			changes = append(changes, client.Change{
				Action: client.ActionBreak, Kind: client.KindResource, Name: old.Path(),
				Risk: fmt.Sprintf("after the migrations, line %d of the deployed %s fails: %s", problem.Line, problem.File, problem.Message),
			})
		}
	}
	j.warnOfOpenTwins()
	changes = append(changes, j.planProperties()...)
	plan.ID, plan.Changes = j.planID(changes), changes
	return plan
}

func (j *job) planResource(r resourceFile, deployed []endpoint) []client.Change {
	change := client.Change{Action: client.ActionAdd, Kind: client.KindResource, Name: r.Path()}
	var was []endpoint
	switch old, found := j.before.find(identityOf(r.Resource)); {
	case !found:
	case old.sameAs(r):
		return nil
	case old.Path() == r.Path():
		change.Action, was = client.ActionChange, endpoints(old.Resource)
	default:
		change.Action, change.From, change.To = client.ActionReplace, old.Path(), r.Path()
		change.Risk = fmt.Sprintf("%s stops being served, since a version has one resource named %s, whatever its parent: to keep both, rename a file",
			old.Path(), r.Name)
	}
	return append([]client.Change{change}, planRoutes(was, endpoints(r.Resource), deployed)...)
}

// warnOfOpenTwins finds the open routes that a renamed file, or an earlier version, leaves beside a guarded one.
func (j *job) warnOfOpenTwins() {
	var open []endpoint
	for _, old := range j.kept {
		open = append(open, slices.DeleteFunc(endpoints(old.Resource), endpoint.guarded)...)
	}
	for _, r := range j.resources {
		for _, e := range endpoints(r.Resource) {
			if i := slices.IndexFunc(open, e.isTwinOf); i >= 0 && e.guarded() && !e.implied {
				twin := open[i]
				j.warn(r.File, e.line, fmt.Sprintf(
					"this request is guarded, but %s is much the same and stays open: guard it too, deploy with --prune, or run `portico resource delete %s %s %s`",
					twin, j.backend.Name, twin.resource.Name, twin.resource.Version))
			}
		}
	}
}

// planID covers the changes, the files that make them and the files that they
// overwrite. It leaves out the values of properties, which could be guessed from it.
func (j *job) planID(changes []client.Change) string {
	text := fmt.Appendf(nil, "%q %d %q", j.backend.ID, j.undo.number, changes)
	for _, file := range j.files() {
		text = fmt.Appendf(text, " new %q %x", file.FileName, sha256.Sum256(file.Content))
	}
	for _, old := range j.before.files {
		text = fmt.Appendf(text, " old %q %x", old.File, sha256.Sum256(old.content))
	}
	digest := sha256.Sum256(text)
	return hex.EncodeToString(digest[:16])
}
