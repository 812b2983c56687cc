package openapi

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
	"github.com/portico-api/portico/services/resource/internal/rest/response"
	"github.com/portico-api/portico/services/resource/internal/rest/rows"
)

// responses lists JSON alone: a generated client would take its type for the union of all formats.
func (d described) responses(request *dialect.Request) map[string]responseObject {
	statuses := []int{request.Status}
	for _, step := range request.AllSteps() {
		if step.SQL != nil && step.SQL.Status != 0 {
			statuses = append(statuses, step.SQL.Status)
		}
	}
	mayBeFile, alwaysFile := request.SendsFile()
	responses := map[string]responseObject{}
	for _, status := range statuses {
		r := responseObject{Description: cmp.Or(http.StatusText(status), "The outputs of the steps"), Content: map[string]media{}}
		if request.Method != http.MethodHead && response.HasBody(status) {
			if mayBeFile {
				r.Content["*/*"] = media{binary()}
			}
			if body := d.body(request); status >= http.StatusBadRequest {
				r.Content[typeJSON] = media{&schema{AnyOf: []*schema{body, failureSchema()}}}
			} else if !alwaysFile {
				r.Content[typeJSON] = media{body}
			}
		}
		responses[strconv.Itoa(status)] = r
	}
	return responses
}

func (d described) body(request *dialect.Request) *schema {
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
			output, certain := d.output(step), top.When == nil && step.When == nil
			if step.SQL != nil && step.SQL.Total != nil {
				body.add(step.SQL.Total.ID, &schema{Type: "integer"}, certain)
			}
			key := step.ID
			if output == nil {
				continue
			}
			if key == "" {
				key, tried = request.ResultKey(tried)
				unnamed, keys, shifting = append(unnamed, output), append(keys, key), shifting || !certain
				certain = !shifting
			}
			body.add(key, output, certain)
		}
	}
	// Keys are handed out as steps run, so a later output can take an earlier key.
	for i := 0; shifting && i < len(keys)-1; i++ {
		body.Properties[keys[i]] = &schema{AnyOf: unnamed[i:]}
	}
	return body
}

// output is nil for a step that adds nothing to the response.
func (d described) output(step *dialect.Step) *schema {
	switch {
	case step.Header != nil, step.Fail != nil, step.File != nil, step.Output == dialect.OutputOff:
		return nil
	case step.Text != nil:
		return &schema{Type: "string"}
	case step.Output == dialect.OutputHeaders:
		return &schema{Type: "object", Properties: map[string]*schema{
			"statusCode": {Type: "integer"}, "headers": {Type: "object", AdditionalProperties: true}, "body": anything(),
		}}
	case step.XRequest != nil:
		return anything()
	}
	switch p := d.statements[step.SQL.Statement]; {
	case p == nil, !step.Shown(p.ReturnsRows()):
		return nil
	case step.SQL.IsQuery(p.ReturnsRows()):
		row := d.row(p, nullabilityOf(step.SQL.Statement.Separate.SQL), p.Layout.Fields)
		if step.SQL.Single {
			return row
		}
		return arrayOf(row)
	default:
		updated := object()
		updated.Properties["updated"], updated.Required = &schema{Type: "integer"}, []string{"updated"}
		return updated
	}
}

func (d described) row(p *prepared.Prepared, nulls nullability, fields []*rows.Field) *schema {
	members := object()
	for _, field := range fields {
		if field.Children != nil {
			members.add(field.Name, d.row(p, nulls, field.Children), true)
			continue
		}
		column := p.Origins()[field.Column]
		origin := d.origin(column)
		s := d.value(p.Layout.Columns[field.Column].Type, column.DataTypeOID, origin.dimensions)
		copied := origin.notNull && !nulls.unknown && !slices.Contains(nulls.outer, origin.table)
		counted := column.TableOID == 0 && slices.Contains(nulls.counted, column.Name) &&
			!slices.ContainsFunc(p.Renamed, func(r prepared.Renamed) bool { return r.From == column.Name })
		if !copied && !counted {
			s.allowNull()
		}
		members.add(field.Name, s, true)
	}
	return members
}

// value is the usual form of a type's values. It leaves out what PostgreSQL allows and apps
// seldom store: NaN and the infinities, nulls in an array, and more dimensions than were declared.
func (d described) value(t rows.Type, oid uint32, dimensions int) *schema {
	s := &schema{Type: "string", Enum: enumOf(d.labels[oid]...)}
	switch t.Kind {
	case rows.Integer:
		s.Type = "integer"
	case rows.Decimal:
		s.Type = "number"
	case rows.Bool:
		s.Type = "boolean"
	case rows.JSON:
		s = anything()
	default:
	}
	if t.Array {
		for range max(1, dimensions) {
			s = arrayOf(s)
		}
	}
	return s
}
