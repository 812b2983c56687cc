package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/rest/argument"
	"github.com/portico-api/portico/services/resource/internal/rest/input"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
)

// argumentError is a value that the type of its placeholder does not take.
type argumentError struct{ error }

func (e *argumentError) Unwrap() error { return e.error }

// arguments gives each placeholder its value in text form, or nil for NULL. A file for a
// bytea stays as it is, which formats then says.
func (r *run) arguments(slots []prepared.Slot) (args [][]byte, formats []int16, err error) {
	// A variable can be used many times over, so the limit on the body is not enough.
	limit := 4*int(r.Limits.BodyBytes) + int(r.Limits.ResultBytes)
	args, bytesLeft := make([][]byte, len(slots)), limit
	var bad badParameters
	for i, slot := range slots {
		v, err := r.slotValue(slot, bytesLeft)
		if file := v.Field.File(); file != nil && !file.Unchosen() && slot.Input.Kind == argument.Bytes {
			args[i], formats = []byte(file.Data), withBinary(formats, len(slots), i)
		} else if err == nil {
			args[i], err = r.encode(slot, v, bytesLeft)
		}
		if bytesLeft -= len(args[i]); bytesLeft < 0 || errors.Is(err, argument.ErrTooLarge) {
			return nil, nil, fault.New(fault.TooLarge, "The values of one statement add up to more than %d bytes", limit)
		}
		if err != nil && !bad.merge(err) && bad == nil {
			return nil, nil, &argumentError{err}
		}
	}
	if bad != nil {
		return nil, nil, &argumentError{bad.err()}
	}
	alignNullTests(slots, args)
	return args, formats, nil
}

// alignNullTests makes `$age is null` hold for an empty field that is NULL in `age = $age`.
func alignNullTests(slots []prepared.Slot, args [][]byte) {
	for i, test := range slots {
		if !test.NullTest || args[i] == nil || len(args[i]) > 0 {
			continue
		}
		for j, other := range slots {
			if args[j] == nil && len(other.Value) == 1 && samePath(*other.Value[0].Variable, *test.Value[0].Variable) {
				args[i] = nil
				break
			}
		}
	}
}

func samePath(a, b mpath.Path) bool {
	return a.Name == b.Name && a.Step == b.Step && a.Facet == b.Facet && slices.Equal(a.Segments, b.Segments)
}

func (r *run) slotValue(slot prepared.Slot, maxBytes int) (value.Value, error) {
	if slot.Quoted && (len(slot.Value) > 1 || r.Lookup(*slot.Value[0].Variable).Field == nil) {
		text, complete, fits := slot.Value.Render(r, maxBytes)
		switch {
		case !fits:
			return value.Value{}, argument.ErrTooLarge
		case !complete:
			return value.Value{}, nil
		default:
			return value.Value{Kind: value.Untyped, Text: text}, nil
		}
	}
	path := *slot.Value[0].Variable
	v := r.Lookup(path)
	switch {
	case slot.Paging && v.Blank():
		return value.Value{}, nil
	case slot.NullTest && (v.Field.Repeated() || v.Field.File() != nil && !v.Field.File().Unchosen() || v.Field.HoldsBinary()):
		return value.Value{Kind: value.Untyped, Text: "given"}, nil // its first value may be empty, or no text
	case slot.Input.ReadsAll() && v.Field.Repeated():
		return v, r.checkRepeated(path, v, slot.Input)
	default:
		return v, nil
	}
}

// checkRepeated keeps a field's later values from passing by the checks that saw only its first.
func (r *run) checkRepeated(path mpath.Path, v value.Value, t *argument.Type) error {
	once := input.Invalid(path.Parameter(), "is given several times: send it once")
	if t.Kind == argument.Bool {
		ticked, _ := v.Field.Checkbox()
		firstTicked, _ := (&value.Field{Texts: []string{v.Text}}).Checkbox()
		if ticked != firstTicked && compares(r.request.Steps, path) {
			return once
		}
	}
	param := r.declaration(path)
	if param == nil {
		return nil
	}
	if param.Exists != nil {
		return once
	}
	for element := range v.Field.All() {
		if _, err := param.Check(element); err != nil && !element.Blank() {
			return input.Invalid(param.Name, err.Error())
		}
	}
	return nil
}

// compares reports whether a condition reads the variable as a number or a text.
func compares(steps []*dialect.Step, path mpath.Path) bool {
	return slices.ContainsFunc(steps, func(step *dialect.Step) bool {
		return step.When.Compares(path) || compares(step.Transaction, path)
	})
}

func (r *run) declaration(path mpath.Path) *dialect.Param {
	for _, param := range r.request.Params {
		if samePath(param.Path, path) {
			return param
		}
	}
	return nil
}

func (r *run) encode(slot prepared.Slot, v value.Value, maxBytes int) ([]byte, error) {
	text, err := slot.Input.Encode(v, maxBytes)
	refusal, refused := errors.AsType[*argument.Error](err)
	if !refused {
		return text, err
	}
	if !refusal.Ambiguous && !slices.ContainsFunc(slot.Value, r.isForeign) && !v.Composite() {
		return []byte(v.Text), nil
	}
	if names := slot.Value.Parameters(); names != nil {
		if names[0] == mpath.WholeBody {
			return nil, misfitBody(refusal.Path, refusal.Problem)
		}
		return nil, input.Invalid(names[0]+refusal.Path, refusal.Problem)
	}
	i := slices.IndexFunc(slot.Value, func(part dialect.Part) bool { return part.Variable != nil })
	return nil, fmt.Errorf("%s%s %s", slot.Value[i].Variable, refusal.Path, refusal.Problem)
}

// misfitBody is the error for $*, or for the part of it at path.
func misfitBody(path, problem string) *fault.Error {
	if path == "" {
		return fault.New(fault.Invalid, "The body %s", problem)
	}
	return input.Invalid(strings.TrimPrefix(path, "."), problem)
}

// isForeign is false for what the resource's author or the database wrote: a default,
// or a column of an earlier step. Those mean what they mean in SQL, such as today.
func (r *run) isForeign(part dialect.Part) bool {
	if part.Variable == nil {
		return false
	}
	if step := part.Variable.Step; step != "" {
		kept := r.resultOf(step)
		return kept == nil || kept.step.SQL == nil
	}
	param := r.declaration(*part.Variable)
	return param == nil || param.Default.Blank() || r.Lookup(param.Path) != param.Default
}
