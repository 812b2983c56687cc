package engine

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
	"github.com/portico-api/portico/services/resource/internal/rest/response"
	"github.com/portico-api/portico/services/resource/internal/rest/rows"
)

// fileCell is a cell of a result that a File may send. It is kept as bytes, apart from the row's JSON.
type fileCell struct {
	row, column int
	key         string // as the File names the column
	// encoded is set if the cell arrives as the text of a bytea.
	encoded bool
	// shared is set if another variable reads the cell too.
	shared bool
	data   []byte // nil for NULL
}

func fileCells(step *dialect.Step, layout *rows.Layout) (cells []fileCell) {
	for _, read := range step.Reads {
		if !read.AsFile {
			continue
		}
		row, key := read.Path.Segments[0].Index, read.Path.Segments[1].Key
		column := columnNamed(layout, key)
		if column < 0 || slices.ContainsFunc(cells, func(c fileCell) bool { return c.row == row && c.key == key }) {
			continue
		}
		shared := slices.ContainsFunc(step.Reads, func(other dialect.Read) bool {
			return !other.AsFile && (len(other.Path.Segments) < 2 || strings.EqualFold(other.Path.Segments[1].Key, key))
		})
		cells = append(cells, fileCell{row: row, column: column, key: key, encoded: layout.Columns[column].Type == rows.Type{Kind: rows.Bytes}, shared: shared})
	}
	return cells
}

// withBinary marks place i of n as binary.
func withBinary(formats []int16, n, i int) []int16 {
	if formats == nil {
		formats = make([]int16, n)
	}
	formats[i] = pgtype.BinaryFormatCode
	return formats
}

// columnNamed prefers the exact name, as a variable does. It returns -1 if there is no such column.
func columnNamed(layout *rows.Layout, name string) int {
	if i := slices.IndexFunc(layout.Columns, func(c rows.Column) bool { return c.Name == name }); i >= 0 {
		return i
	}
	return slices.IndexFunc(layout.Columns, func(c rows.Column) bool { return strings.EqualFold(c.Name, name) })
}

// takeFiles fills the cells of one row, and returns the row without those that nothing else reads.
func takeFiles(cells []fileCell, index int64, row [][]byte) (rest [][]byte, err error) {
	if cells == nil {
		return row, nil
	}
	rest = slices.Clone(row)
	for i := range cells {
		cell := &cells[i]
		content := row[cell.column]
		if !cell.shared {
			rest[cell.column] = nil
		}
		if int64(cell.row) != index || content == nil {
			continue
		}
		if !cell.encoded {
			cell.data = bytes.Clone(content)
		} else if cell.data, err = decodeBytea(content); err != nil {
			return nil, err
		}
	}
	return rest, nil
}

// decodeBytea reads both forms that bytea_output allows.
func decodeBytea(text []byte) ([]byte, error) {
	if digits, ok := bytes.CutPrefix(text, []byte(`\x`)); ok {
		return hex.AppendDecode(make([]byte, 0, len(digits)/2), digits)
	}
	data := make([]byte, 0, len(text))
	for len(text) > 0 {
		switch {
		case text[0] != '\\':
			data, text = append(data, text[0]), text[1:]
		case bytes.HasPrefix(text, []byte(`\\`)):
			data, text = append(data, '\\'), text[2:]
		case len(text) >= len(`\000`):
			data, text = append(data, (text[1]-'0')<<6|(text[2]-'0')<<3|(text[3]-'0')), text[4:]
		default:
			return nil, fmt.Errorf("a bytea ends in the middle of an escape, %d bytes in", len(data))
		}
	}
	return data, nil
}

func encodedSize(cells []fileCell, row [][]byte) (size int) {
	for _, cell := range cells {
		size += len(row[cell.column])
	}
	return size
}

func sizeOf(cells []fileCell) (size int) {
	for _, cell := range cells {
		size += len(cell.data)
	}
	return size
}

func (r *run) sendFile(file *dialect.File) error {
	data := r.fileData(file)
	if data == nil {
		return fault.New(fault.NotFound, "Not Found")
	}
	mediaType, _, typeFits := file.Type.Render(r, r.bytesLeft()+maxHeaderBytes)
	name, _, nameFits := file.Name.Render(r, r.bytesLeft()+maxHeaderBytes)
	if !typeFits || !nameFits {
		return prepared.ErrTooLarge
	}
	r.file = response.NewFile(data, mediaType, name)
	return nil
}

// fileData is nil if the step did not run, or gave no row or NULL.
func (r *run) fileData(file *dialect.File) []byte {
	source := r.resultOf(file.Data.Step)
	if source == nil {
		return nil
	}
	if source.value.Kind == value.String {
		return []byte(source.value.Text)
	}
	for _, cell := range source.files {
		if cell.row == file.Data.Segments[0].Index && cell.key == file.Data.Segments[1].Key {
			return cell.data
		}
	}
	return nil
}
