package engine

import (
	"strconv"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
)

// Lookup returns the value of a variable, which is null if it is absent.
func (r *run) Lookup(path mpath.Path) value.Value {
	if path.Step != "" {
		return r.lookupResult(path)
	}
	v, reserved := r.fromPlatform(path)
	if path.Facet == mpath.Presence {
		return value.Value{Kind: value.Bool, Text: strconv.FormatBool(!v.Blank() || !reserved && r.input.Has(path))}
	}
	for i, checked := range r.declared {
		if samePath(r.request.Params[i].Path, path) {
			return checked
		}
	}
	if reserved {
		return v
	}
	return r.input.Get(path)
}

// resultOf returns the result of the step with that id, or nil if the step has not run.
func (r *run) resultOf(id string) *result {
	for i := range r.results {
		if r.results[i].step.ID == id {
			return &r.results[i]
		}
	}
	return nil
}

func (r *run) lookupResult(path mpath.Path) value.Value {
	switch kept := r.resultOf(path.Step); {
	case kept == nil:
		return value.Value{}
	case path.Facet == mpath.Status:
		return value.Value{Kind: value.Number, Text: strconv.Itoa(kept.status)}
	default:
		found, _ := kept.value.At(kept.step.Within(path.Segments), kept.step.SQL != nil)
		return found
	}
}

// fromPlatform returns the value of a variable that no parameter can set, such as $uid.
func (r *run) fromPlatform(path mpath.Path) (v value.Value, reserved bool) {
	var text string
	switch name := path.Name; {
	case name == dialect.CallerVariable:
		text = r.UID
	case name == dialect.ParentVariable:
		text = r.Match.ParentID
	case r.request.Item && (name == dialect.ItemVariable || name == r.request.ItemName):
		text = r.Match.ID
	default:
		return value.Value{}, false
	}
	if text == "" || len(path.Segments) > 0 {
		return value.Value{}, true
	}
	return value.Value{Kind: value.Untyped, Text: text}, true
}
