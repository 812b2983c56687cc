package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/portico-api/portico/internal/format/textfile"
	"github.com/portico-api/portico/pkg/client"
)

type sqlCmd struct {
	Admin
	OnBackend
	Command string `short:"c" xor:"source" help:"The SQL to run." placeholder:"SQL"`
	File    string `short:"f" xor:"source" help:"A file of SQL. Without this or -c, standard input."`
}

func (c *sqlCmd) Run(ctx context.Context, s *session) (err error) {
	script := c.Command
	if script == "" {
		if script, err = readScript(ctx, c.File); err != nil {
			return err
		}
	}
	result, err := s.SQL(ctx, c.Backend, script)
	if c.JSON && (err == nil || result.Error != nil) {
		return errors.Join(printJSON(result), err)
	}
	for _, statement := range result.Statements {
		if err := printStatement(statement); err != nil {
			return err
		}
	}
	if result.Error != nil && c.File != "" {
		return fmt.Errorf("%s:%d: %s", c.File, result.Error.Line, result.Error.Message)
	}
	return err
}

// readScript reads a file of SQL, or standard input if name is "" or "-".
func readScript(ctx context.Context, name string) (string, error) {
	read := func() ([]byte, error) { return readFile(name) }
	if name == "" || name == "-" {
		name = "standard input"
		read = func() ([]byte, error) { return readBounded(name, os.Stdin) }
	}
	data, err := interruptible(ctx, read)
	if err != nil {
		return "", err
	}
	text, err := textfile.DecodeSQL(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return text, nil
}

func printStatement(statement client.StatementResult) error {
	warn("notice", statement.Notices)
	if statement.Truncated {
		warn("warning", []string{"the output is too large and rows were left out; add a LIMIT"})
	}
	if len(statement.Columns) == 0 {
		_, err := fmt.Println(statement.Tag)
		return err
	}
	rows := [][]string{statement.Columns}
	for _, values := range statement.Rows {
		row := make([]string, len(values))
		for i, value := range values {
			if row[i] = "NULL"; value != nil {
				row[i] = *value
			}
		}
		rows = append(rows, row)
	}
	return printTable(rows)
}
