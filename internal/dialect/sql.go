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
	Plain   bool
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

type paging struct{ limit, offset *mpath.Path }

func (c *compiler) sql(e element) *SQL {
	step := &SQL{Type: c.sqlType(e), Status: c.status(e), OnError: e.get("onerror"), OnBlank: e.get("onblank")}
	if e.has("onblank") && step.OnBlank == "" {
		step.OnBlank = "Not Found"
	}
	for _, name := range strings.FieldsFunc(e.get("requires"), func(r rune) bool { return r == ',' || r <= ' ' }) {
		if path, ok := c.parameterName(e, "requires", name); ok {
			step.Requires = append(step.Requires, path)
		}
	}
	page := paging{c.pagingParameter(e, step, "limit"), c.pagingParameter(e, step, "offset")}
	if text, line := e.trimmedText(); text != "" || !e.has("ref") {
		step.Statement = c.statement(line, text, page)
	}
	return step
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

// statement compiles the SQL of one step, which starts on the given line.
func (c *compiler) statement(line int, text string, page paging) *Statement {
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
	r.paginate(page)
	calls := callsOf(r.tokens)
	return &Statement{
		Line: line + source.Line - 1, Separate: r.form(false), Shared: r.form(true),
		Calls: calls, Plain: isPlain(source), Residue: residueOf(source, calls),
	}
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
