// Package rows writes PostgreSQL's rows, in the text form in which they come off
// the wire, as JSON or XML. It parses no number, and so loses no digit.
package rows

import "github.com/jackc/pgx/v5/pgtype"

// Kind is how a value is written.
type Kind uint8

// The kinds of value. Any type that is not named here is Text.
const (
	Text Kind = iota
	Integer
	Decimal // also floating point; may be NaN or infinite
	Bool
	JSON
	Timestamp // with or without a zone
	TimeWithZone
	Bytes // written as Text is, in hex
)

// Type is a Kind, or an array of it with any number of dimensions.
type Type struct {
	Kind  Kind
	Array bool
}

// Column is a column of a result.
type Column struct {
	Name string
	Type Type
}

var kinds = map[uint32]Kind{
	pgtype.Int2OID: Integer, pgtype.Int4OID: Integer, pgtype.Int8OID: Integer, pgtype.OIDOID: Integer,
	pgtype.NumericOID: Decimal, pgtype.Float4OID: Decimal, pgtype.Float8OID: Decimal,
	pgtype.BoolOID: Bool, pgtype.JSONOID: JSON, pgtype.JSONBOID: JSON,
	pgtype.TimestampOID: Timestamp, pgtype.TimestamptzOID: Timestamp, pgtype.TimetzOID: TimeWithZone,
	pgtype.TextOID: Text, pgtype.VarcharOID: Text, pgtype.BPCharOID: Text, pgtype.NameOID: Text, pgtype.UUIDOID: Text,
	pgtype.DateOID: Text, pgtype.TimeOID: Text, pgtype.IntervalOID: Text, pgtype.ByteaOID: Bytes,
}

// KindOf knows the common built-in types. Another may be an array or a domain.
func KindOf(oid uint32) (kind Kind, known bool) {
	kind, known = kinds[oid]
	return kind, known
}
