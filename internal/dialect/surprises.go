package dialect

import (
	"regexp"
	"slices"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// This file warns of what compiles, and cannot do what it seems to.

// placedStep is a step with the Transaction that it stands in, if any.
type placedStep struct {
	*Step
	transaction *Step
}

// conditionVariables are those that decide whether the step runs.
func (s placedStep) conditionVariables() (variables []mpath.Path) {
	for _, step := range []*Step{s.transaction, s.Step} {
		if step != nil && step.When != nil {
			variables = append(variables, step.When.Variables...)
		}
	}
	return variables
}

// mayExclude reports whether the two conditions read the same variable, and so may never both hold.
func (s placedStep) mayExclude(other placedStep) bool {
	own := map[string]bool{}
	for _, path := range s.conditionVariables() {
		own[path.String()] = true
	}
	return slices.ContainsFunc(other.conditionVariables(), func(path mpath.Path) bool { return own[path.String()] })
}

func (s placedStep) writes() bool {
	return s.SQL != nil && s.SQL.Statement != nil && s.SQL.Statement.Writes
}

func (c *compiler) lintSteps() {
	var steps []placedStep
	for _, top := range c.request.Steps {
		if top.Transaction == nil {
			steps = append(steps, placedStep{Step: top})
		}
		for _, step := range top.Transaction {
			steps = append(steps, placedStep{step, top})
		}
	}
	for i, step := range steps {
		if step.Fail != nil {
			c.lintFail(steps, i)
		}
		if step.SQL != nil && step.SQL.Status >= statusBadRequest {
			c.lintErrorStatus(steps, i)
		}
		if step.writes() && step.SQL.OnError != "" {
			c.warnf(step.Line, "onerror is sent for every failure of the statement, even a timeout: "+
				`for one constraint write <Constraint name="…" message=%.80q/>`, step.SQL.OnError)
		}
	}
}

func (c *compiler) lintErrorStatus(steps []placedStep, i int) {
	step, status := steps[i], steps[i].SQL.Status
	if step.SQL.OnBlank != "" {
		c.warnf(step.Line, "status=\"%d\" is sent when the statement finds a row, and 404 when it finds none: "+
			`give the step an id in place of both, and add <Fail when="empty $[id]" status="%[1]d" message="…"/>`, status)
		return
	}
	for j, other := range steps {
		acts := other.writes() || other.XRequest != nil && !onlyReads(other.XRequest.Method)
		reveals := j > i && (other.File != nil || other.SQL != nil && other.Shown(true))
		if j != i && (acts || reveals) && step.conditionVariables() != nil && !step.mayExclude(other) {
			c.warnf(step.Line, "status=\"%d\" does not stop the request, so the step of line %d runs all the same: "+
				`write <Fail when="…" status="%[1]d" message="…"/> before that step`, status, other.Line)
			return
		}
	}
}

func (c *compiler) lintFail(steps []placedStep, i int) {
	step := steps[i]
	if step.When == nil && (step.transaction == nil || step.transaction.When == nil) && i+1 < len(steps) {
		c.warnf(step.Line, "this <Fail> has no condition, so the step of line %d never runs: add when", steps[i+1].Line)
	}
	for _, earlier := range steps[:i] {
		// Such a condition asks whether there was a write at all.
		countsRows := func(path mpath.Path) bool {
			return path.Step != "" && path.Step == earlier.ID && (len(path.Segments) == 0 || path.Segments[0].Key == "updated")
		}
		undone := step.transaction != nil && step.transaction == earlier.transaction
		if earlier.writes() && !undone && !step.mayExclude(earlier) && !slices.ContainsFunc(step.conditionVariables(), countsRows) {
			c.warnf(step.Line, "this <Fail> does not undo the write of line %d: move it before that step, or put both in one <Transaction>", earlier.Line)
			return
		}
	}
}

// propertyInText does not start with a digit, as the array '{{1}}' does.
var propertyInText = regexp.MustCompile(`\{\{\s*[A-Za-z_][\w.-]*\s*\}\}`)

// lintProperty checks a text in which properties are not filled in.
func (c *compiler) lintProperty(line int, text string) {
	if name := propertyInText.FindString(text); name != "" {
		c.warnf(line, "%s stays as it is written, since only an <XRequest> fills in properties: write the value here, or read it from a table", name)
	}
}

var afterSortKey = wordSet("asc desc nulls limit offset fetch for having order")

// lintValue checks a string or a variable of a statement.
func (r *rewriter) lintValue(i int) {
	token, next := r.at(i), r.at(i+1)
	isString := token.Kind == sqltext.String || token.Kind == sqltext.DollarString
	if isArray := next.Is("::") && r.at(i+3).Is("["); isString && !isArray {
		r.lintProperty(r.lineOf(token), token.Text)
	}
	if token.Kind != sqltext.Variable && (token.Kind != sqltext.String || r.literalTemplate(token.Text).isLiteral()) {
		return
	}
	if next.Is("::") {
		next = r.at(i + 3)
	}
	if next.Text != "" && !next.Is(",") && !next.Is(")") && !afterSortKey[next.Name()] {
		return
	}
	switch list := r.listKeyword(i); {
	case list == "order":
		r.warnf(r.lineOf(token), "ORDER BY %.80s sorts nothing, since a variable is a value and never a column: "+
			`write <Sql sort="sort" sortable="title,due">`, token.Text)
	case list == "group" && r.at(i-1).Is("by") && !next.Is(","):
		r.warnf(r.lineOf(token), "GROUP BY %.80s makes one group, since a variable is a value and never a column: choose the column with CASE", token.Text)
	case token.Kind == sqltext.Variable && r.at(i-2).Is("in") && r.at(i-1).Is("(") && next.Is(")"):
		r.warnf(r.lineOf(token), "IN (%[1]s) compares with one value, even if the caller sends a list: write = any(%[1]s)", token.Text)
	}
}

// maxListTokens is how far listKeyword looks back.
const maxListTokens = 200

// listKeyword returns the word before BY, if token i starts an item of a list such as ORDER BY's.
func (r *rewriter) listKeyword(i int) string {
	if !r.at(i-1).Is("by") && !r.at(i-1).Is(",") {
		return ""
	}
	for j, depth := i-1, 0; j > max(0, i-maxListTokens); j-- {
		switch token := r.at(j); {
		case token.Is(")"), token.Is("]"):
			depth++
		case token.Is("("), token.Is("["):
			if depth--; depth < 0 {
				return ""
			}
		case depth > 0:
		case token.Is("by"):
			return keyword(r.tokens, j-1)
		case token.Is("select"), token.Is("returning"):
			return ""
		}
	}
	return ""
}

func onlyReads(method string) bool { return method == "GET" || method == "HEAD" }
