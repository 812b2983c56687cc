package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"
)

// printable escapes control characters, so that a user's name cannot drive the
// terminal or pass for a row of its own.
func printable(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			escaped.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

func printJSON[T any](value T) error {
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func printTable(rows [][]string) error { return writeTable(os.Stdout, rows) }

func writeTable(to io.Writer, rows [][]string) error {
	table := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i := range row {
			row[i] = printable(row[i])
		}
		if _, err := fmt.Fprintln(table, strings.Join(row, "\t")); err != nil {
			return err
		}
	}
	return table.Flush()
}

// printList prints items as JSON, or as a table with the blank-separated headings.
func printList[T any](s *session, items []T, headings string, cells func(T) []string) error {
	if s.flags.JSON {
		return printJSON(append([]T{}, items...))
	}
	rows := [][]string{strings.Fields(headings)}
	for _, item := range items {
		rows = append(rows, cells(item))
	}
	return printTable(rows)
}

// done reports a change that succeeded, and passes on the error of one that did not.
func (s *session) done(err error, format string, args ...any) error {
	if err == nil && !s.flags.JSON {
		fmt.Println(printable(fmt.Sprintf(format, args...)))
	}
	return err
}

func warn(prefix string, messages []string) {
	for _, message := range messages {
		fmt.Fprintln(os.Stderr, prefix+":", printable(message))
	}
}

func formatTime(t time.Time) string { return t.Local().Format(time.DateTime) }

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
