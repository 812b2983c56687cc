package textfile_test

import (
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/format/textfile"
)

func TestDecodeSQLReadsTheDeclaredEncoding(t *testing.T) {
	for _, c := range []struct{ declaration, bytes, want string }{
		{"SET client_encoding = 'LATIN1';", "caf\xe9", "café"},
		{"set session client_encoding to latin9;", "\xa4", "€"},
		{"SET NAMES 'Windows-1251';", "\xcf\xf0\xe8\xe2\xe5\xf2", "Привет"},
		{`\encoding ISO_8859_7`, "\xe1", "α"},
		{"SET client_encoding='SJIS';", "\x95\x5c", "表"},
		{"SET client_encoding = 'UTF8';", "é", "é"},
		{"SET client_encoding = 'SQL_ASCII';", "é", "é"},
		{"SET client_encoding = 'EUC_TW';", "plain", "plain"},
		{"set client_encoding = 'WIN1251'; reset client_encoding;", "é", "é"},
		{"-- SET client_encoding = 'WIN1251';", "\xe9", "é"},
		{"select $$\nSET client_encoding = 'WIN1251';$$;", "\xe9", "é"},
		{"copy t from stdin;\nSET client_encoding = 'WIN1251';\n\\.", "\xe9", "é"},
		{"", "\x84Spa\xdf\x93 \xb7\xb7\xb7\xb7\xb7 h\xe4\xe4y\xf6", "„Spaß“ ····· hääyö"},
	} {
		got, err := textfile.DecodeSQL([]byte(c.declaration + "\r\nselect '" + c.bytes + "'"))
		if want := c.declaration + "\nselect '" + c.want + "'"; got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	const header = "--\n-- PostgreSQL database dump\n"
	for data, want := range map[string]string{
		"-- \xe9\nset names 'WIN1251'; '\xe9'; set names 'LATIN1'; '\xe9'": "-- й\nset names 'WIN1251'; 'й'; set names 'LATIN1'; 'é'",
		"\ufeffset names 'LATIN1'; 'é'":                                    "set names 'LATIN1'; 'é'",
		header + "'a\r\nb\rc'":                                             header + "'a\r\nb\rc'",
		strings.ReplaceAll(header+"'a\r\nb\nc'", "\n", "\r\n"):             header + "'a\r\nb\nc'",
	} {
		if got, err := textfile.DecodeSQL([]byte(data)); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestDecodeSQLRefusesWithTheLine(t *testing.T) {
	for data, want := range map[string]string{
		"'é'\n-- caf\xe9":                     "other parts",
		"'Привет'\n-- caf\xe9":                "other parts",
		"'東京'\n-- caf\xe9":                    "other parts",
		"'ok😀'\n-- caf\xe9":                   "other parts",
		"'Știință'\n-- caf\xe9":               "other parts",
		"'5 ✓'\n-- caf\xe9":                   "other parts",
		"\n'\xcf\xf0\xe8\xe2\xe5\xf2'":        "neither UTF-8 nor Windows-1252",
		"set names 'UTF8';\n'\xe9'":           "declares UTF8",
		"set names 'SQL_ASCII';\n'\xe9'":      "declares SQL_ASCII",
		"\nset names 'LATIN1';\n'é'":          "declares LATIN1, but its text is UTF-8",
		"set names 'LATIN1'; 'é'\n-- caf\xe9": "other parts",
		"set names 'LATIN1';\n'\x80'":         "WIN1252",
		"\nset names 'EUC_TW';\n'\xe9'":       "EUC_TW is not supported",
	} {
		_, err := textfile.DecodeSQL([]byte(data))
		if got, ok := errors.AsType[*textfile.Error](err); !ok || got.Line != 2 || !strings.Contains(got.Message, want) {
			t.Errorf("%q: got %v", data, err)
		}
	}
	if _, err := textfile.DecodeSQL([]byte("PGDMP\x01\x0e\x00")); err == nil || !strings.Contains(err.Error(), "pg_restore") {
		t.Errorf("an archive: got %v", err)
	}
}

func TestDecodeStrictReadsWhatIsNotGarbled(t *testing.T) {
	for data, want := range saved {
		if got, err := textfile.DecodeStrict([]byte(data)); got != want || err != nil {
			t.Errorf("%q: got %q, %v", data, got, err)
		}
	}
}

func FuzzDecodeSQL(f *testing.F) {
	f.Add([]byte("-- \xe9\nset names 'SJIS'; '\x95\x5c'; reset client_encoding; é"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := textfile.DecodeSQL(data); err == nil && !utf8.ValidString(text) {
			t.Errorf("%q is not UTF-8", text)
		}
	})
}
