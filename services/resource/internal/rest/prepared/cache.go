package prepared

import (
	"context"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/internal/dialect"
)

const (
	maxPrepared = 128
	// maxPreparedShared is for a shared connection, which serves many backends.
	maxPreparedShared = 1024
	// maxAge bounds how long a placeholder keeps the type of a column that has since
	// been altered, where the server still accepts the old type and so says nothing.
	maxAge = 30 * time.Second
)

// cacheKey keeps apart the backends of a shared connection, to which one statement means different tables.
type cacheKey struct {
	backend   string
	statement *dialect.Statement
}

func (s *Conn) keyOf(statement *dialect.Statement) cacheKey {
	return cacheKey{s.seat.Backend(), statement}
}

func (s *Conn) full() bool {
	return len(s.prepared) >= maxPreparedShared || s.seat == nil && len(s.prepared) >= maxPrepared
}

// Prepare returns the statement as prepared on this connection. The result is good
// until the next call. reused says that running it relies on what was learned earlier:
// its description, or that the backend does not need the caller.
func (s *Conn) Prepare(ctx context.Context, statement *dialect.Statement) (p *Prepared, reused bool, err error) {
	s.clock++
	key := s.keyOf(statement)
	old := s.prepared[key]
	if old != nil && time.Now().Before(old.expires) {
		old.used = s.clock
		return old, true, nil
	}
	start, victim := firstGuess(&statement.Separate), key
	if old != nil {
		start = old.guess
	} else if s.full() {
		victim = s.leastUsed()
	}
	if err := s.drop(ctx, victim); err != nil {
		return nil, false, err
	}
	if p, err = s.describe(ctx, "portico_"+strconv.FormatUint(s.clock, 10), statement, start); err != nil {
		return nil, false, err
	}
	// The server does not notice when the columns of a command, such as FETCH, change.
	if p.used = s.clock; statement.Plain {
		p.expires = time.Now().Add(maxAge)
	}
	s.prepared[key] = p
	// Outside a transaction, a command may have committed some of its work before it fails.
	return p, s.withholdsCaller() && (statement.Plain || s.pg.TxStatus() != 'I'), nil
}

// Expire makes the next Prepare of the statement ask the server again.
func (s *Conn) Expire(statement *dialect.Statement) {
	if p := s.prepared[s.keyOf(statement)]; p != nil {
		p.expires = time.Time{}
	}
}

func (s *Conn) leastUsed() (oldest cacheKey) {
	least := s.clock
	for key, p := range s.prepared {
		if p.used <= least {
			oldest, least = key, p.used
		}
	}
	return oldest
}

func (s *Conn) drop(ctx context.Context, key cacheKey) error {
	p := s.prepared[key]
	if p == nil {
		return nil
	}
	delete(s.prepared, key)
	return s.pg.Deallocate(ctx, p.description.Name)
}

// MayBeStale reports whether a reused statement failed without effect, in a way that
// a change of the schema explains. It is then safe to prepare and run it again.
func MayBeStale(err error) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return false
	}
	if _, rejected := RejectedSlot(failure); rejected || isCallerUnsent(failure) {
		return true
	}
	// With a Where, the error comes from a function that was running.
	return failure.Where == "" && (failure.Code == pgerrcode.FeatureNotSupported ||
		failure.Code == pgerrcode.InvalidSQLStatementName || strings.HasPrefix(failure.Code, "42"))
}

// The second form is what remains of the first in other languages.
var bindContext = regexp.MustCompile(`(?m)^unnamed portal parameter \$(\d+)|\$(\d+) = '(?:\.\.\.)?'$`)

// RejectedSlot returns the index of the argument that the server could not read.
func RejectedSlot(failure *pgconn.PgError) (slot int, ok bool) {
	match := bindContext.FindStringSubmatch(failure.Where)
	if match == nil {
		return 0, false
	}
	number, err := strconv.Atoi(match[1] + match[2])
	return number - 1, err == nil && number > 0
}
