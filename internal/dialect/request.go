package dialect

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/when"
	"github.com/portico-api/portico/internal/dialect/xmltree"
)

// Methods are those that a Request or an XRequest may name.
var Methods = []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"}

const statusOK = 200

func (c *compiler) compileRequest(node *xmltree.Element, inherited []string) *Request {
	e := c.open(node)
	request := &Request{Line: e.Line, Method: c.method(e), Status: cmp.Or(c.status(e), statusOK), Roles: inherited}
	c.request, c.earlier, c.inputs, c.uses, c.roleSources = request, map[string]*Step{}, map[string]bool{}, 0, nil
	if e.has("auth") {
		request.Roles = c.roles(e)
	}
	c.item(e)
	for _, child := range e.children {
		switch child.Name {
		case "Desc", "Tag":
			c.document(&request.Docs, child)
		case "Param":
			c.param(c.openLeaf(child))
		default:
			request.Steps = append(request.Steps, c.step(child))
		}
	}
	c.checkRoleSources()
	if len(request.AllSteps()) > maxSteps {
		c.errorf(e.Line, "the request has more than %d steps: move some of the work into a database function", maxSteps)
	}
	return request
}

// openLeaf opens an element below a Request, to whose description its own adds.
func (c *compiler) openLeaf(node *xmltree.Element) element {
	e := c.open(node)
	e.children = slices.DeleteFunc(e.children, func(child *xmltree.Element) bool {
		if child.Name == "Desc" {
			c.document(&c.request.Docs, child)
		}
		return child.Name == "Desc"
	})
	return e
}

func (c *compiler) method(e element) string {
	method := strings.ToUpper(e.get("method"))
	if !slices.Contains(Methods, method) {
		c.errorf(e.line("method"), "<%s> needs a method, and %q is none: %s", e.Name, e.get("method"), suggest(method, Methods))
		return ""
	}
	return method
}

func (c *compiler) status(e element) int {
	status, _ := strconv.Atoi(e.get("status"))
	if e.has("status") && (status < statusOK || status > 599) {
		c.errorf(e.line("status"), "status=%q is not an HTTP status: write a number from 200 to 599", e.get("status"))
	}
	return status
}

func (c *compiler) item(e element) {
	name := e.get("item")
	c.request.Item = e.has("item") && !strings.EqualFold(name, "false")
	path, isName := mpath.Input(name)
	switch {
	case name == CallerVariable, name == ParentVariable:
		c.errorf(e.line("item"), "item=%q would let the URL set $%s: choose another name", name, name)
	case c.request.Item && isName && path.Name == name && name != ItemVariable && !strings.EqualFold(name, "true"):
		c.request.ItemName = name
	}
}

func (c *compiler) boolean(e element, name string) bool {
	switch strings.ToLower(e.get(name)) {
	case "true", "1":
		return true
	case "false", "0":
	default:
		if e.has(name) {
			c.errorf(e.line(name), "%s=%q is neither true nor false: write one of them", name, e.get(name))
		}
	}
	return false
}

func (c *compiler) step(node *xmltree.Element) *Step {
	e := c.openLeaf(node)
	step := &Step{Line: e.Line, ID: e.get("id"), When: c.condition(e), Output: c.output(e)}
	switch e.Name {
	case "Transaction":
		for _, child := range e.children {
			step.Transaction = append(step.Transaction, c.step(child))
		}
		if step.Transaction == nil {
			c.errorf(e.Line, "the <Transaction> is empty: put <Sql> steps in it, or remove it")
		}
	case "Text":
		text, line := e.trimmedText()
		step.Text = new(c.template(line, text, false))
		step.Output = cmp.Or(step.Output, OutputOn)
	case "Header":
		step.Header = new(c.header(e, false))
	case "XRequest":
		step.XRequest = c.xrequest(e)
		step.Output = cmp.Or(step.Output, OutputOff)
	default:
		step.SQL = c.sql(e)
	}
	c.register(e, step)
	return step
}

func (c *compiler) register(e element, step *Step) {
	switch other := c.earlier[step.ID]; {
	case step.ID == "":
	case !mpath.IsStepID(step.ID):
		c.errorf(e.line("id"), "id=%q cannot name a step: use letters, digits, _ and -", step.ID)
	case other != nil:
		c.errorf(e.line("id"), "the step of line %d has the id %q too: rename one", other.Line, step.ID)
	default:
		c.earlier[step.ID] = step
	}
}

func (c *compiler) output(e element) Output {
	name := "output"
	if !e.has(name) {
		name = "verbose"
	}
	switch {
	case !e.has(name):
		return OutputUnset
	case e.Name == "XRequest" && strings.EqualFold(e.get(name), "headers"):
		return OutputHeaders
	case c.boolean(e, name):
		return OutputOn
	default:
		return OutputOff
	}
}

func (c *compiler) condition(e element) *when.Condition {
	if !e.has("when") {
		return nil
	}
	condition, err := when.Parse(e.get("when"))
	if err != nil {
		c.errorf(e.line("when"), "when=%.80q cannot be read: %v", e.get("when"), err)
		return nil
	}
	if len(condition.Variables) == 0 && !strings.EqualFold(e.get("when"), "true") && !strings.EqualFold(e.get("when"), "false") {
		c.warnf(e.line("when"), "when=%.80q reads no variable, so it never changes: write a variable as $name", e.get("when"))
	}
	for _, path := range condition.Variables {
		c.use(e.line("when"), path)
	}
	return condition
}

// use checks a variable, and records that the request reads it.
func (c *compiler) use(line int, path mpath.Path) {
	if c.uses++; c.uses == maxUses+1 {
		c.errorf(line, "the request uses variables more than %d times: pass an array or JSON instead", maxUses)
	}
	if path.Step != "" {
		c.useResult(line, path)
		return
	}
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

func (c *compiler) useResult(line int, path mpath.Path) {
	step := c.earlier[path.Step]
	if step == nil {
		if !c.refused[path.Step] {
			c.errorf(line, "%s reads the step %q, but no earlier step of this request has that id", path, path.Step)
		}
		return
	}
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
