// Package userfile reads and writes users as CSV, the way spreadsheets save it.
package userfile

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/roles"
	"github.com/portico-api/portico/internal/textfile"
	"github.com/portico-api/portico/pkg/client"
)

// Limits on a file.
const (
	MaxBytes = 20 << 20
	maxRows  = 200_000
	// maxRoles counts all the roles of all rows.
	maxRoles = 1_000_000
)

// reader gathers a file's users.
type reader struct {
	header
	// lines are the text from the header on.
	lines    []string
	rows     []contract.UserRow
	rowOf    map[string]int
	roles    int
	problems []client.Problem
}

// Read returns a file's users, each name once, and the problems of its other
// rows. No message quotes a password.
func Read(data []byte) ([]contract.UserRow, []client.Problem) {
	if len(data) > MaxBytes {
		return nil, []client.Problem{{Message: fmt.Sprintf("the file is larger than %d MiB: split it", MaxBytes>>20)}}
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return nil, []client.Problem{{Message: "this is a workbook or an archive: save the sheet as CSV"}}
	}
	text, err := textfile.Decode(data)
	if undecodable, ok := errors.AsType[*textfile.Error](err); ok {
		return nil, []client.Problem{{Line: undecodable.Line, Message: undecodable.Message}}
	}
	r := &reader{rowOf: map[string]int{}}
	text, found := r.findHeader(text)
	if !found {
		return nil, r.problems
	}
	// UTF-16 is not valid UTF-8 either, but has zero bytes.
	if !utf8.Valid(data) && !bytes.ContainsRune(data, 0) {
		r.warn(0, "the file is not UTF-8, and was read as Windows-1252; if it has another code page, save it as UTF-8")
	}
	r.readRows(text)
	for i := range r.rows {
		r.rows[i].Roles = distinct(r.rows[i].Roles)
	}
	if len(r.rows) == 0 && !(client.UserImportResult{Problems: r.problems}).Refused() {
		r.refuse(r.line, "there are no users below the header")
	}
	return r.rows, r.problems
}

func (r *reader) refuse(line int, format string, args ...any) {
	r.problems = append(r.problems, client.Problem{Line: line, Message: fmt.Sprintf(format, args...)})
}

func (r *reader) warn(line int, format string, args ...any) {
	r.problems = append(r.problems, client.Problem{Line: line, Message: fmt.Sprintf(format, args...), Warning: true})
}

// readRows reads text, which starts with the header.
func (r *reader) readRows(text string) {
	if strings.Count(text, "\n") > 2*maxRows {
		r.refuse(0, "a file holds at most %d rows: split it", maxRows)
		return
	}
	r.lines = strings.Split(text, "\n")
	records := newCSVReader(text, r.separator, r.padded)
	for count := 0; ; count++ {
		cells, err := records.Read()
		if errors.Is(err, io.EOF) {
			return
		}
		if count > maxRows || r.roles > maxRoles {
			r.refuse(0, "a file holds at most %d rows and %d roles: split it", maxRows, maxRoles)
			return
		}
		if broken, ok := errors.AsType[*csv.ParseError](err); ok {
			r.refuse(r.line-1+broken.StartLine, `a quotation mark is out of place: put the whole cell in quotes, and write "" for each one inside`)
			continue
		}
		if !blank(cells) && !r.repeatsHeader(cells) {
			r.readRow(records, cells)
		}
	}
}

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return trim(cell) != "" })
}

// trim also drops the invisible characters that come with pasted text and joined files.
func trim(cell string) string {
	return strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), "\ufeff\u200b\x1a"))
}

func (r *reader) readRow(records *csv.Reader, cells []string) {
	line, _ := records.FieldPos(0)
	row := contract.UserRow{Line: r.line - 1 + line}
	if !blank(cells[min(len(r.columns), len(cells)):]) {
		r.refuse(row.Line, "this row has more cells than the header: put a cell that holds %q in quotes", r.separator)
		return
	}
	for i, cell := range cells[:min(len(r.columns), len(cells))] {
		switch r.columns[i] {
		case nameColumn:
			row.Name = norm.NFC.String(unescape(trim(cell)))
		case rolesColumn:
			row.Roles = append(row.Roles, splitRoles(cell)...)
		case passwordColumn:
			line, column := records.FieldPos(i)
			var unambiguous bool
			if row.Password, unambiguous = r.password(cell, strings.HasPrefix(r.lines[line-1][column-1:], `"`)); !unambiguous {
				r.refuse(row.Line, "the password starts or ends with a blank: remove it or, if it belongs there, put the cell in quotes")
				return
			}
		default:
		}
	}
	r.add(row)
}

// password keeps the blanks around a quoted password, and drops those of a file
// whose header is padded too. Any others may or may not be meant.
func (r *reader) password(cell string, quoted bool) (password string, unambiguous bool) {
	switch trimmed := trim(cell); {
	case strings.ContainsRune(cell, '\n'):
		return trimmed, !strings.ContainsRune(trimmed, '\n')
	case quoted && trimmed != "":
		return cell, true
	default:
		return trimmed, trimmed == cell || trimmed == "" || r.padded
	}
}

func splitRoles(cell string) (names []string) {
	for name := range strings.FieldsFuncSeq(unescape(cell), func(r rune) bool { return strings.ContainsRune(",;|\n", r) }) {
		if name = trim(name); name != "" && len(names) <= maxRoles {
			names = append(names, name)
		}
	}
	return names
}

// add joins the rows of one user, as a query over users and roles gives them.
func (r *reader) add(row contract.UserRow) {
	r.roles += len(row.Roles)
	if row.Name == "" {
		r.refuse(row.Line, "the user name is missing")
		return
	}
	i, seen := r.rowOf[row.Name]
	if !seen {
		r.rowOf[row.Name] = len(r.rows)
		r.rows = append(r.rows, row)
		return
	}
	first := &r.rows[i]
	if first.Password != "" && row.Password != "" && first.Password != row.Password {
		r.refuse(row.Line, "user %.300q is on line %d too, with another password", row.Name, first.Line)
		return
	}
	first.Password = cmp.Or(first.Password, row.Password)
	first.Roles = append(first.Roles, row.Roles...)
}

// distinct keeps the first spelling of each role.
func distinct(names []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(names, func(name string) bool {
		again := seen[roles.Fold(name)]
		seen[roles.Fold(name)] = true
		return again
	})
}
