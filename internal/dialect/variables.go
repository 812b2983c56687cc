package dialect

import (
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
)

// use checks a variable, and records that the request reads it.
func (c *compiler) use(line int, path mpath.Path) {
	if c.uses++; c.uses == maxUses+1 {
		c.errorf(line, "the request uses variables more than %d times: pass an array or JSON instead", maxUses)
	}
	if path.Step != "" {
		c.useResult(line, path)
		return
	}
	if path.Name == mpath.WholeBody {
		c.request.WholeBody = true
		return
	}
	path.Facet = mpath.Content
	switch step := c.earlier[path.Name]; {
	case step != nil && len(path.Segments) > 0:
		c.warnf(line, "%s is read from the caller's input: for the result of the step %q write $[%s]", path, path.Name, path.Name)
	case path.Name != CallerVariable && strings.EqualFold(path.Name, CallerVariable):
		c.warnf(line, "$%s is a parameter that any caller can set: for the caller's identity write $uid", path.Name)
	case path.Name == ParentVariable && !c.hasParent:
		c.warnf(line, "$pid is always NULL, since the resource has no parent: for a parameter, choose another name")
	}
	if name := path.Parameter(); !c.inputs[name] {
		c.inputs[name] = true
		c.request.Inputs = append(c.request.Inputs, path)
	}
}

// useAsText is use for a variable that becomes part of a text.
func (c *compiler) useAsText(line int, path mpath.Path) {
	c.use(line, path)
	if name := path.Parameter(); path.Name != "" && c.uses <= maxUses &&
		!slices.ContainsFunc(c.request.TextInputs, func(other mpath.Path) bool { return other.Name == path.Name && other.Parameter() == name }) {
		c.request.TextInputs = append(c.request.TextInputs, path)
	}
}

func (c *compiler) useResult(line int, path mpath.Path) {
	step := c.earlier[path.Step]
	if step == nil {
		if !c.refused[path.Step] {
			c.errorf(line, "%s reads the step %q, but no earlier step of this request has that id", path, path.Step)
		}
		return
	}
	if path.Facet == mpath.Status && step.XRequest == nil {
		c.errorf(line, "%s needs an <XRequest>, and the step %q is none", path, path.Step)
	}
	path.Segments = step.Within(path.Segments)
	step.Reads = append(step.Reads, Read{Line: line, Path: path})
	if len(path.Segments) == 0 {
		return
	}
	switch key := path.Segments[0].Key; {
	case step.XRequest != nil && key == "body":
		c.warnf(line, "%s looks for a member named body: the path already starts at the XRequest's body, so you may need to drop .body", path)
	case step.SQL != nil && key != "" && key != "updated":
		c.warnf(line, "%s names no row, and is always NULL: write $[%s][0].%s", path, path.Step, key)
	}
}

// Within returns the place in a step's result that a variable's segments mean. A single
// row is read as $[step].column as well as $[step][0].column.
func (s *Step) Within(segments []mpath.Segment) []mpath.Segment {
	if s.SQL != nil && s.SQL.Single && (len(segments) == 0 || segments[0].Key != "") {
		return append([]mpath.Segment{{Index: 0}}, segments...)
	}
	return segments
}
