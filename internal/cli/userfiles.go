package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/term"

	"github.com/portico-api/portico/pkg/client"
)

type userImportCmd struct {
	OnBackend
	File     string `arg:"" help:"A CSV or JSON file with user_name, password and roles, or an export of Keycloak, Auth0, Supabase or Firebase; - for standard input."`
	DryRun   bool   `help:"Check every row, and change nothing."`
	Existing string `default:"refuse" enum:"refuse,skip,update" help:"What to do with a user who exists already: ${enum}."`

	FirebaseHashConfig string `help:"A file with the password hash parameters of the Firebase project." placeholder:"FILE"`
}

func (c userImportCmd) Run(ctx context.Context, s *session) error {
	content, err := interruptible(ctx, func() ([]byte, error) {
		if c.File == "-" {
			return readBounded("standard input", os.Stdin)
		}
		return readFile(c.File)
	})
	if err != nil {
		return err
	}
	users := client.UserImport{File: client.File{Name: c.File, Content: content}, DryRun: c.DryRun, Existing: client.OnExisting(c.Existing)}
	if c.FirebaseHashConfig != "" {
		if users.FirebaseHashConfig, err = readText(ctx, c.FirebaseHashConfig); err != nil {
			return err
		}
	}
	result, err := s.ImportUsers(ctx, c.Backend, users, importProgress())
	if s.flags.JSON && (err == nil || result.Refused()) {
		return errors.Join(err, printJSON(result))
	}
	PrintProblems(result.Problems)
	if c.DryRun {
		return s.done(err, "Would add %s, update %d and skip %d", count(result.Added, "user"), result.Updated, result.Skipped)
	}
	return s.done(err, "Added %s, updated %d and skipped %d", count(result.Added, "user"), result.Updated, result.Skipped)
}

// importProgress rewrites one line on a terminal, and elsewhere prints one for each tenth.
func importProgress() func(client.UserImportProgress) {
	terminal, shown := term.IsTerminal(int(os.Stderr.Fd())), 0
	return func(p client.UserImportProgress) {
		if p.Total == 0 {
			return
		}
		line := fmt.Sprintf("Hashed %d of %s", p.Done, count(p.Total, "password"))
		if tenth := 10 * p.Done / p.Total; terminal && p.Done < p.Total {
			fmt.Fprint(os.Stderr, line, "\r")
		} else if tenth > shown {
			shown = tenth
			fmt.Fprintln(os.Stderr, line)
		}
	}
}

type userExportCmd struct {
	OnBackend
	File   string `arg:"" optional:"" help:"The file to write. Without it, standard output."`
	Hashes bool   `help:"Include the password hashes, so that the file can be imported elsewhere."`
}

func (c userExportCmd) Run(ctx context.Context, s *session) error {
	if c.File == "" || c.File == "-" {
		return s.ExportUsers(ctx, c.Backend, client.UserExport{Hashes: c.Hashes}, os.Stdout)
	}
	// An export that fails leaves an earlier one as it was.
	partial, err := os.CreateTemp(filepath.Dir(c.File), ".users-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(partial.Name()) }()
	// Without a byte-order mark, Excel reads the file in the local code page.
	if _, err = partial.WriteString("\ufeff"); err == nil {
		err = s.ExportUsers(ctx, c.Backend, client.UserExport{Hashes: c.Hashes}, partial)
	}
	if err = errors.Join(err, partial.Close()); err == nil {
		err = os.Rename(partial.Name(), c.File)
	}
	return s.done(err, "Wrote %s", c.File)
}
