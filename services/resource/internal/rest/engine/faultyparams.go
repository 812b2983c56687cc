package engine

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portico-api/portico/services/resource/internal/rest/argument"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
)

// valueTest reports whether a value, or a part of it, can have caused an error.
type valueTest func(t *argument.Type, text string) bool

// faultyParameters names the caller's parameters that a failure comes from, if any. The
// server says which value it could not read, but not which was too long or too
// large for its column, or came out of JSON: that is worked out from the values.
func faultyParameters(failure *pgconn.PgError, bound *execError) (names []string, advice string) {
	if i, ok := prepared.RejectedSlot(failure); ok && i < len(bound.slots) {
		return bound.slots[i].Value.Parameters(), bound.slots[i].Input.Advice()
	}
	for _, suspect := range suspicions(failure) {
		for i, slot := range bound.slots {
			if bound.args[i] != nil && !slot.NullTest && isSuspect(slot.Input, string(bound.args[i]), suspect) {
				names = append(names, slot.Value.Parameters()...)
			}
		}
		if names != nil {
			slices.Sort(names)
			return slices.Compact(names), adviceOn(failure)
		}
	}
	return nil, ""
}

// isSuspect tries each of the values in an argument.
func isSuspect(t *argument.Type, arg string, suspect valueTest) bool {
	for leafType, leaf := range t.Leaves(arg) {
		if suspect(leafType, leaf) {
			return true
		}
	}
	return false
}

var (
	lengthLimit = regexp.MustCompile(`\((\d+)\)`)
	exponent    = regexp.MustCompile(`^-?[\d.]+[eE]`)
	powerLimit  = regexp.MustCompile(`10\^(\d+)`)
)

// minIndexedBytes is below the longest value that an index holds.
const minIndexedBytes = 1000

// suspicions returns the tests for an error, the most telling first.
func suspicions(failure *pgconn.PgError) []valueTest {
	quoted := func(_ *argument.Type, text string) bool { return strings.Contains(failure.Message, `"`+text+`"`) }
	limit := numberIn(lengthLimit, failure.Message)
	switch failure.Code {
	case pgerrcode.StringDataRightTruncationDataException:
		long := func(_ *argument.Type, text string) bool { return utf8.RuneCountInString(text) > limit }
		return []valueTest{
			func(t *argument.Type, text string) bool {
				if failure.File == "varbit.c" {
					return t.Bounded && t.Kind == argument.Bits && argument.BitLength(text) > limit
				}
				return t.Bounded && t.Kind == argument.Text && long(t, text)
			},
			both(ofKind(argument.Text, argument.JSON), long), long,
		}
	case pgerrcode.StringDataLengthMismatch:
		misfit := func(t *argument.Type, text string) bool { return !t.Bounded && argument.BitLength(text) != limit }
		return []valueTest{both(ofKind(argument.Bits), misfit), ofKind(argument.Bits, argument.JSON)}
	case pgerrcode.NumericValueOutOfRange:
		// Rounding can carry a value over the limit, and a product can pass it from far below.
		if strings.Contains(failure.Detail, "precision") {
			overflows := atLeast(math.Pow10(numberIn(powerLimit, failure.Detail)) - 0.5)
			return []valueTest{both(ofKind(argument.Decimal), overflows), both(ofKind(argument.JSON), overflows), atLeast(math.MaxInt16)}
		}
		return []valueTest{quoted, atLeast(math.MaxInt16)}
	case pgerrcode.InvalidRowCountInLimitClause, pgerrcode.InvalidRowCountInResultOffsetClause:
		return []valueTest{both(ofKind(argument.Integer), func(_ *argument.Type, text string) bool { return strings.HasPrefix(text, "-") })}
	case pgerrcode.InvalidEscapeSequence:
		return []valueTest{func(_ *argument.Type, text string) bool { return strings.HasSuffix(text, `\`) }}
	case pgerrcode.InvalidRegularExpression:
		return []valueTest{func(_ *argument.Type, text string) bool { return regexp.QuoteMeta(text) != text }}
	case pgerrcode.ProgramLimitExceeded:
		return []valueTest{func(_ *argument.Type, text string) bool { return len(text) > minIndexedBytes }}
	case pgerrcode.CheckViolation:
		if failure.DataTypeName != "" { // of a domain
			return []valueTest{func(t *argument.Type, _ string) bool { return t.Parts != nil }}
		}
	case pgerrcode.SyntaxError: // of a tsquery, say
		return []valueTest{quoted}
	}
	if pgerrcode.IsDataException(failure.Code) {
		return []valueTest{quoted, readBy(failure)}
	}
	return nil
}

// readBy suspects the values that the failing part of the server reads, for errors that quote
// no value as it was sent. The name of the server's source file is the same in every language.
func readBy(failure *pgconn.PgError) valueTest {
	switch file := failure.File; {
	case strings.HasPrefix(file, "json") && failure.Code == pgerrcode.InvalidTextRepresentation && strings.Contains(failure.Where, "JSON"):
		return both(ofKind(argument.Text), func(_ *argument.Type, text string) bool { return !json.Valid([]byte(text)) })
	case strings.HasPrefix(file, "json"), strings.Contains(failure.Message, `"{`), strings.Contains(failure.Message, `"[`):
		return func(t *argument.Type, text string) bool {
			return t.Kind == argument.JSON || t.Kind == argument.Text && json.Valid([]byte(text))
		}
	case file == "encode.c", file == "formatting.c", file == "varbit.c":
		return ofKind(argument.Text, argument.JSON)
	case strings.HasPrefix(file, "rangetypes"):
		return ofKind(argument.Integer, argument.Decimal, argument.Date, argument.Timestamp, argument.TimestampWithZone, argument.JSON)
	case failure.Code == pgerrcode.DatetimeFieldOverflow && !strings.Contains(failure.Message, `"`):
		return ofKind(argument.Integer, argument.Decimal, argument.Date, argument.Timestamp, argument.TimestampWithZone, argument.Interval)
	default:
		// A number of JSON is quoted as the server spells it.
		return func(t *argument.Type, text string) bool {
			return t.Parts != nil && failure.Code == pgerrcode.InvalidTextRepresentation && exponent.MatchString(text)
		}
	}
}

// adviceOn says what is safe to tell of a failure.
func adviceOn(failure *pgconn.PgError) string {
	switch limit := numberIn(lengthLimit, failure.Message); {
	case failure.Code == pgerrcode.StringDataLengthMismatch && limit > 0:
		return fmt.Sprintf("send %d bits", limit)
	case failure.File == "varbit.c" && limit > 0:
		return fmt.Sprintf("send at most %d bits", limit)
	case failure.Code == pgerrcode.StringDataRightTruncationDataException && limit > 0:
		return fmt.Sprintf("send at most %d characters", limit)
	case strings.HasPrefix(failure.File, "rangetypes"):
		return "send the lower bound first"
	default:
		return ""
	}
}

func ofKind(kinds ...argument.Kind) valueTest {
	return func(t *argument.Type, _ string) bool { return slices.Contains(kinds, t.Kind) }
}

func both(a, b valueTest) valueTest {
	return func(t *argument.Type, text string) bool { return a(t, text) && b(t, text) }
}

func atLeast(magnitude float64) valueTest {
	return func(_ *argument.Type, text string) bool {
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
