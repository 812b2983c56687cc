package dialect

import (
	"fmt"
	"slices"
)

// CheckSet finds the problems that span the files of one backend.
func CheckSet(resources []*Resource) []Problem {
	type identity struct{ name, version string }
	var problems []Problem
	first := map[identity]*Resource{}
	guarded := map[string]*Resource{}
	for _, resource := range resources {
		if slices.ContainsFunc(resource.Requests, func(r *Request) bool { return len(r.Roles) > 0 }) || len(resource.Roles) > 0 {
			guarded[resource.Name] = resource
		}
		id := identity{resource.Name, resource.Version}
		if other, taken := first[id]; taken {
			problems = append(problems, Problem{File: resource.File, Line: resource.Line, Message: fmt.Sprintf(
				"version %s of %s is also defined by %s: change v, or the name of one file", id.version, id.name, other.File)})
			continue
		}
		first[id] = resource
	}
	for _, child := range resources {
		parent := guarded[child.Parent]
		if sameVersion, ok := first[identity{child.Parent, child.Version}]; ok {
			parent = sameVersion
		}
		if parent == nil {
			continue
		}
		for _, request := range child.Requests {
			if len(request.Roles) == 0 && parent.guards(request.Method) {
				problems = append(problems, Problem{File: child.File, Line: request.Line, Warning: true, Message: fmt.Sprintf(
					"this %s request is open to everyone, though the parent %s is guarded: auth does not carry over, so add it here",
					request.Method, parent.Name)})
			}
		}
	}
	return problems
}

// guards reports whether the resource asks for a role as a whole, or for the method.
func (r *Resource) guards(method string) bool {
	return len(r.Roles) > 0 || slices.ContainsFunc(r.Requests, func(request *Request) bool {
		return request.Method == method && len(request.Roles) > 0
	})
}
