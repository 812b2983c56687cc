// Package textfile reads text files in the encodings in which people save them.
package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// Error says why a file is not text, and where.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

// Decode returns the file's text as UTF-8, with "\n" line ends and no byte-order
// mark. It reads UTF-8, UTF-16, the encoding that an XML declaration names, and
// otherwise Windows-1252. Its error is an *Error. Stored files are read with it,
// so it may never refuse more than it has: new input goes to DecodeStrict.
func Decode(data []byte) (string, error) {
	file, err := Read(data)
	return lineEnds.Replace(file.Text), err
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// File is a decoded file that remembers how it was saved.
type File struct {
	// Text has no byte-order mark, and its line ends as they were saved.
	Text string

	mark   string
	order  byteOrder         // of UTF-16
	legacy encoding.Encoding // nil for Unicode
}

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

const (
	markUTF8    = "\xef\xbb\xbf"
	markUTF16LE = "\xff\xfe"
	markUTF16BE = "\xfe\xff"
)

// Read decodes as Decode does, for a caller that means to write the file back.
func Read(data []byte) (File, error) {
	var file File
	for _, mark := range []string{markUTF8, markUTF16LE, markUTF16BE} {
		if rest, ok := bytes.CutPrefix(data, []byte(mark)); ok {
			file.mark, data = mark, rest
			break
		}
	}
	var err error
	if file.order = utf16Order(file.mark, data); file.order != nil {
		file.Text, err = decodeUTF16(data, file.order)
	} else {
		err = file.decodeBytes(data)
	}
	if err != nil {
		return File{}, err
	}
	if i := strings.IndexByte(file.Text, 0); i >= 0 {
		return File{}, errorAfter(file.Text[:i], "a NUL character: this is no text file, or one in UTF-32")
	}
	return file, nil
}

// Encode returns text in the file's encoding.
func (f File) Encode(text string) ([]byte, error) {
	data := []byte(f.mark)
	switch {
	case f.order != nil:
		for _, unit := range utf16.Encode([]rune(text)) {
			data = f.order.AppendUint16(data, unit)
		}
		return data, nil
	case f.legacy != nil:
		return f.legacy.NewEncoder().Bytes([]byte(text))
	default:
		return append(data, text...), nil
	}
}

// utf16Order is nil for other encodings. Without a mark, UTF-16 shows by the
// zero byte of its first character, which is ASCII in the formats read here.
func utf16Order(mark string, data []byte) byteOrder {
	unmarked := mark == "" && len(data) >= 2
	switch {
	case mark == markUTF16LE, unmarked && data[0] != 0 && data[1] == 0:
		return binary.LittleEndian
	case mark == markUTF16BE, unmarked && data[0] == 0 && data[1] != 0:
		return binary.BigEndian
	default:
		return nil
	}
}

// decodeUTF16 refuses broken surrogates, which library decoders replace silently.
func decodeUTF16(data []byte, order byteOrder) (string, error) {
	var text strings.Builder
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); r == utf8.RuneError {
				break
			}
			data = data[2:]
		}
		text.WriteRune(r)
	}
	if len(data) > 0 {
		return "", errorAfter(text.String(), "broken UTF-16")
	}
	return text.String(), nil
}

var declaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']`)

func (f *File) decodeBytes(data []byte) error {
	// Legacy text is all but never valid UTF-8, while an editor that saves as
	// UTF-8 leaves the declaration as it was: the bytes count for more.
	valid := validPrefix(data)
	if valid == len(data) {
		f.Text = string(data)
		return nil
	}
	name := "windows-1252"
	f.legacy = charmap.Windows1252
	if match := declaration.FindSubmatch(data); match != nil && !bytes.HasPrefix(bytes.ToLower(match[1]), []byte("utf")) {
		var err error
		name = string(match[1])
		if f.legacy, err = htmlindex.Get(name); err != nil {
			return errorAfter(string(match[0]), fmt.Sprintf("the encoding %q is unknown", name))
		}
	} else if f.mark != "" || hasMultibyteRune(data) {
		return errorAfter(string(data[:valid]), "this byte is not UTF-8, though other parts of the file are")
	}
	text, err := f.legacy.NewDecoder().String(string(data))
	if before, _, replaced := strings.Cut(text, "\ufffd"); replaced || err != nil {
		return errorAfter(before, "a byte that is neither UTF-8 nor "+name)
	}
	f.Text = text
	return nil
}

func validPrefix(data []byte) int {
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return len(data)
}

// hasMultibyteRune reports whether data holds the UTF-8 of a character that is
// no accident: Windows-1252 text such as "ß“" also reads as UTF-8, of a rare one.
func hasMultibyteRune(data []byte) bool {
	return bytes.ContainsFunc(data, func(r rune) bool {
		return r != utf8.RuneError && (0x80 <= r && r < 0x180 || 0x2000 <= r && r < 0x2200)
	})
}

func errorAfter(before, problem string) error {
	return &Error{Line: 1 + strings.Count(lineEnds.Replace(before), "\n"), Message: problem + "; save the file as UTF-8"}
}
