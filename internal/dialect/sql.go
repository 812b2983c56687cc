package dialect

import (
	"errors"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// SQL is a step that runs one statement.
type SQL struct {
	Statement *Statement
	Type      SQLType
	Requires  []mpath.Path
	// Paging are the parameters that limit and offset name.
	Paging           []mpath.Path
	Status           int // 0 leaves the status as it is
	OnError, OnBlank string
	// Single makes the result its first row. OnBlank is then set too.
	Single bool
	// Limit and Offset are those of Paging, or nil.
	Limit, Offset *mpath.Path
	// Sort is nil unless the caller chooses the order.
	Sort *Sort
	// Total counts the rows without Limit and Offset, or is nil. Its ID is the count's key in the response.
	Total *Step
}

// SQLType is the type attribute of a Sql step.
type SQLType uint8

// Without a type, a statement that returns rows is a query.
const (
	Inferred SQLType = iota
	Query
	Update
)

// IsQuery reports whether the step's result is rows, not a count of them.
func (s *SQL) IsQuery(returnsRows bool) bool {
	return s.Type == Query || s.Type == Inferred && returnsRows
}

// Shown reports whether the result of a Sql step is part of the answer.
func (s *Step) Shown(returnsRows bool) bool {
	return s.Output == OutputOn || s.Output == OutputUnset && s.SQL.IsQuery(returnsRows)
}

// Statement is SQL with a placeholder for each variable.
type Statement struct {
	Line int
	// Separate gives each use of a variable its own placeholder, and so its own type.
	Separate Form
	// Shared gives each variable one placeholder. GROUP BY and DISTINCT need that to
	// see that two expressions are the same.
	Shared Form
	// Calls are the names that stand before a parenthesis: the functions among them.
	Calls []string
	// Plain is set for a statement that reads or changes rows, as opposed to a command.
	Plain bool
	// Writes is set if the statement's own text changes rows.
	Writes  bool
	Residue Residue
}

// Form is a statement's text, with the line breaks of its source, and what to bind.
type Form struct {
	SQL   string
	Slots []Slot
}

// Slot is the value of one placeholder.
type Slot struct {
	// Value is one variable, or a string literal that holds some.
	Value Template
	// Quoted is set for a string literal.
	Quoted bool
	// NullTest is set before IS NULL, a place that needs no type.
	NullTest bool
	// Paging is set for limit and offset, where empty counts as absent.
	Paging bool
	// Casts are the types to which the statement itself converts the value, or its parts.
	Casts []Cast
	// Bits is n before ::bit(n), which would pad or cut the value.
	Bits int
}

// Residue is what a statement may leave on its connection, going by its text.
type Residue uint8

// Each kind of residue includes the ones before it.
const (
	NoResidue         Residue = iota
	SessionState              // settings, locks, cursors, LISTEN
	PreparedStatement         // made or dropped
)

func (c *compiler) sql(e element) *SQL {
	step := &SQL{Type: c.sqlType(e), Status: c.status(e), OnError: e.get("onerror"), OnBlank: e.get("onblank")}
	if step.Single = c.boolean(e, "single"); step.Single && step.Type == Update {
		c.errorf(e.line("single"), `single needs a row, and an update gives a count: write <Sql single="true"> with RETURNING, or use onblank`)
	}
	if (e.has("onblank") || step.Single) && step.OnBlank == "" {
		step.OnBlank = "Not Found"
	}
	for _, name := range splitList(e.get("requires")) {
		if path, ok := c.parameterName(e, "requires", name); ok {
			step.Requires = append(step.Requires, path)
		}
	}
	step.Limit, step.Offset = c.pagingParameter(e, step, "limit"), c.pagingParameter(e, step, "offset")
	step.Sort, step.Total = c.sort(e), c.total(e, step)
	if text, line := e.trimmedText(); text != "" || !e.has("ref") {
		step.Statement = c.statement(line, text, step)
	}
	return step
}

// splitList reads an attribute whose items are separated by commas or blanks.
func splitList(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r <= ' ' })
}

func (c *compiler) pagingParameter(e element, step *SQL, attribute string) *mpath.Path {
	if !e.has(attribute) {
		return nil
	}
	path, ok := c.parameterName(e, attribute, e.get(attribute))
	if !ok {
		return nil
	}
	step.Paging = append(step.Paging, path)
	return &path
}

func (c *compiler) sqlType(e element) SQLType {
	switch name := strings.ToLower(e.get("type")); {
	case name == "query":
		return Query
	case name == "update", !e.has("type") && e.Name == "Update":
		return Update
	case e.has("type"):
		c.errorf(e.line("type"), "type=%q is neither query nor update: write one of them, or leave it out", e.get("type"))
	}
	return Inferred
}

// statement compiles the SQL of one step, which starts on the given line. A list, which
// may be nil, pages, sorts and counts it.
func (c *compiler) statement(line int, text string, list *SQL) *Statement {
	statements, err := sqltext.Split(text)
	if failure, ok := errors.AsType[*sqltext.SyntaxError](err); ok {
		c.errorf(line+failure.Line-1, "%s", failure.Message)
		return nil
	}
	if len(statements) == 0 {
		c.errorf(line, "the step has no SQL: write a statement, or remove the step")
		return nil
	}
	for i, s := range statements {
		switch at := line + s.Line - 1; {
		case s.ControlsTransaction():
			c.errorf(at, "a step cannot begin or end a transaction: put the steps in a <Transaction> instead")
		case s.StartsWith("copy"):
			c.errorf(at, "a step cannot run COPY: write a SELECT or an INSERT")
		case i > 0:
			c.errorf(at, "a step holds one statement: give each its own <Sql>, in a <Transaction> if they belong together")
		}
	}
	source := statements[0]
	r := newRewriter(c, line, source)
	r.rewrite()
	r.findRoleSources()
	calls := callsOf(r.tokens)
	statement := Statement{
		Line: line + source.Line - 1, Separate: r.form(false), Shared: r.form(true),
		Calls: calls, Plain: isPlain(source), Writes: writes(r.tokens), Residue: residueOf(source, calls),
	}
	if list != nil && (list.Paging != nil || list.Sort != nil || list.Total != nil) {
		return r.asList(statement, list)
	}
	return statement.edited(withoutSortPlace)
}

var writeVerbs = wordSet("insert update delete merge truncate")

// writes finds a verb at the start of the statement, of a WITH query, or after those queries.
func writes(tokens []sqltext.Token) bool {
	for i := range tokens {
		before := tokenAt(tokens, i-1)
		if writeVerbs[keyword(tokens, i)] && (i == 0 || tokens[0].Is("with") && (before.Is("(") || before.Is(")"))) {
			return true
		}
	}
	return false
}

// beforeParenthesis are keywords that look like a call.
var beforeParenthesis = wordSet("values in and or not on as any all exists from join where select using over conflict")

func callsOf(tokens []sqltext.Token) []string {
	var names []string
	for i, token := range tokens[:len(tokens)-1] {
		name := token.Name()
		if name != "" && tokens[i+1].Is("(") && !beforeParenthesis[name] && (i == 0 || !tokens[i-1].Is("into")) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

var (
	plainStatements = wordSet("select insert update delete merge with values table")
	// The last of these run SQL that is given to them as text.
	statefulFunctions = wordSet("set_config setseed pg_advisory_lock pg_advisory_lock_shared pg_try_advisory_lock " +
		"pg_try_advisory_lock_shared query_to_xml query_to_xml_and_xmlschema ts_stat ts_rewrite")
)

func isPlain(s sqltext.Statement) bool {
	return plainStatements[s.Tokens[0].Name()] || s.Tokens[0].Is("(")
}

func residueOf(s sqltext.Statement, calls []string) Residue {
	switch first := s.Tokens[0]; {
	case first.Is("prepare"), first.Is("deallocate"), first.Is("discard"), first.Is("do"):
		return PreparedStatement
	case !isPlain(s), sqltext.Mentions(s.Tokens, "pg_settings"),
		slices.ContainsFunc(calls, func(name string) bool { return statefulFunctions[name] }):
		return SessionState
	default:
		return NoResidue
	}
}

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}
