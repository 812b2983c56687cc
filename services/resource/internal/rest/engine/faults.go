package engine

import (
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/rest/argument"
	"github.com/portico-api/portico/services/resource/internal/rest/input"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
)

// explain turns the failure of the current step into what the caller is told.
func (r *run) explain(err error) *fault.Error {
	known, ok := errors.AsType[*fault.Error](err)
	if !ok {
		known = r.specific(err)
	}
	if known == nil {
		known = r.classify(err)
		if r.at != nil && r.at.SQL != nil && r.at.SQL.OnError != "" {
			known.Message = r.at.SQL.OnError
		}
	}
	if violated, ok := errors.AsType[*violation](err); !ok || known.Fields != nil {
		r.useOwnMessages(known)
	} else {
		known.Fields = violated.fields(known.Message)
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
	_, rejected := errors.AsType[*prepared.RejectedError](err)
	switch {
	case pgerrcode.IsIntegrityConstraintViolation(failure.Code):
		return fault.Wrap(err, fault.Conflict, "%s", conflictMessage(failure))
	case failure.Code == pgerrcode.InsufficientPrivilege:
		return forOwner(fault.Wrap(err, fault.Forbidden, "Forbidden"))
	case failure.Code == pgerrcode.RaiseException:
		return forOwner(fault.Wrap(err, fault.Invalid, "The request was refused"))
	case pgerrcode.IsDataException(failure.Code) && !rejected: // a statement that cannot be prepared fails for any input
		return forOwner(fault.Wrap(err, fault.Invalid, "A value is not valid"))
	default:
		return fault.From(err)
	}
}

// forOwner marks an error whose cause may quote stored data, which only the owner may read.
func forOwner(err *fault.Error) *fault.Error {
	err.ForOwner = true
	return err
}

var raisedStatus = regexp.MustCompile(`^PT4\d\d$`)

// specific returns the error for a failure that has words of its own, or nil.
func (r *run) specific(err error) *fault.Error {
	failure, fromServer := errors.AsType[*pgconn.PgError](err)
	if !fromServer {
		return nil
	}
	if raisedStatus.MatchString(failure.Code) {
		status, _ := strconv.Atoi(failure.Code[len("PT"):])
		if failure.Message == failure.Code { // the RAISE has no message
			return fault.Declared(status, "", "")
		}
		return fault.Declared(status, "", shortened(failure.Message))
	}
	if violated, ok := errors.AsType[*violation](err); ok {
		if declared := violated.declaredIn(r.request); declared != nil {
			return declared
		}
	}
	if bound, ok := errors.AsType[*execError](err); ok {
		// The server's message quotes the value, which may be secret: it is dropped.
		if names, advice := faultyParameters(failure, bound); names != nil {
			return misfit(names, strings.TrimSuffix(argument.Misfit+": "+advice, ": "))
		}
	}
	return nil
}

// misfit is the error for a value that one of the parameters has supplied.
func misfit(names []string, problem string) *fault.Error {
	if slices.Contains(names, mpath.WholeBody) {
		return misfitBody("", problem)
	}
	var bad badParameters
	for _, name := range names {
		bad.add(name, problem)
	}
	invalid := input.Invalid(strings.Join(names, " or "), problem)
	invalid.Fields = bad
	return invalid
}

func (r *run) fail(fail *dialect.Fail) error {
	var message strings.Builder
	for _, part := range fail.Message {
		if message.WriteString(part.Literal); part.Variable != nil && message.Len() <= dialect.MaxMessageBytes {
			message.WriteString(shortened(r.Lookup(*part.Variable).Text))
		}
	}
	return fault.Declared(fail.Status, fail.Code, shortened(message.String()))
}

func shortened(message string) string {
	const ellipsis = "…"
	if len(message) <= dialect.MaxMessageBytes {
		return message
	}
	return strings.ToValidUTF8(message[:dialect.MaxMessageBytes-len(ellipsis)], "") + ellipsis
}
