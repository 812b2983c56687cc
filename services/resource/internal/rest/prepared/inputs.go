package prepared

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/argument"
)

// maxTypeParts bounds the types and attributes that the placeholders of one statement consist of.
const maxTypeParts = 5000

// typePartsQuery has a row for each type that a type is made of, or one row if there is none.
const typePartsQuery = `
with recursive parts(type, name, position, part) as (
	select 0::pg_catalog.oid, ''::pg_catalog.name, 0, asked from pg_catalog.unnest($1::pg_catalog.oid[]) asked
	union
	select t.oid, inside.* from parts join pg_catalog.pg_type t on t.oid = part, lateral (
		select ''::pg_catalog.name, 0, case when typtype = 'd' then typbasetype when typoutput = 'pg_catalog.array_out'::pg_catalog.regproc then typelem
			when typtype = 'r' then (select rngsubtype from pg_catalog.pg_range where rngtypid = t.oid)
			when typtype = 'm' then (select rngtypid from pg_catalog.pg_range where rngmultitypid = t.oid) else 0 end
		union all
		select attname, attnum, atttypid from pg_catalog.pg_attribute where attrelid = typrelid and attnum > 0 and not attisdropped
	) inside
)
select type, name::pg_catalog.text, part, typdelim::pg_catalog.text, case
	when typtype = 'e' and exists(select from pg_catalog.pg_enum where enumtypid = type and enumlabel = '') then 'text'
	when typtype = 'e' or typcategory = 'G' then 'strict'
	when typtype = 'b' and part <> 0 then 'array'
	else typtype::pg_catalog.text end
from (select * from parts where type <> 0 limit $2) found join pg_catalog.pg_type on oid = type order by type, position`

// typePart is a row of typePartsQuery.
type typePart struct {
	Type             uint32
	Name             string
	Part             uint32
	Delimiter, Class string
}

var kindsByClass = map[string]argument.Kind{
	"strict": argument.Strict, "array": argument.Array, "r": argument.Range, "m": argument.Multirange, "c": argument.Composite,
}

// typeTree builds types from the catalog's rows.
type typeTree struct {
	parts map[uint32][]typePart
	types map[uint32]*argument.Type
	money *argument.Type // if it occurs
}

func (tree *typeTree) typeOf(oid uint32) *argument.Type {
	if t := tree.types[oid]; t != nil {
		return t
	}
	kind, builtin := argument.KindOf(oid)
	t, parts := &argument.Type{Kind: kind, Bounded: oid == pgtype.VarcharOID || oid == pgtype.BPCharOID || oid == pgtype.VarbitOID}, tree.parts[oid]
	switch {
	case kind == argument.Money:
		tree.money = t
	case builtin || parts == nil:
	case parts[0].Class == "d":
		t = tree.typeOf(parts[0].Part)
	default:
		if t.Kind, t.Delimiter = kindsByClass[parts[0].Class], (parts[0].Delimiter + ",")[0]; parts[0].Part != 0 {
			t.Element = tree.typeOf(parts[0].Part)
		}
		for _, attribute := range parts[1:] {
			t.Fields = append(t.Fields, argument.Field{Name: attribute.Name, Type: tree.typeOf(attribute.Part)})
		}
	}
	tree.types[oid] = t
	return t
}

// inputTypes returns the type of each placeholder, with all that it is made of.
func (s *Conn) inputTypes(ctx context.Context, slots []dialect.Slot, oids []uint32) ([]*argument.Type, error) {
	castTypes, err := s.castTypes(ctx, slots)
	if err != nil {
		return nil, err
	}
	tree, err := s.loadTypes(ctx, slices.Concat(oids, castTypes))
	if err != nil {
		return nil, err
	}
	types := make([]*argument.Type, len(slots))
	for i, slot := range slots {
		t := tree.typeOf(oids[i])
		if types[i] = t; slot.Bits > 0 || slot.Casts != nil {
			types[i] = new(*t)
			if types[i].Length = slot.Bits; slot.Bits > 0 && t.Kind == argument.Array {
				types[i].Element = &argument.Type{Kind: argument.Bits, Length: slot.Bits}
			}
		}
		for _, cast := range slot.Casts[:min(len(slot.Casts), len(castTypes))] {
			types[i].Parts = append(types[i].Parts, argument.Part{Path: cast.Path, Type: tree.typeOf(castTypes[0])})
			castTypes = castTypes[1:]
		}
	}
	if tree.money != nil {
		tree.money.Currency, err = s.currency(ctx)
	}
	return types, err
}

func (s *Conn) loadTypes(ctx context.Context, oids []uint32) (*typeTree, error) {
	tree := &typeTree{parts: map[uint32][]typePart{}, types: map[uint32]*argument.Type{}}
	unknown := slices.DeleteFunc(oids, func(oid uint32) bool {
		_, known := argument.KindOf(oid)
		return known
	})
	if len(unknown) == 0 {
		return tree, nil
	}
	found, _ := s.conn.Query(ctx, typePartsQuery, pgx.QueryExecModeExec, unknown, maxTypeParts+1) // CollectRows returns the error
	parts, err := pgx.CollectRows(found, pgx.RowToStructByPos[typePart])
	if len(parts) > maxTypeParts {
		return nil, fmt.Errorf("the types of the statement's variables have more than %d parts", maxTypeParts)
	}
	for _, part := range parts {
		tree.parts[part.Type] = append(tree.parts[part.Type], part)
	}
	return tree, err
}

// castTypes resolves the types of all casts, in order. It returns none if the server does not know them all.
func (s *Conn) castTypes(ctx context.Context, slots []dialect.Slot) ([]uint32, error) {
	var columns []string
	for _, slot := range slots {
		for _, cast := range slot.Casts {
			columns = append(columns, "null::"+cast.Type)
		}
	}
	if columns == nil {
		return nil, nil
	}
	description, err := s.try(ctx, "", guess{form: &dialect.Form{SQL: "select " + strings.Join(columns, ", ")}})
	if _, refused := errors.AsType[*pgconn.PgError](err); refused {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	oids := make([]uint32, len(description.Fields))
	for i, field := range description.Fields {
		oids[i] = field.DataTypeOID
	}
	return oids, nil
}

var decimalPoint = regexp.MustCompile(`1(\D+)(0+)`)

func (s *Conn) currency(ctx context.Context) (argument.Currency, error) {
	var one string
	err := s.conn.QueryRow(ctx, "select 1::pg_catalog.money::pg_catalog.text", pgx.QueryExecModeExec).Scan(&one)
	if match := decimalPoint.FindStringSubmatch(one); match != nil {
		return argument.Currency{Point: match[1], Scale: len(match[2])}, err
	}
	return argument.Currency{Point: "."}, err
}
