package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/alecthomas/kong"
	"golang.org/x/term"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/portico-api/portico/internal/dev/devstack"
	"github.com/portico-api/portico/internal/format/textfile"
	"github.com/portico-api/portico/internal/httpserve"
	"github.com/portico-api/portico/pkg/client"
)

// Admin is the flags of every admin command. It gives their Run methods a session.
type Admin struct {
	AdminURL string `help:"The admin port. Without it and --admin-key, the local portico dev." placeholder:"URL"`
	AdminKey string `help:"An API key." placeholder:"KEY"`
	JSON     bool   `help:"Print JSON instead of a table."`
	Yes      bool   `short:"y" help:"Do not ask before a deletion or a risky deploy."`
}

// session is an admin command's connection.
type session struct {
	*client.Client
	flags *Admin
}

// AfterApply is kong's hook.
func (a *Admin) AfterApply(command *kong.Context) error {
	return command.BindToProvider(a.connect)
}

func (a *Admin) connect() (*session, error) {
	config := client.Config{URL: a.AdminURL, Key: a.AdminKey}
	if config.URL == "" || config.Key == "" {
		devURL, devKey, err := devstack.Find()
		switch {
		case config.URL != "" && (err != nil || strings.TrimRight(config.URL, "/") != devURL):
			// The local key goes to the local server alone.
			return nil, UsageError("--admin-url needs --admin-key, or PORTICO_ADMIN_KEY")
		case err != nil && config.Key != "":
			devURL = "http://127.0.0.1:7001"
		case err != nil:
			return nil, err
		}
		if config.URL = devURL; config.Key == "" {
			config.Key = devKey
		}
	}
	if at, err := url.Parse(config.URL); err == nil && at.Scheme == "http" && !httpserve.IsLocal(at.Host) {
		warn("warning", []string{"the API key crosses the network in the clear: use an https --admin-url"})
	}
	c, err := client.New(config)
	if err != nil {
		return nil, UsageError(err.Error())
	}
	return &session{c, a}, nil
}

// advise adds what to do next to an error that does not say.
func advise(err error) error {
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted")
	}
	if unreachable, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("cannot reach the admin API (%w): start Portico, or check --admin-url", unreachable.Err)
	}
	return err
}

// interruptible lets Ctrl-C end a read from the terminal.
func interruptible[T any](ctx context.Context, read func() (T, error)) (T, error) {
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}

func readLine(ctx context.Context) (string, error) {
	return interruptible(ctx, func() (string, error) { return firstLine(os.Stdin) })
}

const maxLineBytes = 64 << 10

// firstLine reads UTF-8, or UTF-16 after a byte-order mark, as Windows' shells and editors write them.
func firstLine(from io.Reader) (string, error) {
	input := bufio.NewReader(from)
	// Only one byte is waited for, since a terminal's line may be that short.
	first, err := input.Peek(1)
	if errors.Is(err, io.EOF) {
		return "", nil
	}
	if err == nil && first[0] >= 0xfe {
		input = bufio.NewReader(transform.NewReader(input, unicode.BOMOverride(transform.Nop)))
	}
	line, err := bufio.NewReader(io.LimitReader(input, maxLineBytes+1)).ReadString('\n')
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return "", err
	case len(line) > maxLineBytes:
		return "", fmt.Errorf("the line on standard input is longer than %d KiB", maxLineBytes>>10)
	}
	return checkUTF8(strings.TrimRight(strings.TrimLeft(line, "\ufeff"), "\r\n"))
}

func (s *session) confirm(ctx context.Context, question string) error {
	if s.flags.Yes {
		return nil
	}
	return s.ask(ctx, question, "nothing was deleted")
}

// ask returns an error that starts with declined, unless the user answers yes.
func (s *session) ask(ctx context.Context, question, declined string) error {
	fmt.Fprintf(os.Stderr, "%s [y/N] ", question)
	answer, err := readLine(ctx)
	if answer = strings.ToLower(strings.TrimSpace(answer)); err == nil && answer != "y" && answer != "yes" {
		err = errors.New(declined + "; answer y, or pass --yes")
	}
	return err
}

// readSecret returns given if there is one, or else prompts, or else reads a line of standard input.
func readSecret(ctx context.Context, given, what string) (string, error) {
	stdin := int(os.Stdin.Fd())
	if given != "" {
		// "$(cat file)" keeps the file's byte-order mark.
		return checkUTF8(strings.TrimLeft(given, "\ufeff"))
	}
	state, err := term.GetState(stdin)
	if err != nil {
		return readLine(ctx)
	}
	// Ctrl-C must not leave the terminal without its echo.
	defer func() { _ = term.Restore(stdin, state) }()
	var typed [2][]byte
	for i, prompt := range []string{what + ": ", "Again: "} {
		fmt.Fprint(os.Stderr, prompt)
		typed[i], err = interruptible(ctx, func() ([]byte, error) { return term.ReadPassword(stdin) })
		fmt.Fprintln(os.Stderr)
		if err != nil {
			return "", err
		}
	}
	if string(typed[0]) != string(typed[1]) {
		return "", errors.New("the two differ; nothing was changed")
	}
	return checkUTF8(string(typed[0]))
}

// checkUTF8 refuses bytes that JSON would replace without a word.
func checkUTF8(text string) (string, error) {
	if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		return "", errors.New("the input is not UTF-8: convert it with iconv, or set the terminal to UTF-8")
	}
	return text, nil
}

// readText reads a file as people save it, or standard input if name is "" or "-".
func readText(ctx context.Context, name string) (string, error) {
	data, err := interruptible(ctx, func() ([]byte, error) {
		if name == "" || name == "-" {
			name = "standard input"
			return readBounded(name, os.Stdin)
		}
		return readFile(name)
	})
	if err != nil {
		return "", err
	}
	text, err := textfile.DecodeStrict(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return text, nil
}
