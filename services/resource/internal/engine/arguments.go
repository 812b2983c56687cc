package engine

import (
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/input"
	"github.com/portico-api/portico/services/resource/internal/rows"
	"github.com/portico-api/portico/services/resource/internal/session"
)

// arguments gives each placeholder its value in text form, or nil for NULL.
func (r *run) arguments(slots []session.Slot) ([][]byte, error) {
	// A variable can be used many times over, so the limit on the body is not enough.
	limit := 4*int(r.Limits.BodyBytes) + int(r.Limits.ResultBytes)
	args, room := make([][]byte, len(slots)), limit
	for i, slot := range slots {
		fits := true
		if slot.Quoted {
			var text string
			var complete bool
			if text, complete, fits = slot.Value.Render(r, room); complete {
				args[i] = []byte(text)
			}
		} else {
			args[i] = argument(r.Lookup(*slot.Value[0].Variable), slot)
		}
		if readsDate(slot) && yearLast.Match(args[i]) {
			if names := slot.Value.Parameters(); names != nil {
				return nil, input.Invalid(names[0], "must start with the year, as in 2030-12-31")
			}
		}
		if room -= len(args[i]); room < 0 || !fits {
			return nil, fault.New(fault.TooLarge, "The values of one statement add up to more than %d bytes", limit)
		}
	}
	return args, nil
}

// yearLast is a date such as 01/02/2030, which PostgreSQL would take for January.
var yearLast = regexp.MustCompile(`^\s*\d{1,2}[-/. ]\d{1,2}[-/. ]`)

func readsDate(slot session.Slot) bool {
	return slot.OID == pgtype.DateOID || slot.Type == rows.Type{Kind: rows.Timestamp}
}

func argument(v value.Value, slot session.Slot) []byte {
	switch {
	case v.Kind == value.Null, slot.Paging && v.Blank():
		return nil
	case slot.Type.Array && v.Kind == value.Array:
		return appendArray(nil, v, slot.Type.Kind)
	case slot.Type == rows.Type{Kind: rows.JSON} && v.Kind == value.String:
		return v.AppendJSON(nil)
	case slot.Type == rows.Type{Kind: rows.Integer} && v.Kind == value.Number && strings.ContainsAny(v.Text, ".eE"):
		// Many JSON writers spell 12 as 12.0.
		if number := v.Rat(); number != nil && number.IsInt() {
			return number.Num().Append(nil, 10)
		}
	}
	return []byte(v.Text)
}

// appendArray writes a JSON array as PostgreSQL's array literal.
func appendArray(dst []byte, array value.Value, kind rows.Kind) []byte {
	dst = append(dst, '{')
	for element := range array.Elements() {
		if dst[len(dst)-1] != '{' {
			dst = append(dst, ',')
		}
		switch {
		case element.Kind == value.Null:
			dst = append(dst, "NULL"...)
		case kind == rows.JSON:
			dst = appendElement(dst, element.AppendJSON(nil))
		case element.Kind == value.Array:
			dst = appendArray(dst, element, kind)
		default:
			dst = appendElement(dst, []byte(element.Text))
		}
	}
	return append(dst, '}')
}

func appendElement(dst, text []byte) []byte {
	dst = append(dst, '"')
	for _, c := range text {
		if c == '"' || c == '\\' {
			dst = append(dst, '\\')
		}
		dst = append(dst, c)
	}
	return append(dst, '"')
}
