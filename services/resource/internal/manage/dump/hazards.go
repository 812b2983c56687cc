package dump

import (
	"context"
	_ "embed"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/fault"
)

//go:embed hazards.sql
var hazardsSQL string

// hazard is something that an import may not be able to make again.
type hazard struct {
	// Object and Problem are for people. Problem ends with the cure.
	Object, Problem string
	// Query returns a row if the problem is there, and reads Tables.
	Query  string
	Tables []string
	// Recompute is set for a generated column, whose problem is only a warning.
	Recompute string
}

func listHazards(ctx context.Context, tx pgx.Tx) ([]hazard, error) {
	rows, _ := tx.Query(ctx, hazardsSQL)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[hazard])
}

// checkHazards refuses what would export and then fail to import.
func (s *Snapshot) checkHazards(ctx context.Context) error {
	hazards, err := listHazards(ctx, s.tx)
	if err != nil {
		return fmt.Errorf("list what may not import: %w", err)
	}
	var refused []string
	for _, h := range hazards {
		found, err := s.probe(ctx, h)
		switch refusal := refusalOf(err); {
		case refusal != nil:
			refused = append(refused, fmt.Sprintf("%s, whose expression fails on a row (%s): correct the row or the function", h.Object, refusal.Message))
		case err != nil:
			return err
		case found && h.Recompute != "":
			s.Omitted = append(s.Omitted, h.Object+" "+h.Problem)
		case found:
			refused = append(refused, h.Object+", which "+h.Problem)
		}
	}
	if len(refused) > 0 {
		return fault.New(fault.Conflict, "An export cannot carry: %s", enumerate(refused))
	}
	return nil
}

// probe runs a hazard's query on all rows, past the indexes that it doubts, and undoes whatever that did.
func (s *Snapshot) probe(ctx context.Context, h hazard) (found bool, err error) {
	setup := `savepoint probe; set local row_security = on;
		set local enable_indexscan = off; set local enable_indexonlyscan = off; set local enable_bitmapscan = off;
		set local constraint_exclusion = off`
	for _, t := range s.tables {
		if t.Filtered && slices.Contains(h.Tables, t.Name) {
			setup += `; alter table ` + t.Name + ` no force row level security`
		}
	}
	if _, err = s.tx.Exec(ctx, setup); err == nil {
		err = s.tx.QueryRow(ctx, `select exists (`+h.Query+`)`, pgx.QueryExecModeExec).Scan(&found)
	}
	if _, stuck := s.tx.Exec(ctx, `rollback to probe; release probe`); stuck != nil {
		return false, stuck
	}
	return found, err
}
