package cli

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"reflect"
	"time"

	"github.com/portico-api/portico/internal/retry"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource"
)

// OnFiles is the arguments that name resource files and migrations.
type OnFiles struct {
	Paths []string `arg:"" name:"file" help:"Resource files (.xml), migrations (.sql), or folders of them."`
}

// PrintProblems writes the errors and warnings of a deploy to standard error.
func PrintProblems(problems []client.Problem) {
	for _, problem := range problems {
		fmt.Fprintln(os.Stderr, printable(problem.String()))
	}
}

type checkCmd struct{ OnFiles }

func (c checkCmd) Run() error {
	files, err := readSources(c.Paths)
	if err != nil {
		return err
	}
	PrintProblems(leftOut(c.Paths))
	result := client.DeployResult{Problems: resource.Check(files)}
	PrintProblems(result.Problems)
	if result.Refused() {
		return errors.New("the files have errors")
	}
	fmt.Printf("No errors in %s. `portico deploy --dry-run` also checks the SQL against a backend.\n", count(len(files), "file"))
	return nil
}

type deployCmd struct {
	Admin
	OnBackend
	OnFiles
	DryRun bool `help:"Check against the database, and change nothing."`
	Watch  bool `help:"Deploy again whenever a file changes."`
}

func (c *deployCmd) Run(ctx context.Context, s *session) error {
	files, err := readSources(c.Paths)
	if err != nil {
		return err
	}
	PrintProblems(leftOut(c.Paths))
	if c.Watch {
		return c.watch(ctx, s, files)
	}
	return c.deploy(ctx, s, files)
}

func (c *deployCmd) deploy(ctx context.Context, s *session, files []client.File) error {
	result, err := s.Deploy(ctx, c.Backend, client.Deployment{Files: files, DryRun: c.DryRun})
	if c.JSON && (err == nil || result.Refused()) {
		return errors.Join(printJSON(result), err)
	}
	PrintProblems(result.Problems)
	if err != nil {
		return err
	}
	applied, deployed := "Applied", "Deployed"
	if c.DryRun {
		applied, deployed = "Would apply", "Would deploy"
	}
	for _, name := range result.Migrations {
		fmt.Println(applied, printable(name))
	}
	for _, r := range result.Resources {
		fmt.Printf("%s /%s%s (%s)\n", deployed, c.Backend, r.Path, printable(describeAuth(r)))
	}
	switch {
	case len(result.Migrations)+len(result.Resources) > 0:
	case len(result.Problems) > 0:
		fmt.Println("Nothing to do")
	default:
		fmt.Println("Nothing to do: every migration has been applied")
	}
	return nil
}

// watch polls, which works with editors that save by renaming and on network drives.
func (c *deployCmd) watch(ctx context.Context, s *session, seen []client.File) error {
	const pollEvery = 200 * time.Millisecond
	var deployed []client.File
	for retry.Sleep(ctx, pollEvery) == nil {
		files, err := readSources(c.Paths)
		// Files that differ from the last look may still be being written.
		settled := err == nil && reflect.DeepEqual(files, seen)
		if seen = files; !settled || reflect.DeepEqual(files, deployed) {
			continue
		}
		deployed = files
		err = c.deploy(ctx, s, files)
		if refusal, ok := errors.AsType[*client.Error](err); ok && refusal.Status <= http.StatusNotFound {
			return err // no edit will cure it
		}
		if err != nil && ctx.Err() == nil {
			warn("portico", []string{advise(err).Error()})
		}
		fmt.Fprintln(os.Stderr, "Watching for changes; Ctrl-C stops.")
	}
	return nil
}
