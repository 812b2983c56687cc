package engine

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/portico-api/portico/services/resource/internal/rows"
	"github.com/portico-api/portico/services/resource/internal/session"
)

// suspicion reports whether a value can have caused an error.
type suspicion func(slot session.Slot, text string) bool

// culprits names the caller's parameters that a failure comes from, if any. The
// server says which value it could not read, but not which was too long or too
// large for its column: that is worked out from the values.
func culprits(failure *pgconn.PgError, bound *execError) []string {
	if i, ok := session.RejectedSlot(failure); ok && i < len(bound.slots) {
		return bound.slots[i].Value.Parameters()
	}
	for _, suspect := range suspicions(failure) {
		var names []string
		for i, slot := range bound.slots {
			if bound.args[i] != nil && !slot.NullTest && suspect(slot, string(bound.args[i])) {
				names = append(names, slot.Value.Parameters()...)
			}
		}
		if names != nil {
			slices.Sort(names)
			return slices.Compact(names)
		}
	}
	return nil
}

var (
	lengthLimit = regexp.MustCompile(`\((\d+)\)`)
	powerLimit  = regexp.MustCompile(`10\^(\d+)`)
)

// suspicions returns the tests for an error, the most telling first.
func suspicions(failure *pgconn.PgError) []suspicion {
	quoted := func(_ session.Slot, text string) bool { return strings.Contains(failure.Message, `"`+text+`"`) }
	switch failure.Code {
	case pgerrcode.StringDataRightTruncationDataException:
		limit := numberIn(lengthLimit, failure.Message)
		long := func(_ session.Slot, text string) bool { return utf8.RuneCountInString(text) > limit }
		return []suspicion{func(slot session.Slot, text string) bool { return slot.OID != pgtype.TextOID && long(slot, text) }, long}
	case pgerrcode.NumericValueOutOfRange:
		// Rounding can carry a value over the limit, and a product can pass it from far below.
		if strings.Contains(failure.Detail, "precision") {
			overflows := atLeast(math.Pow10(numberIn(powerLimit, failure.Detail)) - 0.5)
			decimal := func(slot session.Slot, text string) bool {
				return slot.Type.Kind == rows.Decimal && overflows(slot, text)
			}
			return []suspicion{decimal, atLeast(math.MaxInt16)}
		}
		return []suspicion{quoted, atLeast(math.MaxInt16)}
	case pgerrcode.InvalidRowCountInLimitClause, pgerrcode.InvalidRowCountInResultOffsetClause:
		return []suspicion{func(slot session.Slot, text string) bool {
			return slot.OID == pgtype.Int8OID && strings.HasPrefix(text, "-")
		}}
	case pgerrcode.InvalidEscapeSequence:
		return []suspicion{func(_ session.Slot, text string) bool { return strings.HasSuffix(text, `\`) }}
	case pgerrcode.InvalidRegularExpression:
		return []suspicion{func(_ session.Slot, text string) bool { return regexp.QuoteMeta(text) != text }}
	}
	if pgerrcode.IsDataException(failure.Code) || failure.Code == pgerrcode.SyntaxError { // of a tsquery, say
		return []suspicion{quoted}
	}
	return nil
}

func atLeast(magnitude float64) suspicion {
	return func(_ session.Slot, text string) bool {
		number, _ := strconv.ParseFloat(text, 64) // 0 if it is none, infinite if it is huge
		return math.Abs(number) >= magnitude
	}
}

// numberIn is the number that the pattern captures, or 0.
func numberIn(pattern *regexp.Regexp, text string) int {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	number, _ := strconv.Atoi(match[1])
	return number
}
