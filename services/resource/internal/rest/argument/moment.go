package argument

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/value"
)

// maxMomentBytes has room for JavaScript's longest names of zones.
const maxMomentBytes = 200

const (
	weekdayPattern = `(?:(?P<weekday>(?:sun|mon|tue|wed|thu|fri|sat)[a-z]*)\.?,? )?`
	monthPattern   = `(?P<month>[a-z]{3,9})\.?`
	dayPattern     = `(?P<day>\d\d?)`
	yearPattern    = `(?P<year>\d{4,6})`
)

// dateForms are the dates that have one reading. Each has its year in full, and its month
// by name or after the year.
var dateForms = compileAll(
	yearPattern+`[-/. ](?P<month>\d\d?|[a-z]{3,9})[-/. ]`+dayPattern,
	`(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)`,
	`(?P<year>\d{4})[-.](?P<ordinal>\d{3})`,
	monthPattern+`[-/ ]`+dayPattern+`,?[-/ ]`+yearPattern,
	dayPattern+`\.?[-/ ]?`+monthPattern+`,?[-/ ]?`+yearPattern,
	monthPattern+` `+dayPattern+` (?P<rest>\d\d?:\d\d.*) `+yearPattern, // date(1), ctime and Java
)

func compileAll(forms ...string) []*regexp.Regexp {
	compiled := make([]*regexp.Regexp, len(forms))
	for i, form := range forms {
		compiled[i] = regexp.MustCompile(`(?i)^` + weekdayPattern + form + `(?P<tail>$|[^\d:].*)`)
	}
	return compiled
}

var (
	yearLast = regexp.MustCompile(`^(?i:[a-z]+,? )?\d{1,2}[-/. ]+\d{1,2}[-/. ]`)
	// beforeClock stands between a date and its time.
	beforeClock = regexp.MustCompile(`(?i)^(?:t|,? (?:at |t)?)(\d)`)
	clockForm   = regexp.MustCompile(`(?i)^(?:(\d\d?):(\d\d?)(?::(\d\d?)(?:[.,](\d+))?)?|(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)(?: ?([ap]m)\b)?`)
	// commonLayouts are what most programs send, and need none of the work below.
	commonLayouts = map[Kind]string{Date: time.DateOnly, Time: time.TimeOnly, Timestamp: "2006-01-02T15:04:05", TimestampWithZone: "2006-01-02T15:04:05Z"}
)

// clock is a time of day, with the zone that follows it.
type clock struct {
	sinceMidnight time.Duration
	zone          zone
}

// moment reads a date, a time or both. PostgreSQL's parser takes GMT+0100 for 100 hours
// west, fills in centuries, and drops the zone or the time that a type has no room for.
func (e encoder) moment(t *Type, v value.Value) (string, error) {
	if layout := commonLayouts[t.Kind]; len(v.Text) == len(layout) && layout != "" {
		if _, err := time.Parse(layout, v.Text); err == nil {
			return v.Text, nil
		}
	}
	if len(v.Text) > maxMomentBytes {
		return "", t.misfit()
	}
	text := strings.Join(strings.Fields(v.Text), " ")
	isTime := t.Kind == Time || t.Kind == TimeWithZone
	switch word := strings.ToLower(text); {
	case !isTime && slices.Contains([]string{"infinity", "+infinity", "-infinity", "epoch"}, word):
		return strings.TrimPrefix(word, "+"), nil
	case word == "now" && t.Kind != Date && t.Kind != Time:
		return word, nil
	case slices.Contains([]string{"now", "today", "tomorrow", "yesterday"}, word):
		return "", refuse("is a word whose meaning depends on the time zone: " + t.Advice())
	case isTime && v.Kind == value.Number:
		return "", t.misfit()
	case isTime:
		return e.timeOfDay(t, text)
	default:
		return e.timestamp(t, text)
	}
}

func (e encoder) timeOfDay(t *Type, text string) (string, error) {
	if _, _, err := parseDate(t, text, false); err == nil {
		return "", refuse("has a date, which its type would drop: " + t.Advice())
	}
	c, err := e.parseClock(t, strings.TrimPrefix(text, "T"))
	if err != nil {
		return "", err
	}
	if c.zone.location != nil || t.Kind == Time && c.zone.offset != 0 {
		return "", refuse("has a time zone that its type cannot hold: " + t.Advice())
	}
	micros := c.sinceMidnight.Microseconds()
	text = fmt.Sprintf("%02d:%02d:%02d.%06d", micros/3600e6, micros/60e6%60, micros/1e6%60, micros%1e6)
	if t.Kind == TimeWithZone {
		text += time.Unix(0, 0).In(time.FixedZone("", c.zone.offset)).Format("-07:00:00")
	}
	return text, nil
}

func (e encoder) timestamp(t *Type, text string) (string, error) {
	text, beforeChrist := strings.CutSuffix(strings.TrimSuffix(text, " AD"), " BC")
	day, rest, err := parseDate(t, text, beforeChrist)
	if err != nil {
		return "", err
	}
	var c clock
	if separator := beforeClock.FindString(rest); separator != "" {
		c, err = e.parseClock(t, rest[len(separator)-1:])
	} else {
		c.zone, err = e.parseZone(t, rest)
	}
	if err != nil {
		return "", err
	}
	if t.Kind == Date {
		if c.sinceMidnight != 0 {
			return "", refuse("has a time of day, which its type would drop: " + t.Advice())
		}
		return format(day, "-01-02"), nil
	}
	local := day.Add(c.sinceMidnight)
	instant, err := c.zone.toUTC(local)
	switch {
	case err != nil:
		return "", err
	case t.Kind == TimestampWithZone:
		return format(instant, "-01-02 15:04:05.999999-07"), nil
	case e.verbatim && !instant.Equal(local):
		return "", refuse("has an offset, which its type would drop: send the time in UTC, as in 2030-12-31T23:59:00Z")
	default:
		return format(instant, "-01-02 15:04:05.999999"), nil
	}
}

func format(moment time.Time, afterYear string) string {
	if year := moment.Year(); year < 1 {
		return fmt.Sprintf("%04d%s BC", 1-year, moment.Format(afterYear))
	}
	return fmt.Sprintf("%04d%s", moment.Year(), moment.Format(afterYear))
}

// parseDate reads the date at the start of the text.
func parseDate(t *Type, text string, beforeChrist bool) (day time.Time, rest string, err error) {
	for _, form := range dateForms {
		match := form.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		part := func(name string) string {
			if i := form.SubexpIndex(name); i > 0 {
				return match[i]
			}
			return ""
		}
		year, month := number(part("year")), monthOf(cmp.Or(part("month"), "1"))
		if beforeChrist {
			year = 1 - year
		}
		day = time.Date(year, month, number(part("day")+part("ordinal")), 0, 0, 0, 0, time.UTC)
		if number(part("year")) == 0 || day.Year() != year || part("ordinal") == "" && day.Month() != month {
			return day, "", refuse("is no day of the calendar: " + t.Advice())
		}
		if !isPrefixFold(day.Weekday().String(), part("weekday")) {
			return day, "", refuse("has a weekday that is not that of its date: " + t.Advice())
		}
		return day, strings.TrimRight(" "+part("rest"), " ") + part("tail"), nil
	}
	if yearLast.MatchString(text) {
		return day, "", &Error{Problem: "must start with the year, as in 2030-12-31", Ambiguous: true}
	}
	return day, "", t.misfit()
}

// monthOf reads a month's number or English name. It is 0 for anything else.
func monthOf(text string) time.Month {
	for month := time.January; month <= time.December; month++ {
		if isPrefixFold(month.String(), text) {
			return month
		}
	}
	return time.Month(number(text))
}

func (e encoder) parseClock(t *Type, text string) (clock, error) {
	match := clockForm.FindStringSubmatch(text)
	if match == nil {
		return clock{}, t.misfit()
	}
	hour, minute, second := number(match[1]+match[5]), number(match[2]+match[6]), number(match[3]+match[7])
	if half := strings.ToLower(match[9]); half != "" {
		if hour > 12 {
			return clock{}, t.misfit()
		}
		if hour %= 12; half == "pm" {
			hour += 12
		}
	}
	// PostgreSQL keeps microseconds. Rounding must not carry 23:59:59.9999999 into the next day.
	micros := min((number((match[4] + match[8] + "0000000")[:7])+5)/10, 999_999)
	c := clock{sinceMidnight: time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(micros)*time.Microsecond}
	if minute > 59 || second > 60 || c.sinceMidnight > 24*time.Hour {
		return clock{}, t.misfit()
	}
	rest := text[len(match[0]):]
	if lostPlus.MatchString(rest) {
		return clock{}, refuse(dialect.LostPlus)
	}
	var err error
	c.zone, err = e.parseZone(t, rest)
	return c, err
}

// number reads digits, of which there may be none.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func isPrefixFold(name, prefix string) bool {
	return len(prefix) <= len(name) && strings.EqualFold(name[:len(prefix)], prefix)
}
