package exportfile

import (
	"io"
	"unicode/utf8"
)

const rowsBytes = 128 << 10

// Table writes a Copy record, and as Rows the UTF-8 text that fill writes.
func (w *Writer) Table(target string, fill func(io.Writer) error) error {
	if err := w.Write(Record{Copy: target}); err != nil {
		return err
	}
	rows := &rowWriter{file: w}
	if err := fill(rows); err != nil || len(rows.pending) == 0 {
		return err
	}
	return w.Write(Record{Rows: string(rows.pending)})
}

type rowWriter struct {
	file    *Writer
	pending []byte
}

func (w *rowWriter) Write(data []byte) (int, error) {
	w.pending = append(w.pending, data...)
	for len(w.pending) > rowsBytes {
		// JSON cannot hold half a character.
		cut := rowsBytes
		for cut > rowsBytes-utf8.UTFMax && !utf8.RuneStart(w.pending[cut]) {
			cut--
		}
		if err := w.file.Write(Record{Rows: string(w.pending[:cut])}); err != nil {
			return 0, err
		}
		w.pending = w.pending[cut:]
	}
	return len(data), nil
}
