package deploy

import (
	"fmt"
	"maps"
	"slices"

	"github.com/portico-api/portico/internal/dialect"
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
		for _, use := range propertyUses(r.Resource) {
			if _, isSet := after[use.name]; !isSet {
				j.warn(r.File, use.line, fmt.Sprintf(
					"the property %s is not set, so this XRequest fails: add it under properties in %s, or run `portico property set %s %[1]s`",
					use.name, manifest.FileName, j.backend.Name))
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
			if slices.ContainsFunc(propertyUses(r.Resource), func(use propertyUse) bool { return use.name == name }) {
				changes = append(changes, client.Change{
					Action: client.ActionBreak, Kind: client.KindResource, Name: r.Path(),
					Risk: fmt.Sprintf("it uses the property %s, which %s does not declare", name, manifest.FileName),
				})
			}
		}
	}
	return changes
}

type propertyUse struct {
	name string
	line int
}

func propertyUses(r *dialect.Resource) (uses []propertyUse) {
	for _, request := range r.Requests {
		for _, step := range request.AllSteps() {
			if step.XRequest == nil {
				continue
			}
			parts := slices.Concat(step.XRequest.URL, step.XRequest.Body)
			for _, header := range step.XRequest.Headers {
				parts = append(parts, header.Value...)
			}
			for _, part := range parts {
				if use := (propertyUse{part.Property, step.Line}); use.name != "" && !slices.Contains(uses, use) {
					uses = append(uses, use)
				}
			}
		}
	}
	return uses
}
