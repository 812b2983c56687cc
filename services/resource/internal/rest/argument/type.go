// Package argument turns a variable's value into the text that PostgreSQL reads for
// a type. Where PostgreSQL would guess at a value or drop a part of it, this package
// writes a form that has one reading, or refuses the value.
package argument

import (
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/portico-api/portico/internal/dialect/mpath"
)

// Kind is how a type's values are read.
type Kind uint8

// The kinds of type.
const (
	Text   Kind = iota // any type that is left to PostgreSQL, and may be empty
	Strict             // likewise, but has no empty value
	Bytes              // as Text, and takes a file
	UUID
	Integer
	Unsigned
	Decimal
	Money
	Bool
	Bits
	JSON
	Name
	Char
	Network
	Date
	Time
	TimeWithZone
	Timestamp
	TimestampWithZone
	Interval
	Array
	Range
	Multirange
	Composite
)

// Type is a PostgreSQL type, with its domains resolved.
type Type struct {
	Kind Kind
	// Element is what an Array holds, a Range is bounded by, or a Multirange consists of.
	Element *Type
	// Delimiter stands between the elements of an Array.
	Delimiter byte
	// Fields are those of a Composite.
	Fields []Field
	// Currency is how the server writes Money.
	Currency Currency
	// Bounded is set for the types whose columns may have a greatest length, such as varchar.
	Bounded bool
	// Length is the number of Bits, or 0 for any.
	Length int
	// Parts are the places in a JSON value, or the whole of a text, that the statement converts to other types.
	Parts []Part
}

// Field is an attribute of a composite type.
type Field struct {
	Name string
	Type *Type
}

// Part is a place in a JSON value. In its Path, a segment without a Key stands for every element.
type Part struct {
	Path []mpath.Segment
	Type *Type
}

const (
	moneyOID = 790
	xid8OID  = 5069
	lsnOID   = 3220
	mac8OID  = 774
)

var builtinKinds = map[uint32]Kind{
	pgtype.TextOID: Text, pgtype.VarcharOID: Text, pgtype.BPCharOID: Text, pgtype.ByteaOID: Bytes,
	pgtype.NameOID: Name, pgtype.QCharOID: Char, pgtype.UUIDOID: UUID, pgtype.BoolOID: Bool,
	pgtype.Int2OID: Integer, pgtype.Int4OID: Integer, pgtype.Int8OID: Integer,
	pgtype.OIDOID: Unsigned, pgtype.XIDOID: Unsigned, pgtype.CIDOID: Unsigned, xid8OID: Unsigned,
	pgtype.NumericOID: Decimal, pgtype.Float4OID: Decimal, pgtype.Float8OID: Decimal, moneyOID: Money,
	pgtype.BitOID: Bits, pgtype.VarbitOID: Bits, pgtype.JSONOID: JSON, pgtype.JSONBOID: JSON,
	pgtype.InetOID: Network, pgtype.CIDROID: Network, pgtype.MacaddrOID: Strict, mac8OID: Strict, lsnOID: Strict,
	pgtype.DateOID: Date, pgtype.TimeOID: Time, pgtype.TimetzOID: TimeWithZone, pgtype.IntervalOID: Interval,
	pgtype.TimestampOID: Timestamp, pgtype.TimestamptzOID: TimestampWithZone,
}

// KindOf knows the built-in types that hold no other type.
func KindOf(oid uint32) (kind Kind, known bool) {
	kind, known = builtinKinds[oid]
	return kind, known
}

// ReadsAll reports whether the type reads more than the first value of a repeated field.
func (t *Type) ReadsAll() bool { return t.Kind == Array || t.Kind == Multirange || t.Kind == Bool }

// Innermost is the type of an array's elements, or else the type itself.
func (t *Type) Innermost() *Type {
	for t.Kind == Array {
		t = t.Element
	}
	return t
}

func (t *Type) mayBeEmpty() bool {
	return t.Kind == Text || t.Kind == Bytes || t.Kind == Name || t.Kind == Char || t.Kind == Bits && t.Length == 0
}

var samples = map[Kind]string{
	UUID:              "a UUID of 32 hexadecimal digits",
	Integer:           "a whole number such as 1234, without separators",
	Unsigned:          "a whole number, 0 or more",
	Decimal:           "a number such as 1234.5, with a point and no other separator",
	Money:             "an amount such as 1234.50, with a point and no other separator",
	Bool:              "true or false",
	Bits:              "as many digits 0 and 1 as the type holds",
	JSON:              "valid JSON",
	Network:           "a whole address such as 192.0.2.1 or 192.0.2.0/24, without leading zeros",
	Date:              "a date such as 2030-12-31",
	Time:              "a time such as 23:59:00",
	TimeWithZone:      "a time such as 23:59:00+01:00",
	Timestamp:         "a date and time such as 2030-12-31T23:59:00Z",
	TimestampWithZone: "a date and time such as 2030-12-31T23:59:00Z",
	Interval:          "a duration such as P1DT2H30M, or 1 day 2 hours 30 minutes",
	Array:             "a JSON array, or the field once for each element",
	Range:             "a range such as [1,10), with the lower bound first",
	Multirange:        "ranges such as {[1,10),[20,30)}",
	Composite:         "a JSON object with the type's attributes, each of its own type",
}

// Advice says what to send for the type. It is empty for a type of which nothing is known.
func (t *Type) Advice() string {
	sample := samples[t.Kind]
	if sample == "" {
		return ""
	}
	if t.Kind == Array && samples[t.Innermost().Kind] != "" {
		sample += "; an element is " + samples[t.Innermost().Kind]
	}
	return "send " + sample
}
