package deploy

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/textfile"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource/internal/script"
	"github.com/portico-api/portico/services/resource/internal/staging"
)

// bundle is the files of one deploy, checked as far as can be without a database.
type bundle struct {
	resources  []resourceFile
	migrations []migration // in the order of their names
	problems   []client.Problem
}

type resourceFile struct {
	*dialect.Resource
	content []byte
}

type migration struct {
	file, name string
	// digest is of the text, so that saving a file in another encoding is no edit.
	digest     [sha256.Size]byte
	statements []script.Statement
}

// Check returns the problems that the files show by themselves.
func Check(files []client.File) []client.Problem {
	b := read(files)
	b.checkSet(nil)
	return b.sortedProblems()
}

func read(files []client.File) *bundle {
	b := new(bundle)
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
			b.readMigration(file)
		default:
			b.refuse(file.Name, 0, "this is neither a resource (.xml) nor a migration (.sql)")
		}
	}
	slices.SortFunc(b.migrations, func(x, y migration) int { return cmp.Compare(x.name, y.name) })
	return b
}

func baseName(file string) string { return file[strings.LastIndexAny(file, `/\`)+1:] }

func (b *bundle) readMigration(file client.File) {
	text, err := textfile.Decode(file.Content)
	if undecodable, ok := errors.AsType[*textfile.Error](err); ok {
		b.refuse(file.Name, undecodable.Line, undecodable.Message)
		return
	}
	statements, syntax := script.Parse(text)
	if syntax != nil {
		b.refuse(file.Name, syntax.Line, syntax.Message)
		return
	}
	name := baseName(file.Name)
	m := migration{file: file.Name, name: name[:len(name)-len(".sql")] + ".sql", digest: sha256.Sum256([]byte(text))}
	if i := slices.IndexFunc(b.migrations, func(other migration) bool { return other.name == m.name }); i >= 0 {
		b.refuse(file.Name, 0, "a migration is known by its name, and "+b.migrations[i].file+" has the same: rename one")
		return
	}
	for _, statement := range statements {
		switch {
		case !statement.ControlsTransaction():
			m.statements = append(m.statements, statement)
		case statement.StartsWith("begin"), statement.StartsWith("start"), statement.StartsWith("commit"), statement.StartsWith("end"):
			// The whole deploy is one transaction already.
		default:
			b.refuse(file.Name, statement.Line, "a deploy is one transaction, which a migration cannot control: remove this statement")
		}
	}
	b.migrations = append(b.migrations, m)
}

// checkSet checks the resources beside those that stay deployed, and returns the latter.
func (b *bundle) checkSet(deployed []*dialect.Resource) (staying []*dialect.Resource) {
	staying = slices.DeleteFunc(deployed, func(old *dialect.Resource) bool {
		return slices.ContainsFunc(b.resources, func(r resourceFile) bool { return r.Name == old.Name && r.Version == old.Version })
	})
	all := slices.Clone(staying)
	for _, r := range b.resources {
		all = append(all, r.Resource)
	}
	if len(all) > staging.MaxResources && len(b.resources) > 0 {
		b.refuse(b.resources[0].File, 0, fmt.Sprintf("a backend has at most %d resources", staging.MaxResources))
	}
	b.report(dialect.CheckSet(all))
	return staying
}

func (b *bundle) refuse(file string, line int, message string) {
	b.problems = append(b.problems, client.Problem{File: file, Line: line, Message: message})
}

func (b *bundle) report(problems []client.Problem) { b.problems = append(b.problems, problems...) }

func (b *bundle) refused() bool { return client.DeployResult{Problems: b.problems}.Refused() }

func (b *bundle) sortedProblems() []client.Problem {
	slices.SortStableFunc(b.problems, func(x, y client.Problem) int {
		return cmp.Or(cmp.Compare(x.File, y.File), cmp.Compare(x.Line, y.Line))
	})
	return b.problems
}
