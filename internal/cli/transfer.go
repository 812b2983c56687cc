package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/portico-api/portico/internal/format/exportfile"
)

type backendExportCmd struct {
	OnBackend
	File string `arg:"" help:"The file to write, or - for standard output."`
}

func (c backendExportCmd) Run(ctx context.Context, s *session) error {
	if c.File == "-" {
		return s.ExportBackend(ctx, c.Backend, os.Stdout)
	}
	if info, err := os.Lstat(c.File); err == nil && !info.Mode().IsRegular() {
		return UsageError(c.File + " is not a plain file: name one, or - for standard output")
	}
	// An earlier export of that name stays until this one is whole and on the disk.
	draft, err := os.CreateTemp(filepath.Dir(c.File), "."+filepath.Base(c.File)+".*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", c.File, errors.Unwrap(err))
	}
	defer func() { _, _ = draft.Close(), os.Remove(draft.Name()) }()
	if err := s.ExportBackend(ctx, c.Backend, draft); err != nil {
		return err
	}
	header, err := verifyExport(draft)
	if err = errors.Join(err, draft.Sync()); err != nil {
		return err
	}
	warn("warning", header.Omitted)
	return s.done(os.Rename(draft.Name(), c.File), "Exported backend %s to %s", c.Backend, c.File)
}

type backendImportCmd struct {
	OnBackend
	File string `arg:"" help:"The file that export wrote, or - for standard input."`
}

func (c backendImportCmd) Run(ctx context.Context, s *session) (err error) {
	file := os.Stdin
	if c.File != "-" {
		if file, err = os.Open(c.File); err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
	}
	// A pipe can be read only once. The server checks it too, as it goes.
	if _, err := file.Seek(0, io.SeekCurrent); err == nil {
		if _, err := verifyExport(file); err != nil {
			return fmt.Errorf("%s: %w", c.File, err)
		}
	}
	outcome, err := s.ImportBackend(ctx, c.Backend, file)
	warn("warning", outcome.Warnings)
	return s.done(err, "Imported backend %s", c.Backend)
}

// verifyExport reads the whole file, and leaves it at its start.
func verifyExport(file *os.File) (exportfile.Header, error) {
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return exportfile.Header{}, err
	}
	header, err := exportfile.Verify(file)
	if err == nil {
		_, err = file.Seek(0, io.SeekStart)
	}
	return header, err
}
