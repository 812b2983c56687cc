package openapi

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/portico-api/portico/services/resource/internal/rest/prepared"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
)

// addParameters lists each input where it is usually sent: in the body for the
// methods that have one, and otherwise in the query string.
func (d described) addParameters(op *operation, resource *dialect.Resource, request *dialect.Request) {
	if resource.Parent != "" {
		op.Parameters = append(op.Parameters, parameter{dialect.ParentVariable, "path", true, d.input(request, dialect.ParentVariable)})
	}
	if request.Item {
		name := dialect.ItemVariable
		if slices.ContainsFunc(request.Inputs, func(path mpath.Path) bool { return path.Name == request.ItemName }) {
			name = request.ItemName
		}
		op.Parameters = append(op.Parameters, parameter{itemName(resource), "path", true, d.input(request, name)})
	}
	inBody := request.Method == http.MethodPost || request.Method == http.MethodPut || request.Method == http.MethodPatch
	nested, flat := object(), object()
	var hasFile, needsFile bool
	for _, path := range request.Inputs {
		if path.Name == dialect.CallerVariable || path.Name == dialect.ParentVariable ||
			request.Item && (path.Name == dialect.ItemVariable || path.Name == request.ItemName) ||
			// $photo.name and its like come with the file.
			inBody && len(path.Segments) > 0 && d.isFile(request, path.Name) {
			continue
		}
		name := path.Parameter()
		s, required := d.input(request, name), isRequired(request, name)
		switch {
		case !inBody:
			op.Parameters = append(op.Parameters, parameter{name, "query", required, s})
		case d.isFile(request, name):
			hasFile, needsFile = true, needsFile || required
			flat.add(name, binary(), required)
		default:
			flat.place([]mpath.Segment{{Key: name}}, s, required)
			member := *s
			if !required {
				member.allowNull()
			}
			nested.place(append([]mpath.Segment{{Key: path.Name}}, path.Segments...), &member, required)
		}
	}
	body := &requestBody{Required: len(flat.Required) > 0 || request.WholeBody}
	switch {
	case inBody && request.WholeBody && len(flat.Properties) == 0:
		body.Content = map[string]media{typeJSON: {anything()}}
	case len(flat.Properties) == 0:
		return
	case request.WholeBody:
		nested.AdditionalProperties = true
		body.Content = map[string]media{typeJSON: {nested}}
	case needsFile:
		body.Content = map[string]media{typeMultipart: {flat}}
	case hasFile:
		body.Content = map[string]media{typeJSON: {nested}, typeMultipart: {flat}}
	default:
		body.Content = map[string]media{typeJSON: {nested}, typeForm: {flat}}
	}
	op.RequestBody = body
}

// isFile reports whether the parameter is declared as a file, or stands where SQL needs a bytea.
func (d described) isFile(request *dialect.Request, name string) bool {
	slot, found := d.slot(request, name)
	return request.TakesFile(name) || found && slot.OID == pgtype.ByteaOID
}

// place puts leaf at the end of a path, and makes objects and arrays on the way.
func (s *schema) place(path []mpath.Segment, leaf *schema, required bool) {
	if len(path) == 0 {
		if s.Properties == nil && s.Items == nil {
			*s = *leaf
		}
		return
	}
	key := path[0].Key
	if key == "" {
		if s.Items == nil {
			*s = *arrayOf(&schema{})
		}
		s.Items.place(path[1:], leaf, false)
		return
	}
	if s.Properties == nil {
		*s = *object()
	}
	if s.Properties[key] == nil {
		s.Properties[key] = &schema{}
	}
	if required && !slices.Contains(s.Required, key) {
		s.Required = append(s.Required, key)
	}
	s.Properties[key].place(path[1:], leaf, required)
}

func declaration(request *dialect.Request, name string) *dialect.Param {
	if i := slices.IndexFunc(request.Params, func(p *dialect.Param) bool { return p.Name == name }); i >= 0 {
		return request.Params[i]
	}
	return nil
}

func isRequired(request *dialect.Request, name string) bool {
	if param := declaration(request, name); param != nil && (param.Required || !param.Default.Blank()) {
		return param.Default.Blank()
	}
	return requiredBy(request.Steps, name)
}

func requiredBy(steps []*dialect.Step, name string) bool {
	return slices.ContainsFunc(steps, func(step *dialect.Step) bool {
		return step.When == nil && (requiredBy(step.Transaction, name) ||
			step.SQL != nil && slices.ContainsFunc(step.SQL.Requires, func(path mpath.Path) bool { return path.Parameter() == name }))
	})
}

var formats = map[dialect.ParamType]string{dialect.TypeDate: "date", dialect.TypeEmail: "email", dialect.TypeURL: "uri"}

// input is the schema of a parameter: what its Param says, or else its place in SQL.
func (d described) input(request *dialect.Request, name string) *schema {
	s, param := d.inferred(request, name), declaration(request, name)
	switch {
	case param == nil, s.Enum != nil:
		return s
	case param.Type == dialect.TypeNumber:
		if s.Type != "integer" {
			s = &schema{Type: "number"}
		}
		s.Minimum, s.Maximum = bound(param.Min), bound(param.Max)
	case param.Type != "" || s.Type == "string":
		s = &schema{Type: "string", Description: s.Description, Format: formats[param.Type], MinLength: param.MinLength, MaxLength: param.MaxLength}
		if param.Pattern != nil {
			s.Pattern = param.Pattern.String()
		}
	default:
		// The default is text, and need not be valid for the inferred type.
		return s
	}
	if !param.Default.Blank() {
		if s.Default = param.Default.AppendJSON(nil); s.Type == "integer" && !param.Default.Rat().IsInt() {
			s.Type = "number"
		}
	}
	return s
}

func bound(b *dialect.Bound) json.Number {
	if b == nil {
		return ""
	}
	number, _ := value.Value{Text: b.Text}.AsNumber()
	return json.Number(number.Text)
}

func (d described) inferred(request *dialect.Request, name string) *schema {
	for _, step := range request.AllSteps() {
		if step.SQL != nil && step.SQL.Sort != nil && step.SQL.Sort.Parameter.Parameter() == name {
			return &schema{Type: "string", Description: "Any of " + strings.Join(step.SQL.Sort.Columns, ", ") + ", with commas between. A leading - sorts downwards."}
		}
	}
	if slot, found := d.slot(request, name); found {
		return d.value(slot.Type, slot.OID, 1)
	}
	return &schema{Type: "string"}
}

// slot returns the first place in SQL that gives the parameter a type.
func (d described) slot(request *dialect.Request, name string) (prepared.Slot, bool) {
	for _, step := range request.AllSteps() {
		if step.SQL == nil || d.statements[step.SQL.Statement] == nil {
			continue
		}
		for _, slot := range d.statements[step.SQL.Statement].Slots {
			if !slot.Quoted && !slot.NullTest && slot.Value[0].Variable.Parameter() == name {
				return slot, true
			}
		}
	}
	return prepared.Slot{}, false
}
