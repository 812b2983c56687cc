package engine

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/rest/argument"
	"github.com/portico-api/portico/services/resource/internal/rest/input"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
)

// explain turns the failure of the current step into what the caller is told.
func (r *run) explain(err error) *fault.Error {
	known, ok := errors.AsType[*fault.Error](err)
	if !ok {
		known = r.classify(err)
		if r.at != nil && r.at.SQL != nil && r.at.SQL.OnError != "" {
			known.Message = r.at.SQL.OnError
		}
	}
	if r.at == nil || known.Cause == nil {
		return known
	}
	line := r.at.Line
	if rejected, ok := errors.AsType[*prepared.RejectedError](err); ok {
		line = rejected.Line
	}
	place := fmt.Sprintf("%s:%d", r.Match.Resource.File, line)
	if r.at.ID != "" {
		place += ": step " + r.at.ID
	}
	located := *known
	located.Cause = fmt.Errorf("%s: %w", place, known.Cause)
	return &located
}

var conflicts = map[string]string{
	pgerrcode.UniqueViolation:     "A record with this value already exists",
	pgerrcode.ForeignKeyViolation: "The change would leave a reference to a record that does not exist",
	pgerrcode.NotNullViolation:    "A value that must be present is missing",
}

func (r *run) classify(err error) *fault.Error {
	failure, fromServer := errors.AsType[*pgconn.PgError](err)
	_, fromNetwork := errors.AsType[net.Error](err)
	switch {
	case errors.Is(err, prepared.ErrTooLarge):
		return fault.Wrap(err, fault.Internal, "The result is larger than the limit of %d bytes", r.Limits.ResultBytes)
	case r.ctx.Err() != nil, fromServer && failure.Code == pgerrcode.QueryCanceled:
		return fault.Wrap(err, fault.Timeout, "The request took too long")
	case fromNetwork, errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, pgconn.ErrConnClosed), fromServer && failure.SeverityUnlocalized == "FATAL":
		return fault.Wrap(err, fault.Unavailable, "The connection to the database was lost")
	case !fromServer:
		return fault.From(err)
	}
	if bound, ok := errors.AsType[*execError](err); ok {
		if names, advice := faultyParameters(failure, bound); names != nil {
			// The server's message quotes the value, which may be secret: it is dropped.
			return input.Invalid(strings.Join(names, " or "), strings.TrimSuffix(argument.Misfit+": "+advice, ": "))
		}
	}
	if pgerrcode.IsIntegrityConstraintViolation(failure.Code) {
		return fault.Wrap(err, fault.Conflict, "%s", cmp.Or(conflicts[failure.Code], "The change violates a constraint"))
	}
	return fault.From(err)
}
