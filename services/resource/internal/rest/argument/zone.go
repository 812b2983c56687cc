package argument

import (
	"regexp"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // a container may have no zone files
)

// zone is an offset in seconds east of UTC or, if location is set, a place. It is UTC by default.
type zone struct {
	offset   int
	location *time.Location
}

var (
	// What follows an offset is its name, as JavaScript, Java and Go add it.
	offsetForm = regexp.MustCompile(`^(?i:(GMT|UTC?) ?)?([+-])(?:(\d\d?)(?::(\d\d)(?::(\d\d))?)?|(\d\d?)(\d\d))` +
		`(?: ?\(.*\)|\[[^\]]*\]| [A-Z]{3,5}| [+-]\d\d(?:\d\d)?)?$`)
	utcForm      = regexp.MustCompile(`^(?i:|z|zulu|utc?|gmt)(?:\[UTC\]| \(.*\))?$`)
	lostPlus     = regexp.MustCompile(`^(?i: ?GMT| ?UTC)? \d\d?(?::?\d\d)?(?:$|[ \[])`)
	locationForm = regexp.MustCompile(`^[A-Z][A-Za-z]+(?:/[A-Z][\w+-]*){1,2}$`)

	// abbreviations are those with one meaning in wide use, in minutes east. CST, IST and BST have several.
	abbreviations = map[string]int{
		"HST": -600, "AKST": -540, "AKDT": -480, "PST": -480, "PDT": -420, "MST": -420, "MDT": -360, "CDT": -300,
		"EST": -300, "EDT": -240, "ADT": -180, "NST": -210, "NDT": -150, "BRT": -180, "WET": 0, "WEST": 60,
		"CET": 60, "CEST": 120, "MET": 60, "MEST": 120, "MEZ": 60, "MESZ": 120, "EET": 120, "EEST": 180, "MSK": 180,
		"WAT": 60, "SAST": 120, "EAT": 180, "PKT": 300, "NPT": 345, "ICT": 420, "HKT": 480, "SGT": 480, "PHT": 480,
		"MYT": 480, "JST": 540, "KST": 540, "AWST": 480, "ACST": 570, "ACDT": 630, "AEST": 600, "AEDT": 660,
		"NZST": 720, "NZDT": 780,
	}
	// locations holds the zones that have been loaded, by name.
	locations sync.Map
)

// maxOffsetHours is PostgreSQL's limit.
const maxOffsetHours = 15

func (e encoder) parseZone(t *Type, text string) (zone, error) {
	text = strings.TrimPrefix(text, " ")
	if utcForm.MatchString(text) {
		return zone{}, nil
	}
	if match := offsetForm.FindStringSubmatch(text); match != nil {
		hours, minutes, seconds := number(match[3]+match[6]), number(match[4]+match[7]), number(match[5])
		offset := hours*3600 + minutes*60 + seconds
		if match[2] == "-" {
			offset = -offset
		}
		// To PostgreSQL, as to POSIX, GMT+1 is west.
		if hours > maxOffsetHours || minutes > 59 || seconds > 59 || e.verbatim && match[1] != "" && offset != 0 {
			return zone{}, t.misfit()
		}
		return zone{offset: offset}, nil
	}
	if minutes, ok := abbreviations[strings.ToUpper(text)]; ok {
		return zone{offset: minutes * 60}, nil
	}
	if location := locationNamed(text); location != nil {
		return zone{location: location}, nil
	}
	if text[0] < 'A' {
		return zone{}, t.misfit()
	}
	return zone{}, refuse("has a time zone that is unknown, or has several meanings: send an offset such as +01:00, or a name such as Europe/Berlin")
}

func locationNamed(name string) *time.Location {
	if cached, ok := locations.Load(name); ok {
		location, _ := cached.(*time.Location)
		return location
	}
	if !locationForm.MatchString(name) {
		return nil
	}
	location, err := time.LoadLocation(name)
	if err != nil {
		return nil
	}
	locations.Store(name, location)
	return location
}

// toUTC returns the instant at which the zone's clocks show the local time, which is given as if it were UTC.
func (z zone) toUTC(local time.Time) (time.Time, error) {
	shifted := func(offset int) time.Time { return local.Add(-time.Duration(offset) * time.Second) }
	if z.location == nil {
		return shifted(z.offset), nil
	}
	offsetAt := func(instant time.Time) int {
		_, offset := instant.In(z.location).Zone()
		return offset
	}
	before, after := offsetAt(local.AddDate(0, 0, -1)), offsetAt(local.AddDate(0, 0, 1))
	switch fitsBefore, fitsAfter := offsetAt(shifted(before)) == before, offsetAt(shifted(after)) == after; {
	case fitsBefore && (before == after || !fitsAfter):
		return shifted(before), nil
	case fitsAfter && !fitsBefore:
		return shifted(after), nil
	default:
		return local, refuse("is a time that its zone skips or repeats when the clocks change: send an offset such as +01:00")
	}
}
