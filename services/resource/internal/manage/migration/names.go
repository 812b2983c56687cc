package migration

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// kind is what a file's name says about it.
type kind uint8

const (
	plain      kind = iota
	numbered        // 1_x.up.sql, or 1_x.sql among a tool's files
	versioned       // Flyway's V1.2__x.sql
	baseline        // Flyway's B1.2__x.sql
	repeatable      // Flyway's R__x.sql
	callback        // Flyway's afterMigrate.sql and the like
	undo            // 1_x.down.sql, Flyway's U1__x.sql, and the callbacks of its other commands
)

const (
	flywayVersion = `(\d+(?:[._]\d+)*)`
	description   = `(?:__.*)?\.sql$`
)

// namePatterns are tried in order. A pattern's group is the version.
var namePatterns = []struct {
	kind    kind
	pattern *regexp.Regexp
}{
	{undo, regexp.MustCompile(`(?i)^down\.sql$|\.(?:down|undo|rollback)\.sql$|^\d+\.undo\.`)},
	{undo, regexp.MustCompile(`^U` + flywayVersion + `__`)},
	{undo, regexp.MustCompile(`^(?:before|after)(?:(?:Each)?Undo(?:Statement)?|Clean|Info|Repair|Baseline)(?:Error|OperationFinish)?` + description)},
	{undo, regexp.MustCompile(`^after(?:(?:Each)?Migrate(?:Statement)?|Validate)Error` + description)},
	{callback, regexp.MustCompile(`^(?:(?:before|after)(?:(?:Each)?Migrate(?:Statement|Applied|OperationFinish)?|` +
		`Repeatables|Versioned|Validate|Connect|CreateSchema)|createSchema)` + description)},
	{versioned, regexp.MustCompile(`^V` + flywayVersion + description)},
	{baseline, regexp.MustCompile(`^B` + flywayVersion + `__`)},
	{repeatable, regexp.MustCompile(`^R__`)},
	{numbered, regexp.MustCompile(`(?i)^(\d+)(?:.*\.up\.sql$|\.do\.)`)},
	{plain, regexp.MustCompile(`^(\d+)`)},
}

func classify(name string) (kind, version) {
	for _, p := range namePatterns {
		if match := p.pattern.FindStringSubmatch(name); match != nil {
			return p.kind, parseVersion(strings.Join(match[1:], ""))
		}
	}
	return plain, nil
}

// version has numbers of any size, without their leading zeros. It is nil if a name has no version.
type version []string

func parseVersion(text string) (v version) {
	for _, number := range strings.FieldsFunc(text, func(r rune) bool { return r == '.' || r == '_' }) {
		v = append(v, strings.TrimLeft(number, "0"))
	}
	// 1.0 is 1.
	for len(v) > 1 && v[len(v)-1] == "" {
		v = v[:len(v)-1]
	}
	return v
}

func (v version) compare(other version) int {
	return slices.CompareFunc(v, other, func(x, y string) int { return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y)) })
}

// sortFiles puts the files in name order. Those with a tool's version numbers
// then change places among themselves, and repeatable ones go last.
func sortFiles(files []*file) {
	key := func(f *file) string {
		if f.kind == repeatable { // Flyway sorts by description, where _ is a space
			return "2" + strings.ReplaceAll(strings.TrimSuffix(f.Name, ".sql"), "_", " ")
		}
		return "1" + f.Name
	}
	slices.SortStableFunc(files, func(x, y *file) int { return cmp.Compare(key(x), key(y)) })
	sortByVersion(files, numbered)
	sortByVersion(files, versioned, baseline)
}

func sortByVersion(files []*file, kinds ...kind) {
	var places []int
	var chosen []*file
	for i, f := range files {
		if slices.Contains(kinds, f.kind) {
			places, chosen = append(places, i), append(chosen, f)
		}
	}
	slices.SortStableFunc(chosen, func(x, y *file) int { return x.version.compare(y.version) })
	for i, place := range places {
		files[place] = chosen[i]
	}
}

var firstNumber = regexp.MustCompile(`^(\D*)(\d+)`)

// countsDown reports whether two names differ first in a number, which is greater in the first name.
func countsDown(first, second string) bool {
	x, y := firstNumber.FindStringSubmatch(first), firstNumber.FindStringSubmatch(second)
	return x != nil && y != nil && x[1] == y[1] && parseVersion(x[2]).compare(parseVersion(y[2])) > 0
}
