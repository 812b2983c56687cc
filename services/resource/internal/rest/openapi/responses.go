package openapi

import (
	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/rows"
)

// answer is the schema of a request's answer, given that of a query's output.
func (d described) answer(request *dialect.Request, query func(*rows.Layout) *schema) *schema {
	body := object()
	var (
		unnamed []*schema
		keys    []string
		tried   int
		// shifting is set once an output without an id may be left out.
		shifting bool
	)
	for _, top := range request.Steps {
		steps := top.Transaction
		if steps == nil {
			steps = []*dialect.Step{top}
		}
		for _, step := range steps {
			output, certain := d.output(step, query), top.When == nil && step.When == nil
			key := step.ID
			if output == nil {
				continue
			}
			if key == "" {
				key, tried = request.ResultKey(tried)
				unnamed, keys, shifting = append(unnamed, output), append(keys, key), shifting || !certain
				certain = !shifting
			}
			if body.Properties[key] = output; certain {
				body.Required = append(body.Required, key)
			}
		}
	}
	// Keys are handed out as steps run, so a later output can take an earlier key.
	for i := 0; shifting && i < len(keys)-1; i++ {
		body.Properties[keys[i]] = &schema{AnyOf: unnamed[i:]}
	}
	return body
}

// output is nil for a step that adds nothing to the answer.
func (d described) output(step *dialect.Step, query func(*rows.Layout) *schema) *schema {
	switch {
	case step.Header != nil, step.Output == dialect.OutputOff:
		return nil
	case step.Text != nil:
		return &schema{Type: "string"}
	case step.Output == dialect.OutputHeaders:
		response := object()
		response.Properties = map[string]*schema{"statusCode": {Type: "integer"}, "headers": object(), "body": anything()}
		return response
	case step.XRequest != nil:
		return anything()
	}
	switch p := d[step.SQL.Statement]; {
	case p == nil, !step.Shown(p.ReturnsRows()):
		return nil
	case step.SQL.IsQuery(p.ReturnsRows()):
		return query(p.Layout)
	default:
		updated := object()
		updated.Properties["updated"], updated.Required = &schema{Type: "integer"}, []string{"updated"}
		return updated
	}
}

func rowObjects(layout *rows.Layout) *schema { return arrayOf(row(layout, layout.Fields)) }

func dataset(*rows.Layout) *schema {
	table := object()
	table.Properties = map[string]*schema{"columns": arrayOf(&schema{Type: "string"}), "dataset": arrayOf(arrayOf(anything()))}
	table.Required = []string{"columns", "dataset"}
	return table
}

func row(layout *rows.Layout, fields []*rows.Field) *schema {
	members := object()
	for _, field := range fields {
		members.Required = append(members.Required, field.Name)
		if field.Children != nil {
			members.Properties[field.Name] = row(layout, field.Children)
		} else {
			members.Properties[field.Name] = column(layout.Columns[field.Column].Type)
		}
	}
	return members
}

// column is always nullable: an outer join makes any column so, and the server
// does not tell.
func column(t rows.Type) *schema {
	s := scalar(t.Kind)
	s.Nullable = true
	if t.Kind == rows.Decimal {
		s = &schema{Nullable: true, AnyOf: []*schema{s, {Type: "string", Enum: []string{"NaN", "Infinity", "-Infinity"}}}}
	}
	if t.Array {
		// An array's type does not say how many dimensions it has.
		return &schema{Type: "array", Nullable: true, Items: &schema{Nullable: true, AnyOf: []*schema{s, arrayOf(anything())}}}
	}
	return s
}

func scalar(kind rows.Kind) *schema {
	switch kind {
	case rows.Integer:
		return &schema{Type: "integer"}
	case rows.Decimal:
		return &schema{Type: "number"}
	case rows.Bool:
		return &schema{Type: "boolean"}
	case rows.JSON:
		return anything()
	default:
		return &schema{Type: "string"}
	}
}
