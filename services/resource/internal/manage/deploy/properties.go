package deploy

import (
	"fmt"
	"maps"
	"slices"

	"github.com/portico-api/portico/internal/manifest"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/manage/properties"
)

// declaredProperties is nil if the deploy does not manage properties.
func (j *job) declaredProperties() map[string]string {
	if j.request.Manifest == nil {
		return nil
	}
	return j.request.Manifest.Properties
}

// propertiesAfter returns the properties that the deploy leaves.
func (j *job) propertiesAfter() map[string]string {
	declared := j.declaredProperties()
	if declared != nil && j.request.Prune {
		return declared
	}
	after := maps.Clone(j.before.properties)
	maps.Copy(after, declared)
	return after
}

func (j *job) propertyChanges() (set map[string]string, removed []string) {
	after := j.propertiesAfter()
	set = maps.Clone(after)
	for name, was := range j.before.properties {
		if value, stays := after[name]; !stays {
			removed = append(removed, name)
		} else if value == was {
			delete(set, name)
		}
	}
	slices.Sort(removed)
	return set, removed
}

// checkProperties refuses properties that cannot be stored, and warns of each use of one that is not set.
func (j *job) checkProperties() {
	declared, after := j.declaredProperties(), j.propertiesAfter()
	for _, name := range slices.Sorted(maps.Keys(declared)) {
		if err := properties.Check(name, declared[name]); err != nil {
			j.problems = append(j.problems, manifest.Refusal("properties", name, err))
		}
	}
	if len(declared) > 0 && len(after) > properties.MaxProperties {
		j.refuse(manifest.FileName, 0, fmt.Sprintf("a backend has at most %d properties", properties.MaxProperties))
	}
	for _, r := range j.resources {
		for _, name := range slices.Sorted(maps.Keys(r.Properties)) {
			if _, isSet := after[name]; !isSet {
				j.warn(r.File, r.Properties[name], fmt.Sprintf(
					"the property %s is not set, so this XRequest fails: add it under properties in %s, or run `portico property set %s %[1]s`",
					name, manifest.FileName, j.backend.Name))
			}
		}
	}
}

// planProperties never puts a value in the plan.
func (j *job) planProperties() (changes []client.Change) {
	set, removed := j.propertyChanges()
	for _, name := range slices.Sorted(maps.Keys(set)) {
		action := client.ActionAdd
		if _, exists := j.before.properties[name]; exists {
			action = client.ActionChange
		}
		changes = append(changes, client.Change{Action: action, Kind: client.KindProperty, Name: name})
	}
	for _, name := range removed {
		changes = append(changes, client.Change{Action: client.ActionRemove, Kind: client.KindProperty, Name: name})
		// Only a deploy that prunes removes properties, and it keeps no resource but its own.
		for _, r := range j.resources {
			if _, uses := r.Properties[name]; uses {
				changes = append(changes, client.Change{
					Action: client.ActionBreak, Kind: client.KindResource, Name: r.Path(),
					Risk: fmt.Sprintf("it uses the property %s, which %s does not declare", name, manifest.FileName),
				})
			}
		}
	}
	return changes
}
