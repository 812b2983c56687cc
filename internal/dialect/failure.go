package dialect

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// MaxMessageBytes bounds the message of an error that a backend's owner words.
const MaxMessageBytes = 1000

const (
	statusBadRequest = 400
	statusNotFound   = 404
	statusConflict   = 409
	statusBadGateway = 502
	lastStatus       = 599
)

// Failure is the status and the code of an error. An empty Code stands for the
// general code of the status.
type Failure struct {
	Status int
	Code   string
}

// Fail is a step that ends the request with an error.
type Fail struct {
	Failure
	Message Template
}

// Constraint is the error for the violation of a constraint or a unique index.
type Constraint struct {
	Failure
	Line int
	// Message is empty where the general one will do.
	Message string
}

var errorCode = regexp.MustCompile(`^[A-Za-z][\w.-]*$`)

const maxCodeBytes = 64

func (c *compiler) failure(e element, usualStatus int) Failure {
	failure := Failure{Status: usualStatus, Code: e.get("code")}
	if e.has("status") {
		if failure.Status, _ = strconv.Atoi(e.get("status")); failure.Status < statusBadRequest || failure.Status > lastStatus {
			c.errorf(e.line("status"), "status=%.20q is not the status of an error: write a number from 400 to 599", e.get("status"))
		}
	}
	if e.has("code") && (!errorCode.MatchString(failure.Code) || len(failure.Code) > maxCodeBytes) {
		c.errorf(e.line("code"), `code=%.80q cannot name an error: use up to %d ASCII letters, digits, _, - and ., as in code="too_many"`,
			failure.Code, maxCodeBytes)
	}
	return failure
}

// message reads the attribute of that name, which may be wrapped over several lines.
func (c *compiler) message(e element) string {
	text := lineBreak.ReplaceAllString(e.get("message"), " ")
	if len(text) > MaxMessageBytes {
		c.errorf(e.line("message"), "the message is longer than %d bytes: shorten it", MaxMessageBytes)
		return ""
	}
	return text
}

var lineBreak = regexp.MustCompile(`\s*\n\s*`)

// fixedMessage reads a message that takes no variables.
func (c *compiler) fixedMessage(e element) string {
	text := c.message(e)
	if variable := variableInText.FindString(text); variable != "" {
		c.warnf(e.line("message"), "the message of a <%s> is sent as it is written, and %s is not filled in: only a <Fail> takes variables", e.Name, variable)
	}
	c.lintProperty(e.line("message"), text)
	return text
}

var variableInText = regexp.MustCompile(`\$[a-z_]\w*`)

func (c *compiler) fail(e element) *Fail {
	c.inMessage = true
	defer func() { c.inMessage = false }()
	return &Fail{Failure: c.failure(e, statusBadRequest), Message: c.template(e.line("message"), c.message(e), false)}
}

func (c *compiler) constraint(e element, into map[string]Constraint) {
	name := e.get("name")
	if other, taken := into[name]; name == "" {
		c.errorf(e.Line, `<Constraint> needs the name of a constraint or a unique index: write <Constraint name="task_title_key" message="…"/>`)
	} else if taken {
		c.errorf(e.Line, "the constraint %s is already declared on line %d: keep one", name, other.Line)
	}
	into[name] = Constraint{Failure: c.failure(e, statusConflict), Line: e.Line, Message: c.fixedMessage(e)}
}

// Failures lists, by status, the errors that the request's own text declares. It leaves
// out those of any request, such as a bad parameter, and those that SQL raises.
func (r *Request) Failures() []Failure {
	found := map[Failure]bool{}
	writes := false
	for _, step := range r.AllSteps() {
		switch {
		case step.Fail != nil:
			found[step.Fail.Failure] = true
		case step.File != nil, step.SQL != nil && step.SQL.OnBlank != "":
			found[Failure{Status: statusNotFound}] = true
		case step.XRequest != nil:
			found[Failure{Status: statusBadGateway}] = true
		}
		writes = writes || step.SQL != nil && step.SQL.Statement.Writes
	}
	if writes {
		found[Failure{Status: statusConflict}] = true
	}
	// A function may write, which a statement's text does not show.
	if writes || !onlyReads(r.Method) {
		for _, constraint := range r.Constraints {
			found[constraint.Failure] = true
		}
	}
	return slices.SortedFunc(maps.Keys(found), func(a, b Failure) int {
		return cmp.Or(cmp.Compare(a.Status, b.Status), strings.Compare(a.Code, b.Code))
	})
}
