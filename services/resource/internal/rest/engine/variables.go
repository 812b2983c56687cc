package engine

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/services/resource/internal/rest/input"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
)

// Lookup returns the value of a variable, which is null if it is absent.
func (r *run) Lookup(path mpath.Path) value.Value {
	if path.Step != "" {
		for _, kept := range r.results {
			if kept.step.ID == path.Step {
				found, _ := kept.value.At(path.Segments, kept.step.SQL != nil)
				return found
			}
		}
		return value.Value{}
	}
	for i, checked := range r.declared {
		if samePath(r.request.Params[i].Path, path) {
			return checked
		}
	}
	var text string
	switch name := path.Name; {
	case name == dialect.CallerVariable:
		text = r.UID
	case name == dialect.ParentVariable:
		text = r.Match.ParentID
	case r.request.Item && (name == dialect.ItemVariable || name == r.request.ItemName):
		text = r.Match.ID
	default:
		return r.input.Get(path)
	}
	if text == "" || len(path.Segments) > 0 {
		return value.Value{}
	}
	return value.Value{Kind: value.Untyped, Text: text}
}

// bindParameters refuses bad input before any step has had an effect.
func (r *run) bindParameters() error {
	if err := input.CheckText(cmp.Or(r.request.ItemName, dialect.ItemVariable), r.Match.ID); err != nil {
		return err
	}
	if err := input.CheckText(dialect.ParentVariable, r.Match.ParentID); err != nil {
		return err
	}
	for _, param := range r.request.Params {
		given := r.Lookup(param.Path)
		checked, err := param.Check(given)
		if err != nil {
			return input.Invalid(param.Name, err.Error())
		}
		if !given.Blank() || given.Field.Repeated() {
			checked.Field = given.Field
		}
		r.declared = append(r.declared, checked)
	}
	if err := r.checkAhead(r.request.Steps); err != nil {
		return err
	}
	if slices.ContainsFunc(r.request.Params, r.mustExist) {
		return r.connected(r.checkExistence)
	}
	return nil
}

// checkAhead checks the input of each step that is already certain to run.
func (r *run) checkAhead(steps []*dialect.Step) error {
	readsResult := func(path mpath.Path) bool { return path.Step != "" }
	for _, step := range steps {
		var err error
		switch {
		case step.When != nil && (slices.ContainsFunc(step.When.Variables, readsResult) || !step.When.Holds(r)):
		case step.SQL != nil:
			err = r.checkRequirements(step.SQL)
		case step.Header != nil:
			err = r.checkHeader(step.Header)
		default:
			err = r.checkAhead(step.Transaction)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) checkRequirements(sql *dialect.SQL) error {
	for _, path := range sql.Requires {
		if r.Lookup(path).Blank() {
			return input.Invalid(path.Parameter(), "is required")
		}
	}
	for _, path := range sql.Paging {
		if v := r.Lookup(path); !v.Blank() {
			if _, err := strconv.ParseUint(v.Text, 10, 63); err != nil {
				return input.Invalid(path.Parameter(), "must be a whole number, 0 or more")
			}
		}
	}
	return nil
}

func (r *run) checkHeader(header *dialect.Header) error {
	for i, part := range header.Value {
		if part.Variable == nil {
			continue
		}
		names, v := header.Value[i:i+1].Parameters(), r.Lookup(*part.Variable)
		if names == nil {
			continue
		}
		if !fitsHeader(v.Text) || !fitsHeader(part.Escape.Apply(v)) {
			return input.Invalid(names[0], "cannot stand in a header: it is too long, or holds a control character")
		}
		if problem := header.Problem(i, v.Text); problem != "" {
			return input.Invalid(names[0], problem)
		}
	}
	return nil
}

const maxHeaderBytes = 8 << 10

func fitsHeader(text string) bool { return len(text) <= maxHeaderBytes && dialect.IsHeaderValue(text) }

func (r *run) mustExist(param *dialect.Param) bool {
	return param.Exists != nil && !r.Lookup(param.Path).Blank()
}

func (r *run) checkExistence(s *prepared.Conn) error {
	for _, param := range r.request.Params {
		if !r.mustExist(param) {
			continue
		}
		r.at = &dialect.Step{Line: param.Line, SQL: &dialect.SQL{Statement: param.Exists}, Output: dialect.OutputOff}
		var found int64
		err := r.retryStale(s, []*dialect.Step{r.at}, func() (err error) {
			found, err = r.query(s, r.at)
			return err
		})
		if err != nil {
			return err
		}
		if found == 0 {
			return input.Invalid(param.Name, "names something that does not exist")
		}
	}
	return nil
}
