package rows

import (
	"bytes"

	"github.com/portico-api/portico/internal/dialect/value"
)

// appendJSON appends one value, which is nil for NULL.
func (t Type) appendJSON(dst, cell []byte) []byte {
	switch {
	case cell == nil:
		return append(dst, "null"...)
	case t.Array:
		return t.Kind.appendArray(dst, cell)
	default:
		return t.Kind.appendJSON(dst, cell)
	}
}

func (k Kind) appendJSON(dst, cell []byte) []byte {
	switch k {
	case Integer, JSON, Bool:
		return k.appendPlain(dst, cell)
	case Decimal:
		if last := cell[len(cell)-1]; '0' <= last && last <= '9' {
			return append(dst, cell...)
		}
		return value.AppendString(dst, cell) // JSON has no number for NaN or Infinity
	case Timestamp, TimeWithZone:
		return append(k.appendPlain(append(dst, '"'), cell), '"')
	default:
		return value.AppendString(dst, cell)
	}
}

// appendPlain appends a value without quotes or escapes.
func (k Kind) appendPlain(dst, cell []byte) []byte {
	switch k {
	case Bool:
		if cell[0] == 't' {
			return append(dst, "true"...)
		}
		return append(dst, "false"...)
	case Timestamp:
		date, clock, ok := bytes.Cut(cell, []byte(" "))
		if !ok || bytes.HasSuffix(clock, []byte("BC")) {
			return append(dst, cell...)
		}
		return appendClock(append(append(dst, date...), 'T'), clock)
	case TimeWithZone:
		return appendClock(dst, cell)
	default:
		return append(dst, cell...)
	}
}

// appendClock completes a zone of whole hours, +02, as RFC 3339 asks.
func appendClock(dst, clock []byte) []byte {
	if utc, ok := bytes.CutSuffix(clock, []byte("+00")); ok {
		return append(append(dst, utc...), 'Z')
	}
	dst = append(dst, clock...)
	if n := len(clock) - len("+02"); n >= 0 && (clock[n] == '+' || clock[n] == '-') {
		return append(dst, ":00"...)
	}
	return dst
}

// appendArray turns {{1,NULL},{"a \"b\"",c}} into JSON, dropping bounds such as [0:1]=.
func (k Kind) appendArray(dst, literal []byte) []byte {
	var unquoted []byte
	for i := max(0, bytes.IndexByte(literal, '{')); i < len(literal); i++ {
		switch literal[i] {
		case '{':
			dst = append(dst, '[')
		case '}':
			dst = append(dst, ']')
		case ',':
			dst = append(dst, ',')
		case '"':
			unquoted = unquoted[:0]
			for i++; literal[i] != '"'; i++ {
				if literal[i] == '\\' {
					i++
				}
				unquoted = append(unquoted, literal[i])
			}
			dst = k.appendJSON(dst, unquoted)
		default:
			element := literal[i : i+bytes.IndexAny(literal[i:], ",}")]
			if i += len(element) - 1; string(element) == "NULL" {
				dst = append(dst, "null"...)
			} else {
				dst = k.appendJSON(dst, element)
			}
		}
	}
	return dst
}

// appendXML appends a value that is not NULL as character data. Arrays are JSON.
func (t Type) appendXML(dst, cell []byte) []byte {
	switch {
	case t.Array:
		return AppendXMLText(dst, t.appendJSON(nil, cell))
	case t.Kind == Text, t.Kind == JSON:
		return AppendXMLText(dst, cell)
	default:
		return t.Kind.appendPlain(dst, cell)
	}
}
