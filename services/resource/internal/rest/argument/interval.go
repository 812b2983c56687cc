package argument

import (
	"math/big"
	"regexp"
	"strings"

	"github.com/portico-api/portico/internal/dialect/value"
)

const quantity = `(?:\d+\.?\d*|\.\d+)`

var (
	// intervalPart is a quantity with its unit, or a clock. After minutes and seconds alone, as in 1:30.5, no fraction may follow.
	intervalPart = regexp.MustCompile(`^([+-]?) ?(?:\d+:\d\d?(?::\d\d?(?:\.\d+)?)?(?: |$)|(` + quantity + `) ?([a-zA-Z]+)(?:, | )?)`)
	// standardInterval is SQL's own: years-months, days and a clock. With a minus, programs disagree on how far it reaches.
	standardInterval = regexp.MustCompile(`^(0|-?\d+-\d\d?|(\d+-\d\d? )?\d+ \d+:\d\d(:\d\d(\.\d+)?)?|(?i:[+-]?infinity))$`)
	// timeSpan is .NET's 1.02:03:04, which PostgreSQL reads as 1.02 days.
	timeSpan = regexp.MustCompile(`^(-?)(\d+)\.(\d\d:\d\d:\d\d(?:\.\d+)?)$`)
	isoYears = regexp.MustCompile(`^P-?(` + quantity + `)Y`)
)

// interval refuses what PostgreSQL would complete by itself: a number without a unit
// is seconds to it, 1,5 hours is a day and five hours, and -1h30m is half an hour back.
func (e encoder) interval(t *Type, v value.Value) (string, error) {
	if len(v.Text) > maxMomentBytes {
		return "", t.misfit()
	}
	text := strings.Join(strings.Fields(v.Text), " ")
	if match := isoYears.FindStringSubmatch(text); match != nil && !isWholeMonths(match[1]) {
		return "", t.misfit()
	}
	if strings.HasPrefix(text, "P") || standardInterval.MatchString(text) {
		return text, nil
	}
	if match := timeSpan.FindStringSubmatch(text); match != nil && !e.verbatim {
		return match[1] + match[2] + " days " + match[1] + match[3], nil
	}
	rest := strings.TrimSuffix(strings.TrimPrefix(strings.TrimPrefix(text, "@"), " "), " ago")
	negative := false
	for first := true; first || rest != ""; first = false {
		match := intervalPart.FindStringSubmatch(rest)
		if match == nil {
			return "", t.misfit()
		}
		sign, count, unit := match[1], match[2], match[3]
		switch {
		case negative && sign == "":
			return "", refuse("has a minus that may or may not reach its later parts: give each part its sign, as in -1 day -2 hours")
		case unit == "M" && first:
			return "", refuse("has the unit M, which may be months or minutes: write the unit out")
		case strings.HasPrefix(strings.ToLower(unit), "y") && !isWholeMonths(count):
			return "", t.misfit()
		}
		// In Python's "-1 day, 2:00:00" the comma ends the minus.
		negative, rest = sign == "-" && !strings.Contains(match[0], ","), rest[len(match[0]):]
	}
	return text, nil
}

// isWholeMonths reports whether PostgreSQL can hold so many years without rounding.
func isWholeMonths(years string) bool {
	number := value.Value{Text: years}.Rat()
	return number != nil && number.Mul(number, big.NewRat(12, 1)).IsInt()
}
