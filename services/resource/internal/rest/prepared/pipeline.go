package prepared

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5/pgconn"
)

// pipeline sends plain statements in one write and one transaction, each behind
// all that must precede it. Its order of use is send…, Sync, next…, finish.
type pipeline struct {
	*pgconn.Pipeline
	s *Conn
	// preceding has, for each statement that is not read yet, how many results come before its own.
	preceding []int
	seated    bool
}

// startPipeline begins a pipeline on a connection that is outside a transaction.
// withCallers says that some statement will have a caller.
func (s *Conn) startPipeline(ctx context.Context, withCallers bool) (_ *pipeline, err error) {
	if withCallers && s.setCaller == nil {
		if s.setCaller, err = s.prepareOwn(ctx, setCallerName, setCallerSQL); err != nil {
			return nil, err
		}
	}
	if err := s.seat.Prepare(ctx); err != nil {
		return nil, err
	}
	return &pipeline{Pipeline: s.pg.StartPipeline(ctx), s: s}, nil
}

// send queues a statement. caller is Caller.encode's value, which holds until the next is sent, or nil.
func (l *pipeline) send(p *Prepared, args [][]byte, caller []byte) {
	preceding := 0
	if !l.seated {
		preceding, l.seated = l.s.seat.Send(l.Pipeline), true
	}
	if caller != nil {
		l.SendQueryStatement(l.s.setCaller, [][]byte{caller}, nil, nil)
		preceding++
	}
	l.SendQueryStatement(p.description, args, p.formats.Arguments, p.formats.Columns)
	l.preceding = append(l.preceding, preceding)
}

// next hands the result of the next statement that was sent to read. After an error, no later statement has run.
func (l *pipeline) next(read func(*pgconn.ResultReader) error) error {
	preceding := l.preceding[0]
	l.preceding = l.preceding[1:]
	for range preceding {
		if err := readNext(l.Pipeline, discard); err != nil {
			l.s.forgetOwn() // An owner's trigger can DEALLOCATE them.
			return err
		}
	}
	return readNext(l.Pipeline, read)
}

// finish closes the pipeline, and returns err or else the error of its commit.
func (l *pipeline) finish(err error) error {
	// A deferred constraint fails at the last Sync.
	if atEnd := l.Close(); err == nil {
		err = atEnd
	}
	return err
}

// forgetOwn has the statements that precede others prepared again.
func (s *Conn) forgetOwn() {
	s.setCaller = nil
	s.seat.Deallocated()
}

func (s *Conn) prepareOwn(ctx context.Context, name, sql string) (*pgconn.StatementDescription, error) {
	if err := s.pg.Deallocate(ctx, name); err != nil {
		return nil, err
	}
	return s.pg.Prepare(ctx, name, sql, nil)
}

// readNext hands the pipeline's next statement to read.
func readNext(pipeline *pgconn.Pipeline, read func(*pgconn.ResultReader) error) error {
	for {
		next, err := pipeline.GetResults()
		switch next := next.(type) {
		case *pgconn.ResultReader:
			return read(next)
		case *pgconn.PipelineSync:
		default:
			if err == nil {
				err = errors.New("the server sent no result")
			}
			return err
		}
	}
}

func discard(result *pgconn.ResultReader) error {
	_, err := result.Close()
	return err
}
