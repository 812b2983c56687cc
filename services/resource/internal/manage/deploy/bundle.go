package deploy

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/format/textfile"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/manage/migration"
	"github.com/portico-api/portico/services/resource/internal/manage/staging"
)

// bundle is the files of one deploy, checked as far as can be without a database.
type bundle struct {
	resources  []resourceFile
	migrations []migration.Migration // in the order in which they run
	problems   []client.Problem
}

type resourceFile struct {
	*dialect.Resource
	content []byte
}

func (f resourceFile) sameAs(other resourceFile) bool {
	return baseName(f.File) == baseName(other.File) && bytes.Equal(f.content, other.content)
}

// Check returns the problems that the files show by themselves.
func Check(files []client.File) []client.Problem {
	b := read(files, "backend", nil)
	b.checkEncodings()
	b.checkSet(nil)
	return b.sortedProblems()
}

func read(files []client.File, backend string, applied migration.History) *bundle {
	b := new(bundle)
	var scripts []client.File
	for _, file := range files {
		switch {
		case strings.ContainsFunc(file.Name, unicode.IsControl):
			b.refuse(fmt.Sprintf("%q", file.Name), 0, "a file's name cannot hold control characters")
		case dialect.IsResourceFile(file.Name):
			resource, problems := dialect.Compile(file.Name, file.Content)
			b.report(problems)
			if resource != nil {
				b.resources = append(b.resources, resourceFile{resource, file.Content})
			}
		case strings.EqualFold(path.Ext(file.Name), ".sql"):
			scripts = append(scripts, file)
		default:
			b.refuse(file.Name, 0, "this is neither a resource (.xml) nor a migration (.sql)")
		}
	}
	migrations, problems := migration.Plan(scripts, backend, applied)
	b.migrations = migrations
	b.report(problems)
	return b
}

func baseName(file string) string { return file[strings.LastIndexAny(file, `/\`)+1:] }

// checkEncodings refuses resource files whose text would be garbled. The
// compiler cannot, since it must open every file that is already stored.
func (b *bundle) checkEncodings() {
	for _, r := range b.resources {
		_, err := textfile.DecodeStrict(r.content)
		if undecodable, ok := errors.AsType[*textfile.Error](err); ok {
			b.refuse(r.File, undecodable.Line, undecodable.Message)
		}
	}
}

// checkSet checks the resources beside those that stay deployed.
func (b *bundle) checkSet(kept []*dialect.Resource) {
	all := slices.Clone(kept)
	for _, r := range b.resources {
		all = append(all, r.Resource)
	}
	if len(all) > staging.MaxResources && len(b.resources) > 0 {
		b.refuse(b.resources[0].File, 0, fmt.Sprintf("a backend has at most %d resources", staging.MaxResources))
	}
	b.report(dialect.CheckSet(all))
}

func (b *bundle) refuse(file string, line int, message string) {
	b.problems = append(b.problems, client.Problem{File: file, Line: line, Message: message})
}

func (b *bundle) warn(file string, line int, message string) {
	b.problems = append(b.problems, client.Problem{File: file, Line: line, Message: message, Warning: true})
}

func (b *bundle) report(problems []client.Problem) { b.problems = append(b.problems, problems...) }

func (b *bundle) refused() bool { return client.DeployResult{Problems: b.problems}.Refused() }

func (b *bundle) sortedProblems() []client.Problem {
	slices.SortStableFunc(b.problems, func(x, y client.Problem) int {
		return cmp.Or(cmp.Compare(x.File, y.File), cmp.Compare(x.Line, y.Line))
	})
	return b.problems
}
