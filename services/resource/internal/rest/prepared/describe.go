package prepared

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/argument"
	"github.com/portico-api/portico/services/resource/internal/rest/rows"
)

// Prepared is what the server says of a statement.
type Prepared struct {
	Slots  []Slot
	Layout *rows.Layout
	// Renamed are the columns that share their name with an earlier one.
	Renamed []Renamed

	description *pgconn.StatementDescription
	formats     Formats
	guess       guess
	residue     dialect.Residue
	plain       bool
	expires     time.Time
	used        uint64
}

// Slot is a placeholder with the type that its place needs.
type Slot struct {
	dialect.Slot
	Type rows.Type
	OID  uint32
	// Input reads a value for the placeholder.
	Input *argument.Type
}

// Renamed is a column's name in the SQL and in the answer.
type Renamed struct{ From, To string }

// ReturnsRows reports whether the statement has result columns.
func (p *Prepared) ReturnsRows() bool { return len(p.Layout.Columns) > 0 }

// RejectedError is the server's refusal to prepare a statement.
type RejectedError struct {
	*pgconn.PgError
	// Line is that of the resource file.
	Line int
}

func (r *RejectedError) Unwrap() error { return r.PgError }

// Describe has the server check a statement without running it. A *RejectedError leaves
// an open transaction usable.
func (s *Conn) Describe(ctx context.Context, statement *dialect.Statement) (*Prepared, error) {
	return s.describe(ctx, "", statement, firstGuess(&statement.Separate))
}

// guess is a form of a statement, with types for the placeholders whose place
// implies none. The others are 0, and left to the server.
type guess struct {
	form *dialect.Form
	oids []uint32
}

func firstGuess(form *dialect.Form) guess {
	g := guess{form, make([]uint32, len(form.Slots))}
	for i, slot := range form.Slots {
		if slot.NullTest {
			g.oids[i] = pgtype.TextOID
		}
	}
	return g
}

var (
	placeholder       = regexp.MustCompile(`\$(\d+)`)
	arithmeticOperand = regexp.MustCompile(`^[-+*/%^][\s(]*\$(\d+)`)
)

// improve answers a refusal with another guess, if there is one.
func (g guess) improve(statement *dialect.Statement, failure *pgconn.PgError) (guess, bool) {
	switch failure.Code {
	case pgerrcode.IndeterminateDatatype:
		return g.with(placeholder.FindStringSubmatch(failure.Message), pgtype.TextOID)
	case pgerrcode.AmbiguousFunction: // $a + $b
		_, rest := g.cut(failure.Position)
		return g.with(arithmeticOperand.FindStringSubmatch(rest), pgtype.NumericOID)
	case pgerrcode.GroupingError, pgerrcode.InvalidColumnReference:
		return firstGuess(&statement.Shared), len(statement.Shared.Slots) < len(g.form.Slots)
	default:
		return g, false
	}
}

func (g guess) with(placeholderMatch []string, oid uint32) (guess, bool) {
	if placeholderMatch == nil {
		return g, false
	}
	number, _ := strconv.Atoi(placeholderMatch[1])
	if number < 1 || number > len(g.oids) || g.oids[number-1] != 0 {
		return g, false
	}
	g.oids[number-1] = oid
	return g, true
}

// cut splits the SQL at an error's position, which counts characters from 1.
func (g guess) cut(position int32) (before, after string) {
	for i := range g.form.SQL {
		if position--; position <= 0 {
			return g.form.SQL[:i], g.form.SQL[i:]
		}
	}
	return g.form.SQL, ""
}

func (s *Conn) describe(ctx context.Context, name string, statement *dialect.Statement, g guess) (*Prepared, error) {
	if err := s.seat.Take(ctx); err != nil {
		return nil, err
	}
	for {
		description, err := s.try(ctx, name, g)
		if err == nil {
			return s.complete(ctx, statement, g, description)
		}
		failure, refused := errors.AsType[*pgconn.PgError](err)
		if !refused {
			return nil, err
		}
		next, ok := g.improve(statement, failure)
		if !ok {
			before, _ := g.cut(failure.Position)
			return nil, &RejectedError{PgError: failure, Line: statement.Line + strings.Count(before, "\n")}
		}
		g = next
	}
}

// try prepares a guess, and keeps a refusal from aborting an open transaction.
func (s *Conn) try(ctx context.Context, name string, g guess) (*pgconn.StatementDescription, error) {
	if s.pg.TxStatus() != 'T' {
		return s.pg.Prepare(ctx, name, g.form.SQL, g.oids)
	}
	if err := s.command(ctx, "savepoint portico_prepare"); err != nil {
		return nil, err
	}
	description, err := s.pg.Prepare(ctx, name, g.form.SQL, g.oids)
	if undo := s.command(ctx, "rollback to portico_prepare; release portico_prepare"); err == nil {
		err = undo
	}
	return description, err
}

func (s *Conn) complete(ctx context.Context, statement *dialect.Statement, g guess, description *pgconn.StatementDescription) (*Prepared, error) {
	oids := slices.Clone(description.ParamOIDs)
	for _, field := range description.Fields {
		oids = append(oids, field.DataTypeOID)
	}
	types, err := s.typesOf(ctx, oids)
	if err != nil {
		return nil, err
	}
	p := &Prepared{description: description, guess: g, plain: statement.Plain}
	if p.residue, err = s.residueOf(ctx, statement); err != nil {
		return nil, err
	}
	inputs, err := s.inputTypes(ctx, g.form.Slots, description.ParamOIDs)
	if err != nil {
		return nil, err
	}
	for i, slot := range g.form.Slots {
		oid := description.ParamOIDs[i]
		p.Slots = append(p.Slots, Slot{Slot: slot, Type: types[oid], OID: oid, Input: inputs[i]})
	}
	columns := make([]rows.Column, len(description.Fields))
	for i, field := range description.Fields {
		columns[i] = rows.Column{Name: field.Name, Type: types[field.DataTypeOID]}
	}
	p.Layout = rows.NewLayout(columns)
	for i, column := range p.Layout.Columns {
		if column.Name != columns[i].Name {
			p.Renamed = append(p.Renamed, Renamed{columns[i].Name, column.Name})
		}
	}
	return p, nil
}
