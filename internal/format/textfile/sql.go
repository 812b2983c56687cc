package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/portico-api/portico/internal/postgres/sqltext"
)

// DecodeSQL is DecodeStrict for a script, which may declare its encoding with
// SET client_encoding. A byte-order mark counts for more than the declaration.
func DecodeSQL(data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("PGDMP")) {
		return "", &Error{Line: 1, Message: "this is an archive of pg_dump: turn it into SQL with `pg_restore -f FILE.sql`"}
	}
	if bytes.IndexByte(data, 0) >= 0 || bytes.HasPrefix(data, []byte(markUTF8)) ||
		bytes.HasPrefix(data, []byte(markUTF16LE)) || bytes.HasPrefix(data, []byte(markUTF16BE)) {
		file, err := Read(data)
		return sqlLineEnds(file.Text), err
	}
	// Every encoding of PostgreSQL's agrees with ASCII far enough to find the declarations.
	script := sqlLineEnds(string(data))
	if isASCII(script) {
		return script, nil
	}
	var text strings.Builder
	for _, s := range stretches(script) {
		decoded, err := s.decode()
		if failure, ok := errors.AsType[*Error](err); ok {
			failure.Line += strings.Count(text.String(), "\n")
			return "", failure
		}
		text.WriteString(decoded)
	}
	return text.String(), nil
}

// sqlLineEnds keeps the carriage returns in a dump's values, which pg_dump writes as they are.
func sqlLineEnds(script string) string {
	switch {
	case strings.HasPrefix(script, "--\n-- PostgreSQL database dump\n"):
		return script
	case strings.HasPrefix(script, "--\r\n-- PostgreSQL database dump\r\n"):
		return strings.ReplaceAll(script, "\r\n", "\n")
	default:
		return lineEnds.Replace(script)
	}
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// stretch is the bytes from one declaration to the next.
type stretch struct{ bytes, encoding string }

func stretches(script string) (all []stretch) {
	start, name := 0, "default"
	// A dump declares its encoding at the top, and the rest need not be read.
	last := lastDeclarationWord(script)
	for part := range sqltext.Parts(script) { //nolint:errcheck // Whoever runs the script reports its syntax.
		if part.Offset > last {
			break
		}
		declared := part.Encoding()
		if declared == "" {
			continue
		}
		before := script[start:part.Offset]
		if len(all) == 0 && !utf8.ValidString(before) {
			name = declared // of the comments at the top
		}
		all = append(all, stretch{before, name})
		start, name = part.Offset, declared
	}
	return append(all, stretch{script[start:], name})
}

func lastDeclarationWord(script string) int {
	lower := []byte(script)
	for i := range lower {
		lower[i] |= 'a' - 'A' // unlike ToLower, this keeps every offset
	}
	return max(bytes.LastIndex(lower, []byte("encoding")), bytes.LastIndex(lower, []byte("names")))
}

func (s stretch) decode() (string, error) {
	// PostgreSQL ignores case and punctuation in these names.
	key := strings.NewReplacer("_", "", "-", "", "windows", "win").Replace(strings.ToLower(s.encoding))
	valid := validPrefix([]byte(s.bytes))
	isUTF8 := key == "utf8" || key == "unicode" || key == "sqlascii"
	switch legacy := clientEncodings[key]; {
	case isASCII(s.bytes), valid == len(s.bytes) && (isUTF8 || key == "default"):
		return s.bytes, nil
	case key == "default":
		return DecodeStrict([]byte(s.bytes))
	case isUTF8:
		return "", errorAfter(s.bytes[:valid], "this byte is not UTF-8, and the file declares "+s.encoding)
	case valid == len(s.bytes):
		return "", &Error{Line: 1, Message: fmt.Sprintf("the file declares %s, but its text is UTF-8: declare 'UTF8'", s.encoding)}
	case legacy == nil:
		return "", errorAfter("", fmt.Sprintf("the encoding %s is not supported", s.encoding))
	default:
		return s.decodeAs(legacy)
	}
}

func (s stretch) decodeAs(legacy encoding.Encoding) (string, error) {
	// Other alphabets are often UTF-8 by accident, so only Western text can be told from a mixture.
	western := legacy == charmap.ISO8859_1 || legacy == charmap.ISO8859_15 || legacy == charmap.Windows1252
	if data := []byte(s.bytes); western && holdsUTF8(data) {
		return "", errorAfter(s.bytes[:validPrefix(data)], "this byte is not UTF-8, though other parts of the file are")
	}
	text, err := legacy.NewDecoder().String(s.bytes)
	if err != nil {
		return "", errorAfter(text, "a byte that is not "+s.encoding)
	}
	// The control characters above ASCII are what Windows' quotes and € become in LATIN1.
	if i := strings.IndexFunc(text, func(r rune) bool { return r == utf8.RuneError || r >= utf8.RuneSelf && unicode.IsControl(r) }); i >= 0 {
		return "", &Error{
			Line:    1 + strings.Count(text[:i], "\n"),
			Message: fmt.Sprintf("a byte that is no character in %s: declare the file's encoding, such as 'WIN1252', or save it as UTF-8", s.encoding),
		}
	}
	return text, nil
}

// clientEncodings has PostgreSQL's names and their usual aliases.
var clientEncodings = map[string]encoding.Encoding{
	"latin1": charmap.ISO8859_1, "iso88591": charmap.ISO8859_1,
	"latin2": charmap.ISO8859_2, "iso88592": charmap.ISO8859_2,
	"latin3": charmap.ISO8859_3, "iso88593": charmap.ISO8859_3,
	"latin4": charmap.ISO8859_4, "iso88594": charmap.ISO8859_4,
	"latin5": charmap.ISO8859_9, "iso88599": charmap.ISO8859_9,
	"latin6": charmap.ISO8859_10, "iso885910": charmap.ISO8859_10,
	"latin7": charmap.ISO8859_13, "iso885913": charmap.ISO8859_13,
	"latin8": charmap.ISO8859_14, "iso885914": charmap.ISO8859_14,
	"latin9": charmap.ISO8859_15, "iso885915": charmap.ISO8859_15,
	"latin10": charmap.ISO8859_16, "iso885916": charmap.ISO8859_16,
	"iso88595": charmap.ISO8859_5, "iso88596": charmap.ISO8859_6, "iso88597": charmap.ISO8859_7, "iso88598": charmap.ISO8859_8,
	"win1250": charmap.Windows1250, "win1251": charmap.Windows1251, "win1252": charmap.Windows1252,
	"win1253": charmap.Windows1253, "win1254": charmap.Windows1254, "win1255": charmap.Windows1255,
	"win1256": charmap.Windows1256, "win1257": charmap.Windows1257, "win1258": charmap.Windows1258,
	"win866": charmap.CodePage866, "win874": charmap.Windows874,
	"koi8": charmap.KOI8R, "koi8r": charmap.KOI8R, "koi8u": charmap.KOI8U,
	"sjis": japanese.ShiftJIS, "shiftjis": japanese.ShiftJIS, "win932": japanese.ShiftJIS, "eucjp": japanese.EUCJP,
	"euckr": korean.EUCKR, "uhc": korean.EUCKR, "win949": korean.EUCKR,
	"euccn": simplifiedchinese.GBK, "gbk": simplifiedchinese.GBK, "win936": simplifiedchinese.GBK, "gb18030": simplifiedchinese.GB18030,
	"big5": traditionalchinese.Big5, "win950": traditionalchinese.Big5,
}
