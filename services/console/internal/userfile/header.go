package userfile

import (
	"encoding/csv"
	"slices"
	"strings"
	"unicode"
)

const (
	// maxTitleLines is how far down the header may be.
	maxTitleLines = 100
	maxColumns    = 1000
)

type column int

const (
	otherColumn column = iota
	nameColumn
	passwordColumn
	rolesColumn
)

// headings are in lower case, with their letters alone.
var headings = map[string]column{
	"username": nameColumn, "user": nameColumn, "login": nameColumn, "loginname": nameColumn,
	"password": passwordColumn, "pass": passwordColumn, "passwd": passwordColumn, "passwordhash": passwordColumn,
	"role": rolesColumn, "roles": rolesColumn, "rolename": rolesColumn, "rolenames": rolesColumn,
}

// header is the row that names the columns.
type header struct {
	line      int
	separator rune
	cells     []string
	columns   []column
	// padded is set if the file puts blanks around its cells.
	padded bool
}

func newCSVReader(text string, separator rune, padded bool) *csv.Reader {
	records := csv.NewReader(strings.NewReader(text))
	records.Comma, records.FieldsPerRecord = separator, -1
	// It would take a tab for padding, and lose the empty cells.
	records.TrimLeadingSpace = padded && separator != '\t'
	return records
}

func columnOf(heading string) column {
	return headings[strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)]
}

// findHeader returns the text from the header on. What is above it is a title.
func (r *reader) findHeader(text string) (rest string, found bool) {
	for line := 1; line <= maxTitleLines && text != ""; line++ {
		first, below, _ := strings.Cut(text, "\n")
		for _, separator := range ",;\t|" {
			if h, ok := parseHeader(first, separator); ok {
				r.header, r.line = h, line
				return text, r.checkHeader()
			}
		}
		text = below
	}
	r.refuse(1, "there is no header with a column for the user name, and one for the password or the roles: start with a row such as user_name,password,roles")
	return "", false
}

func parseHeader(line string, separator rune) (h header, ok bool) {
	if strings.Count(line, string(separator)) >= maxColumns {
		return h, false
	}
	h.separator = separator
	h.cells, _ = newCSVReader(line, separator, true).Read() // a title need not be CSV
	for _, cell := range h.cells {
		h.columns = append(h.columns, columnOf(cell))
	}
	for cell := range strings.SplitSeq(line, string(separator)) {
		h.padded = h.padded || cell != strings.TrimSpace(cell)
	}
	// Spreadsheets pad every row to the widest, and a cell out there has no heading.
	for len(h.cells) > 0 && trim(h.cells[len(h.cells)-1]) == "" {
		h.cells, h.columns = h.cells[:len(h.cells)-1], h.columns[:len(h.cells)-1]
	}
	has := func(c column) bool { return slices.Contains(h.columns, c) }
	return h, has(nameColumn) && (has(passwordColumn) || has(rolesColumn))
}

func (r *reader) checkHeader() bool {
	for i, c := range r.columns {
		first := slices.Index(r.columns, c)
		if c == otherColumn && trim(r.cells[i]) != "" {
			r.warn(r.line, "the column %.60q is left out: it is not the user name, the password or the roles", trim(r.cells[i]))
		} else if first < i && (c == nameColumn || c == passwordColumn) {
			r.refuse(r.line, "the columns %.60q and %.60q mean the same: remove or rename one", r.cells[first], r.cells[i])
			return false
		}
	}
	return true
}

// repeatsHeader is true of the header itself, and of its copies in joined files.
func (h header) repeatsHeader(cells []string) bool {
	return len(cells) >= len(h.cells) && slices.EqualFunc(cells[:len(h.cells)], h.cells, func(a, b string) bool { return trim(a) == trim(b) })
}
