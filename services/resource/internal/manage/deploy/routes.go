package deploy

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/roles"
	"github.com/portico-api/portico/pkg/client"
)

// endpoint is one method on one path, with who may call it.
type endpoint struct {
	resource *dialect.Resource
	method   string
	item     bool
	line     int
	// implied marks a HEAD that the GET request serves.
	implied bool
	// roles are folded and sorted. None means open.
	roles []string
	// sql is the request's statements, without their layout.
	sql string
}

func endpoints(r *dialect.Resource) (all []endpoint) {
	for _, request := range r.Requests {
		e := endpoint{resource: r, method: request.Method, item: request.Item, line: request.Line}
		for _, role := range request.Roles {
			e.roles = append(e.roles, roles.Fold(role))
		}
		slices.Sort(e.roles)
		e.roles = slices.Compact(e.roles)
		var words []string
		for _, step := range request.AllSteps() {
			if step.SQL != nil {
				words = append(words, strings.Fields(step.SQL.Statement.Shared.SQL)...)
			}
		}
		e.sql = strings.Join(words, " ")
		all = append(all, e)
	}
	for _, get := range all {
		head := get
		head.method, head.implied = http.MethodHead, true
		if get.method == http.MethodGet && !slices.ContainsFunc(all, head.sameRequest) {
			all = append(all, head)
		}
	}
	return all
}

func (e endpoint) String() string {
	if e.item {
		return e.method + " " + e.resource.Path() + "/{id}"
	}
	return e.method + " " + e.resource.Path()
}

func (e endpoint) guarded() bool { return len(e.roles) > 0 }

func (e endpoint) access() string {
	if !e.guarded() {
		return "open"
	}
	return "auth=" + strings.Join(e.roles, ",")
}

func (e endpoint) sameRequest(other endpoint) bool {
	return e.method == other.method && e.item == other.item
}

// isTwinOf reports whether other is this route in another version, under another parent, or in a renamed file.
func (e endpoint) isTwinOf(other endpoint) bool {
	return e.sameRequest(other) && (e.resource.Name == other.resource.Name || e.sql != "" && e.sql == other.sql)
}

// admitsMoreThan reports whether e lets in a caller whom other does not.
func (e endpoint) admitsMoreThan(other endpoint) bool {
	return other.guarded() && (!e.guarded() || slices.ContainsFunc(e.roles, func(role string) bool { return !slices.Contains(other.roles, role) }))
}

// planRoutes compares one resource's routes. Deployed has the routes of the whole backend.
func planRoutes(was, now, deployed []endpoint) (changes []client.Change) {
	for _, e := range now {
		i := slices.IndexFunc(was, e.sameRequest)
		switch {
		case i < 0 && !e.implied:
			changes = append(changes, newRoute(e, deployed))
		case i >= 0 && !slices.Equal(e.roles, was[i].roles) && (!e.implied || !was[i].implied):
			changes = append(changes, changedRoute(was[i], e))
		}
	}
	for _, old := range was {
		if !old.implied && !slices.ContainsFunc(now, old.sameRequest) {
			changes = append(changes, client.Change{Action: client.ActionRemove, Kind: client.KindRoute, Name: old.String()})
		}
	}
	return changes
}

func newRoute(e endpoint, deployed []endpoint) client.Change {
	change := client.Change{Action: client.ActionGuard, Kind: client.KindRoute, Name: e.String(), To: e.access()}
	if e.guarded() {
		return change
	}
	change.Action = client.ActionOpen
	if i := slices.IndexFunc(deployed, func(old endpoint) bool { return old.guarded() && e.isTwinOf(old) }); i >= 0 {
		change.Risk = fmt.Sprintf("anyone can call it, though %s is much the same and has %s", deployed[i], deployed[i].access())
	}
	return change
}

func changedRoute(old, e endpoint) client.Change {
	change := client.Change{Action: client.ActionGuard, Kind: client.KindRoute, Name: e.String(), From: old.access(), To: e.access()}
	if !e.admitsMoreThan(old) {
		return change
	}
	who := "anyone"
	if e.guarded() {
		gained := slices.DeleteFunc(slices.Clone(e.roles), func(role string) bool { return slices.Contains(old.roles, role) })
		who = "the role " + strings.Join(gained, " or ")
	}
	change.Action = client.ActionOpen
	change.Risk = fmt.Sprintf("it has %s, and %s will be able to call it: to keep that guard, write auth=%q in %s",
		old.access(), who, strings.Join(old.roles, ","), baseName(e.resource.File))
	return change
}
