package migration

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/format/textfile"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/manage/sqlscript"
)

type file struct {
	Migration
	kind    kind
	version version
	text    string
	// undecodable is why the file has no text.
	undecodable *textfile.Error
	// applied is set if the history has the file as it is.
	applied bool
}

type planner struct {
	schema  string
	history History
	files   []*file
	// names are those of the files, and of the history.
	names map[string]bool
	// baseline is the name of the Flyway baseline that the backend starts from, or "".
	baseline string
	problems []client.Problem
}

// Plan returns the migrations to record, in the order in which they run. A file
// that has been applied is not checked again, so no rule here can refuse it.
func Plan(files []client.File, schema string, history History) (migrations []Migration, problems []client.Problem) {
	p := &planner{schema: schema, history: history, names: map[string]bool{}}
	for name := range history {
		p.names[name] = true
	}
	for _, source := range files {
		f := read(source, history)
		p.files, p.names[f.Name] = append(p.files, f), true
	}
	p.classifyAsSet()
	sortFiles(p.files)
	first := map[string]string{}
	for i, f := range p.files {
		if other, taken := first[f.Name]; taken {
			if f.kind != undo {
				p.refuse(f, 0, "a migration is known by its name, and %s has the same: rename one", other)
			}
			continue
		}
		if first[f.Name] = f.File; p.admit(f) {
			migrations = append(migrations, f.Migration)
		}
		if i > 0 {
			p.checkOrder(p.files[i-1], f)
		}
	}
	return migrations, p.problems
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func digest(text string) []byte {
	sum := sha256.Sum256([]byte(lineEnds.Replace(text)))
	return sum[:]
}

func read(source client.File, history History) *file {
	base := source.Name[strings.LastIndexAny(source.Name, `/\`)+1:]
	f := &file{Migration: Migration{File: source.Name, Name: base[:len(base)-len(".sql")] + ".sql"}}
	f.kind, f.version = classify(f.Name)
	text, err := textfile.DecodeSQL(source.Content)
	f.undecodable, _ = errors.AsType[*textfile.Error](err)
	f.text, f.Digest = text, digest(text)
	recorded := history[f.Name]
	f.applied = err == nil && bytes.Equal(recorded, f.Digest)
	// The first release recorded the text as Decode reads it, whatever encoding the file declares.
	if recorded != nil && !f.applied {
		if text, err := textfile.Decode(source.Content); err == nil && bytes.Equal(recorded, digest(text)) {
			f.applied, f.text, f.Digest = true, text, recorded
		}
	}
	return f
}

var (
	pairedDown  = regexp.MustCompile(`^(.*[_-])down\.sql$`)
	perhapsUndo = regexp.MustCompile(`^(.*)[_-](?:down|undo|rollback|revert)\.sql$`)
)

// classifyAsSet settles what a name means only beside the other files.
func (p *planner) classifyAsSet() {
	byTool := slices.ContainsFunc(p.files, func(f *file) bool {
		return f.kind == numbered || f.kind == plain && f.version != nil && sqlscript.HasMarkers(f.text)
	})
	for _, f := range p.files {
		switch pair := pairedDown.FindStringSubmatch(f.Name); {
		case f.kind != plain:
		case pair != nil && p.names[pair[1]+"up.sql"] && f.version != nil:
			f.kind = undo
		case byTool && f.version != nil:
			f.kind = numbered
		}
	}
	// As in Flyway, only a backend without versioned migrations takes a baseline.
	candidates := maps.Keys(p.names)
	for name := range p.history {
		if k, _ := classify(name); k == versioned || k == baseline {
			candidates = maps.Keys(p.history)
		}
	}
	var latest version
	for _, name := range slices.Sorted(candidates) {
		if k, v := classify(name); k == baseline && v.compare(latest) > 0 {
			p.baseline, latest = name, v
		}
	}
}

// admit reports whether the deploy records the file, and gives it its statements if it is due.
func (p *planner) admit(f *file) bool {
	recorded, known := p.history[f.Name]
	_, baselineVersion := classify(p.baseline)
	switch {
	case f.applied:
		return true
	case f.kind == undo:
		if !known && !slices.ContainsFunc(p.files, func(other *file) bool { return other.kind != undo }) {
			p.warn(f, 0, "a deploy never runs this file: to undo a migration, run it with `portico sql -f`")
		}
		// Recorded, it is also safe from a replica of the first release, which would run it.
		return !known
	case f.undecodable != nil:
		p.refuse(f, f.undecodable.Line, "%s", f.undecodable.Message)
	case known && f.kind != repeatable && !wasBlank(recorded):
		p.refuse(f, 0, "this migration was edited after it was applied: restore it, and put the change in a new file")
	case f.kind == callback:
		p.refuse(f, 0, "Portico runs no Flyway callbacks: rename the file to R__NAME.sql, which runs last and whenever it changes, or remove it")
	case f.kind == baseline && f.Name != p.baseline:
		p.warn(f, 0, "this baseline is skipped: only the latest baseline runs, and only before any versioned migration has")
	case f.kind == versioned && p.baseline != "" && f.version.compare(baselineVersion) <= 0:
		if p.history[p.baseline] != nil && !known {
			p.warn(f, 0, "this migration is skipped, since the baseline %s covers its version", p.baseline)
		}
		return !known
	default:
		f.Replaces = recorded
		return p.parse(f) && p.checkName(f)
	}
	return false
}

// wasBlank knows the digests of a file that an editor has just made. The first release recorded those.
func wasBlank(recorded []byte) bool {
	return slices.ContainsFunc([]string{"", "\n", "\n\n", " ", " \n"}, func(text string) bool { return bytes.Equal(recorded, digest(text)) })
}

func (p *planner) parse(f *file) bool {
	parsed, failure := sqlscript.Parse(f.text, p.schema)
	if failure == nil {
		f.Statements, failure = inTransaction(parsed.Statements)
	}
	if failure == nil && (f.kind == versioned || f.kind == baseline || f.kind == repeatable) {
		failure = checkPlaceholders(f.Statements)
	}
	switch {
	case failure != nil:
		p.refuse(f, failure.Line, "%s", failure.Message)
		return false
	case isEmpty(f.Statements) && f.Name == p.baseline:
		p.refuse(f, 0, "this baseline is empty, and would replace the migrations up to its version: fill it in, or remove it")
		return false
	case isEmpty(f.Statements):
		p.warn(f, 0, "this migration is empty, and waits until it has a statement to run")
		return false
	}
	for _, warning := range parsed.Warnings {
		p.warn(f, warning.Line, "%s", warning.Message)
	}
	return true
}

// checkName refuses a new file that may undo another, or that has run under another name.
func (p *planner) checkName(f *file) bool {
	if match := perhapsUndo.FindStringSubmatch(f.Name); match != nil && p.names[match[1]+".sql"] {
		p.refuse(f, 0, "this file may undo %s.sql: name it %[1]s.down.sql if it must not run, or else give it a name of its own", match[1])
		return false
	}
	if f.kind != numbered && f.kind != versioned {
		return true
	}
	for name, recorded := range p.history {
		if !bytes.Equal(recorded, f.Digest) || slices.ContainsFunc(p.files, func(other *file) bool { return other.Name == name }) {
			continue
		}
		if k, v := classify(name); k != undo && v.compare(f.version) == 0 {
			p.refuse(f, 0, "this migration was applied as %s, and would run twice: give it that name again", name)
			return false
		}
	}
	return true
}

func (p *planner) checkOrder(first, second *file) {
	if first.kind == plain && second.kind == plain && !first.applied && !second.applied && countsDown(first.Name, second.Name) {
		p.warn(first, 0, "this migration runs before %s, in name order: pad the numbers with zeros to run them by number", second.Name)
	}
}

func (p *planner) refuse(f *file, line int, format string, args ...any) {
	p.problems = append(p.problems, client.Problem{File: f.File, Line: line, Message: fmt.Sprintf(format, args...)})
}

func (p *planner) warn(f *file, line int, format string, args ...any) {
	p.problems = append(p.problems, client.Problem{File: f.File, Line: line, Message: fmt.Sprintf(format, args...), Warning: true})
}
