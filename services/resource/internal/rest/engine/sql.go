package engine

import (
	"errors"
	"math"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
	"github.com/portico-api/portico/services/resource/internal/rest/response"
)

// largeBytes is how far a result grows before it needs the MemoryBudget.
const largeBytes = 1 << 20

// execError is a statement's failure, with what was bound to it.
type execError struct {
	err    error
	slots  []prepared.Slot
	args   [][]byte
	reused bool
}

func (e *execError) Error() string { return e.err.Error() }
func (e *execError) Unwrap() error { return e.err }

// retryStale gives a statement, or a whole transaction, a second attempt if it was
// prepared before the schema changed. The first has had no effect by then.
func (r *run) retryStale(s *prepared.Conn, steps []*dialect.Step, attempt func() error) error {
	before, length, status := r.progress, r.answer.Len(), r.answer.Status
	err := attempt()
	_, refused := errors.AsType[*argumentError](err)
	if failure, ok := errors.AsType[*execError](err); !ok || !failure.reused || !refused && !prepared.MayBeStale(err) {
		return err
	}
	for _, step := range steps {
		s.Expire(step.SQL.Statement)
	}
	r.progress, r.answer.Status = before, status
	r.answer.Rewind(length)
	return attempt()
}

func (r *run) sql(s *prepared.Conn, step *dialect.Step) error {
	r.at = step
	if err := r.checkRequirements(step.SQL); err != nil {
		return err
	}
	count, err := r.query(s, step)
	if err != nil {
		return err
	}
	if count == 0 && step.SQL.OnBlank != "" {
		return fault.New(fault.NotFound, "%s", step.SQL.OnBlank)
	}
	if step.SQL.Status != 0 {
		r.answer.Status = step.SQL.Status
	}
	return nil
}

// query runs a step's statement, and returns how many rows it found or changed.
func (r *run) query(s *prepared.Conn, step *dialect.Step) (int64, error) {
	p, reused, err := s.Prepare(r.ctx, step.SQL.Statement)
	if err != nil {
		return 0, err
	}
	args, err := r.arguments(p.Slots)
	if err != nil {
		return 0, &execError{err: err, reused: reused}
	}
	isQuery, shown := step.SQL.IsQuery(p.ReturnsRows()), step.Shown(p.ReturnsRows())
	if shown && isQuery {
		r.answer.BeginRows(r.key(step), p.Layout)
	}
	var (
		kept  []byte
		found int64
		// The room is given back with the statement, so that no request holds it while it waits for a lock.
		release func()
	)
	wanted := rowsRead(step)
	changed, err := s.Exec(r.ctx, p, args, int(r.Limits.ResultBytes), func(row [][]byte) (err error) {
		if shown && isQuery {
			r.answer.AddRow(row)
		}
		if found++; found <= wanted {
			kept = p.Layout.AppendObject(append(kept, ','), row)
		}
		if len(kept) > r.bytesLeft() {
			return prepared.ErrTooLarge
		}
		if release == nil && len(kept)+r.answer.Len() > largeBytes {
			release, err = r.MemoryBudget.ReserveResult(r.ctx)
		}
		return err
	})
	if release != nil {
		release()
	}
	if err != nil {
		return 0, &execError{err: err, slots: p.Slots, args: args, reused: reused}
	}
	count := max(found, changed)
	if shown && isQuery {
		r.answer.EndRows()
	} else if shown {
		r.answer.AddUpdated(r.key(step), count)
	}
	switch {
	case len(step.Reads) == 0:
		return count, r.keep(step, value.Value{})
	case isQuery || p.ReturnsRows():
		return count, r.keep(step, value.Value{Kind: value.Array, Text: "[" + string(kept[min(1, len(kept)):]) + "]"})
	default:
		return count, r.keep(step, response.Updated(count))
	}
}

// rowsRead is how many of a step's first rows later steps can reach.
func rowsRead(step *dialect.Step) int64 {
	var count int64
	for _, read := range step.Reads {
		if len(read.Path.Segments) == 0 {
			return math.MaxInt64
		}
		count = max(count, int64(read.Path.Segments[0].Index)+1)
	}
	return count
}
