package rows

import (
	"slices"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dialect/value"
)

// Layout writes the rows of one result. All but the values is worked out once.
type Layout struct {
	// Columns have distinct names: a second id is id_2.
	Columns []Column
	// Fields are the members of a row's object, in which an alias "a.b" nests.
	Fields []*Field

	json, xml frame
}

// Field is an object, if it has Children, and otherwise the column of that index.
type Field struct {
	Name     string
	Column   int
	Children []*Field
}

// frame is the fixed text around a row's values.
type frame struct {
	cells []cell
	tail  string
}

type cell struct {
	before string
	column int
	end    string // in XML, the end tag
}

// NewLayout prepares to write rows with these columns.
func NewLayout(columns []Column) *Layout {
	l := &Layout{Columns: slices.Clone(columns)}
	original, used := map[string]bool{}, map[string]bool{}
	for _, column := range columns {
		original[column.Name] = true
	}
	var root Field
	for i, column := range columns {
		name := column.Name
		for n := 2; used[name] || name != column.Name && original[name]; n++ {
			name = column.Name + "_" + strconv.Itoa(n)
		}
		used[name], l.Columns[i].Name = true, name
	}
	for i, column := range l.Columns {
		root.insert(pathOf(column.Name, used), i)
	}
	l.Fields = root.Children
	l.json.addJSON(l.Fields)
	l.xml.addXML(l.Fields)
	return l
}

// pathOf splits "a.b", unless a part is empty or a column named a is in the way.
func pathOf(name string, columns map[string]bool) []string {
	path := strings.Split(name, ".")
	for i, part := range path {
		if part == "" || i > 0 && columns[strings.Join(path[:i], ".")] {
			return []string{name}
		}
	}
	return path
}

func (f *Field) insert(path []string, column int) {
	i := slices.IndexFunc(f.Children, func(child *Field) bool { return child.Name == path[0] })
	if i < 0 {
		i, f.Children = len(f.Children), append(f.Children, &Field{Name: path[0], Column: column})
	}
	if len(path) > 1 {
		f.Children[i].insert(path[1:], column)
	}
}

func (f *frame) addCell(column int, end string) {
	f.cells, f.tail = append(f.cells, cell{f.tail, column, end}), ""
}

func (f *frame) addJSON(fields []*Field) {
	f.tail += "{"
	for i, field := range fields {
		if i > 0 {
			f.tail += ","
		}
		if f.tail += string(value.AppendString(nil, field.Name)) + ":"; field.Children != nil {
			f.addJSON(field.Children)
		} else {
			f.addCell(field.Column, "")
		}
	}
	f.tail += "}"
}

func (f *frame) addXML(fields []*Field) {
	for _, field := range fields {
		name := XMLName(field.Name)
		if f.tail += "<" + name; field.Children == nil {
			f.addCell(field.Column, "</"+name+">")
			continue
		}
		f.tail += ">"
		f.addXML(field.Children)
		f.tail += "</" + name + ">"
	}
}

// AppendObject appends a row as a JSON object.
func (l *Layout) AppendObject(dst []byte, row [][]byte) []byte {
	for _, c := range l.json.cells {
		dst = l.Columns[c.column].Type.appendJSON(append(dst, c.before...), row[c.column])
	}
	return append(dst, l.json.tail...)
}

// AppendArray appends a row as a JSON array.
func (l *Layout) AppendArray(dst []byte, row [][]byte) []byte {
	dst = append(dst, '[')
	for i, column := range l.Columns {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = column.Type.appendJSON(dst, row[i])
	}
	return append(dst, ']')
}

// AppendXML appends a row as one element for each field.
func (l *Layout) AppendXML(dst []byte, row [][]byte) []byte {
	for _, c := range l.xml.cells {
		if dst = append(dst, c.before...); row[c.column] == nil {
			dst = append(dst, ` nil="true"/>`...)
		} else {
			dst = append(l.Columns[c.column].Type.appendXML(append(dst, '>'), row[c.column]), c.end...)
		}
	}
	return append(dst, l.xml.tail...)
}
