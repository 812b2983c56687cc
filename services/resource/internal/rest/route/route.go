// Package route finds the request of a backend's resources that a URL names.
package route

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/roles"
	"github.com/portico-api/portico/services/resource/internal/rest/batch"
)

// Table holds the routes of one backend. It is safe for concurrent use.
type Table struct {
	endpoints map[address]*endpoint
	// Reads is where the routes' statements wait to be batched. What it knows of them ends with the table.
	Reads batch.Queue
}

// Match is what a URL and a method lead to.
type Match struct {
	Resource *dialect.Resource
	// Request is nil if the method is not declared.
	Request *dialect.Request
	// Roles are in lower case, and any one will do; none means open. For a method
	// that is not declared they are the resource's, since auth is checked first.
	Roles []string
	// Allow lists the declared methods, for the header of that name.
	Allow string
	// ID and ParentID are decoded path segments, or empty.
	ID, ParentID string
}

type address struct {
	version, parent, name string
	item                  bool
}

type endpoint struct {
	methods    map[string]Match
	undeclared Match
}

// NewTable indexes resources that have passed dialect.CheckSet.
func NewTable(resources []*dialect.Resource) *Table {
	table := &Table{endpoints: map[address]*endpoint{}}
	for _, resource := range resources {
		for _, item := range []bool{false, true} {
			if e := newEndpoint(resource, item); e != nil {
				table.endpoints[address{"v" + resource.Version, resource.Parent, resource.Name, item}] = e
			}
		}
	}
	return table
}

func newEndpoint(resource *dialect.Resource, item bool) *endpoint {
	requests := map[string]*dialect.Request{}
	for _, request := range resource.Requests {
		if request.Item == item {
			requests[request.Method] = request
		}
	}
	if len(requests) == 0 {
		return nil
	}
	if get, ok := requests[http.MethodGet]; ok && requests[http.MethodHead] == nil {
		requests[http.MethodHead] = get
	}
	declared := slices.DeleteFunc(slices.Clone(dialect.Methods), func(method string) bool { return requests[method] == nil })
	allow := strings.Join(declared, ", ")
	e := &endpoint{methods: map[string]Match{}, undeclared: Match{Resource: resource, Roles: lower(resource.Roles), Allow: allow}}
	for method, request := range requests {
		e.methods[method] = Match{Resource: resource, Request: request, Roles: lower(request.Roles), Allow: allow}
	}
	return e
}

func lower(names []string) []string {
	var lowered []string
	for _, role := range names {
		lowered = append(lowered, roles.Fold(role))
	}
	return lowered
}

// Match looks up the part of a URL's escaped path that follows the backend's name,
// such as /v1.0/note/7. It reports false if no method is served there.
func (t *Table) Match(method, escapedPath string) (Match, bool) {
	var (
		segments [5]string // version, parent, pid, name, id
		n        int
	)
	for escaped := range strings.SplitSeq(strings.TrimSuffix(strings.TrimPrefix(escapedPath, "/"), "/"), "/") {
		segment, err := url.PathUnescape(escaped)
		if err != nil || segment == "" || n == len(segments) {
			return Match{}, false
		}
		segments[n] = segment
		n++
	}
	if n <= 3 {
		segments = [5]string{segments[0], "", "", segments[1], segments[2]}
	}
	e, ok := t.endpoints[address{segments[0], segments[1], segments[3], segments[4] != ""}]
	if !ok {
		return Match{}, false
	}
	match, declared := e.methods[method]
	if !declared {
		match = e.undeclared
	}
	match.ParentID, match.ID = segments[2], segments[4]
	return match, true
}
