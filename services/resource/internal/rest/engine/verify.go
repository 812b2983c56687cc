package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
	"github.com/portico-api/portico/services/resource/internal/rest/rows"
)

// Verify checks each statement of a resource against the backend's schema, without
// running it. An open transaction on conn stays usable. The error is for a check
// that could not be made.
func Verify(ctx context.Context, conn *pgx.Conn, resource *dialect.Resource) ([]dialect.Problem, error) {
	v := verifier{session: prepared.Of(conn), file: resource.File}
	for _, request := range resource.Requests {
		for _, param := range request.Params {
			if param.Exists != nil {
				v.describe(ctx, param.Exists)
			}
		}
		for _, step := range request.AllSteps() {
			if step.SQL == nil {
				continue
			}
			if p := v.describe(ctx, step.SQL.Statement); p != nil && p.ReturnsRows() {
				v.checkColumns(step, p)
			}
		}
	}
	slices.SortStableFunc(v.problems, func(a, b dialect.Problem) int { return cmp.Compare(a.Line, b.Line) })
	return v.problems, v.err
}

type verifier struct {
	session  *prepared.Conn
	file     string
	problems []dialect.Problem
	err      error
}

// describe returns nil if the statement is refused, or the check has failed.
func (v *verifier) describe(ctx context.Context, statement *dialect.Statement) *prepared.Prepared {
	if v.err != nil {
		return nil
	}
	p, err := v.session.Describe(ctx, statement)
	rejected, ok := errors.AsType[*prepared.RejectedError](err)
	if !ok || pgerrcode.IsOperatorIntervention(rejected.Code) {
		v.err = err
		return p
	}
	message := rejected.Message
	if advice := adviceFor(rejected, statement); advice != "" {
		message += ": " + advice
	}
	v.problems = append(v.problems, dialect.Problem{File: v.file, Line: rejected.Line, Message: message})
	return nil
}

func adviceFor(rejected *prepared.RejectedError, statement *dialect.Statement) string {
	switch untyped := rejected.Code == pgerrcode.AmbiguousFunction || rejected.Code == pgerrcode.AmbiguousParameter ||
		rejected.Code == pgerrcode.DatatypeMismatch && strings.Contains(rejected.Message, "unknown"); {
	case untyped && len(statement.Separate.Slots) > 0:
		return "give the variable a type, as in $name::date"
	case rejected.Hint != "":
		return rejected.Hint
	case rejected.Code == pgerrcode.UndefinedTable:
		return "check the name, or create the table in a .sql file beside this one"
	case rejected.Code == pgerrcode.UndefinedColumn:
		return "check the name; text stands in single quotes, and a variable starts with $"
	case rejected.Code == pgerrcode.SyntaxError && strings.Contains(rejected.Message, `"$`):
		return "a variable is a value, and cannot stand for a name or a keyword"
	default:
		return ""
	}
}

func (v *verifier) checkColumns(step *dialect.Step, p *prepared.Prepared) {
	for _, column := range p.Renamed {
		if step.SQL.IsQuery(true) && step.Shown(true) {
			v.warnf(step.Line, "two columns are named %s, so the later one is answered as %s: give it an alias", column.From, column.To)
		}
	}
	for _, read := range step.Reads {
		path := read.Path.Segments
		if len(path) < 2 {
			continue
		}
		if !slices.ContainsFunc(p.Layout.Fields, func(field *rows.Field) bool { return strings.EqualFold(field.Name, path[1].Key) }) {
			v.warnf(read.Line, "%s is always NULL, since the step %s has no such column: check the name", read.Path, step.ID)
		}
	}
}

func (v *verifier) warnf(line int, format string, args ...any) {
	problem := dialect.Problem{File: v.file, Line: line, Message: fmt.Sprintf(format, args...), Warning: true}
	if !slices.Contains(v.problems, problem) {
		v.problems = append(v.problems, problem)
	}
}
