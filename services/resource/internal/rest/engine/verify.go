package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/value"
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
			if step.SQL != nil {
				v.checkStep(ctx, step)
			}
		}
		v.checkConstraints(ctx, conn, request)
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

func (v *verifier) checkStep(ctx context.Context, step *dialect.Step) {
	p := v.describe(ctx, step.SQL.Statement)
	switch {
	case p == nil:
		return
	case p.ReturnsRows():
		v.checkColumns(step, p)
	case step.SQL.Single:
		v.report(dialect.Problem{File: v.file, Line: step.Line, Message: "single needs a row, and the statement returns none: add RETURNING, or use onblank"})
	}
	if step.SQL.Sort != nil {
		v.checkSort(ctx, step)
	}
	if step.SQL.Total != nil {
		v.describe(ctx, step.SQL.Total.SQL.Statement)
	}
}

// checkSort tries all columns at once, and each alone only to name the ones at fault.
func (v *verifier) checkSort(ctx context.Context, step *dialect.Step) {
	sort := step.SQL.Sort
	refusal := func(columns ...string) *prepared.RejectedError {
		order, _ := sort.Order(value.Value{Text: strings.Join(columns, ",")}) // they are the sort's own
		_, rejected := v.try(ctx, sort.Statement(order))
		return rejected
	}
	if refusal(sort.Columns...) == nil {
		return
	}
	for _, column := range sort.Columns {
		if rejected := refusal(column); rejected != nil {
			v.report(dialect.Problem{File: v.file, Line: step.Line, Message: fmt.Sprintf(
				"the rows cannot be sorted by %s, since %s: in sortable, name columns as the response does", column, rejected.Message)})
		}
	}
}

const missingConstraintsQuery = `
select asked from pg_catalog.unnest($1::pg_catalog.text[]) asked
where not exists(select from pg_catalog.pg_constraint where conname = asked::pg_catalog.name and pg_catalog.has_schema_privilege(connamespace, 'usage'))
and not exists(select from pg_catalog.pg_class where relname = asked::pg_catalog.name and relkind in ('i', 'I') and pg_catalog.has_schema_privilege(relnamespace, 'usage'))`

func (v *verifier) checkConstraints(ctx context.Context, conn *pgx.Conn, request *dialect.Request) {
	if v.err != nil || len(request.Constraints) == 0 {
		return
	}
	found, _ := conn.Query(ctx, missingConstraintsQuery, pgx.QueryExecModeExec, slices.Sorted(maps.Keys(request.Constraints))) // CollectRows returns the error
	var missing []string
	missing, v.err = pgx.CollectRows(found, pgx.RowTo[string])
	for _, name := range missing {
		v.warnf(request.Constraints[name].Line, "the backend has no constraint or unique index named %s: "+
			"check the name and its case, or name the constraint in its migration", name)
	}
}

// try returns neither result if the check has failed.
func (v *verifier) try(ctx context.Context, statement *dialect.Statement) (*prepared.Prepared, *prepared.RejectedError) {
	if v.err != nil {
		return nil, nil //nolint:nilerr // The verifier keeps that error.
	}
	p, err := v.session.Describe(ctx, statement)
	rejected, ok := errors.AsType[*prepared.RejectedError](err)
	if !ok || pgerrcode.IsOperatorIntervention(rejected.Code) {
		v.err = err
		return p, nil
	}
	return nil, rejected
}

// describe returns nil if the statement is refused, or the check has failed.
func (v *verifier) describe(ctx context.Context, statement *dialect.Statement) *prepared.Prepared {
	p, rejected := v.try(ctx, statement)
	if rejected == nil {
		return p
	}
	message := rejected.Message
	if advice := adviceFor(rejected, statement); advice != "" {
		message += ": " + advice
	}
	v.report(dialect.Problem{File: v.file, Line: rejected.Line, Message: message})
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
		return "a variable is a value, and cannot stand for a name or a keyword; to let callers sort, use sort and sortable"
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
	v.report(dialect.Problem{File: v.file, Line: line, Message: fmt.Sprintf(format, args...), Warning: true})
}

// report drops repeats, since every request has the steps of the Before.
func (v *verifier) report(problem dialect.Problem) {
	if !slices.Contains(v.problems, problem) {
		v.problems = append(v.problems, problem)
	}
}
