package dump

import (
	"context"
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/fault"
)

var (
	//go:embed objects.sql
	objectsSQL string
	//go:embed members.sql
	membersSQL string
)

// The steps of objects.sql that are treated apart.
const (
	dataStep    = 40
	refreshStep = 90
)

// address is an object as pg_depend names it.
type address struct{ Class, ID uint32 }

type statement struct {
	Step int
	address
	SQL string
}

type member struct {
	address
	Name string
	// Type is as pg_identify_object has it, whatever the server's language.
	Type string
	// NotNull marks a constraint that is made with its column or its domain.
	NotNull  bool
	Needs    []dependency
	Comments []string
}

type dependency struct {
	address
	// Kind is pg_depend.deptype.
	Kind string
}

// definition is a schema as statements, to run before and after its tables are filled.
type definition struct{ before, after, refreshes []string }

func readDefinition(ctx context.Context, tx pgx.Tx, schema string) (definition, error) {
	rows, _ := tx.Query(ctx, membersSQL)
	members, err := pgx.CollectRows(rows, pgx.RowToStructByPos[member])
	if err != nil {
		return definition{}, fmt.Errorf("list the objects: %w", err)
	}
	rows, _ = tx.Query(ctx, objectsSQL)
	statements, err := pgx.CollectRows(rows, pgx.RowToStructByPos[statement])
	if err != nil {
		return definition{}, fmt.Errorf("read the definitions: %w", err)
	}
	g := newGraph(members, statements)
	if err := g.checkCarried(members); err != nil {
		return definition{}, err
	}
	ordered, err := g.order(statements)
	if err != nil {
		return definition{}, err
	}
	var d definition
	if d.before, err = neededExtensions(ctx, tx, members); err != nil {
		return definition{}, fmt.Errorf("list the extensions: %w", err)
	}
	data := slices.IndexFunc(ordered, func(s statement) bool { return s.Step == dataStep })
	for _, s := range ordered[:data] {
		d.before = append(d.before, unqualifyDefinition(s.SQL, schema))
	}
	for _, s := range ordered[data+1:] {
		if s.Step == refreshStep {
			d.refreshes = append(d.refreshes, s.SQL)
		} else {
			d.after = append(d.after, unqualifyDefinition(s.SQL, schema))
		}
	}
	for _, m := range members {
		for _, comment := range m.Comments {
			d.after = append(d.after, unqualify(comment, schema))
		}
	}
	return d, nil
}

// graph is what each statement needs to have run before it.
type graph struct {
	members map[address]member
	creates map[address]statement
	needs   map[address][]address
}

func newGraph(members []member, statements []statement) *graph {
	g := &graph{map[address]member{}, map[address]statement{}, map[address][]address{}}
	for _, m := range members {
		g.members[m.address] = m
	}
	for _, s := range statements {
		if s.Class != 0 {
			g.creates[s.address] = s
		}
	}
	for _, m := range members {
		whole := g.whole(m.address)
		for _, need := range m.Needs {
			// A sequence is given to its column later, and a partition's index to its parent's.
			tied := need.Kind == "a" && m.Type == "sequence" || need.Kind == "P"
			if other := g.whole(need.address); other != whole && !tied {
				g.needs[whole] = append(g.needs[whole], other)
			}
		}
	}
	return g
}

// whole returns the object that a is made with: a table for its row type, a
// view for its rule. For most objects that is a itself.
func (g *graph) whole(a address) address {
	for _, need := range g.members[a].Needs {
		if need.Kind == "i" {
			return g.whole(need.address)
		}
	}
	return a
}

// checkCarried starts from what exists, so that no kind of object can be overlooked.
func (g *graph) checkCarried(members []member) error {
	var left []string
	for _, m := range members {
		_, created := g.creates[m.address]
		implied := m.NotNull || slices.ContainsFunc(m.Needs, func(need dependency) bool { return need.Kind == "i" || need.Kind == "P" })
		if !created && !implied {
			left = append(left, m.Name)
		}
	}
	if len(left) > 0 {
		return fault.New(fault.Conflict, "An export cannot carry: %s. Drop these, or back up the whole installation", enumerate(left))
	}
	return nil
}

// enumerate lists the first few items, for a message.
func enumerate(items []string) string {
	const maxNamed = 10
	if len(items) > maxNamed {
		return fmt.Sprintf("%s; %d more", strings.Join(items[:maxNamed], "; "), len(items)-maxNamed)
	}
	return strings.Join(items, "; ")
}

// order keeps the order of the steps, but moves each object ahead of the first
// that needs it. It adds one statement of dataStep, where the data belongs.
func (g *graph) order(statements []statement) (ordered []statement, err error) {
	finished := map[address]bool{}
	var visit func(address)
	visit = func(a address) {
		s, ours := g.creates[a]
		if done, begun := finished[a]; !ours || done {
			return
		} else if begun {
			err = fault.New(fault.Conflict, "An export cannot carry %s, which depends on itself through other objects", g.members[a].Name)
			return
		}
		finished[a] = false
		for _, need := range g.needs[a] {
			visit(need)
		}
		finished[a] = true
		ordered = append(ordered, s)
	}
	statements = append(slices.Clone(statements), statement{Step: dataStep})
	slices.SortStableFunc(statements, func(a, b statement) int { return a.Step - b.Step })
	refreshes := map[uint32]statement{}
	for _, s := range statements {
		switch {
		case s.Step == refreshStep:
			refreshes[s.ID] = s
		case s.Class == 0:
			ordered = append(ordered, s)
		default:
			visit(s.address)
		}
	}
	for _, s := range ordered {
		if refresh, due := refreshes[s.ID]; due && strings.HasPrefix(s.SQL, "create materialized view ") {
			ordered = append(ordered, refresh)
		}
	}
	return ordered, err
}
