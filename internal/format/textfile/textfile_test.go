package textfile_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/format/textfile"
)

var saved = map[string]string{
	"":                                      "",
	"é\r\nb\rc":                             "é\nb\nc",
	"\xef\xbb\xbfé":                         "é",
	"\xff\xfea\x00\xe9\x00":                 "aé",
	"\xfe\xff\xd8\x3d\xde\x00":              "😀",
	"a\x00\xe9\x00":                         "aé",
	"\x00a\x00\xe9":                         "aé",
	"caf\xe9 \x80 \x84Spa\xdf\x93":          "café € „Spaß“",
	"<?xml encoding='ISO-8859-1'?>\xe9":     "<?xml encoding='ISO-8859-1'?>é",
	"<?xml encoding='ISO-8859-1'?>é":        "<?xml encoding='ISO-8859-1'?>é",
	"\n<?xml encoding='windows-1251'?>\xe9": "\n<?xml encoding='windows-1251'?>й",
	"<?xml encoding='UTF-8'?>\xe9":          "<?xml encoding='UTF-8'?>é",
}

func TestDecode(t *testing.T) {
	for data, want := range saved {
		if got, err := textfile.Decode([]byte(data)); got != want || err != nil {
			t.Errorf("%q: got %q, %v", data, got, err)
		}
	}
}

func TestEncodeGivesBackTheBytes(t *testing.T) {
	for data := range saved {
		file, _ := textfile.Read([]byte(data))
		if got, err := file.Encode(file.Text); !bytes.Equal(got, []byte(data)) || err != nil {
			t.Errorf("%q: got %q, %v", data, got, err)
		}
	}
}

func TestDecodeRefusesWhatItWouldMisread(t *testing.T) {
	for data, want := range map[string]string{
		"ab\n\x00":                        "NUL",
		"é\n\xe9":                         "other parts",
		"a\n\x81":                         "neither UTF-8 nor windows-1252",
		"\xff\xfe\n\x00\x3d\xd8a\x00":     "broken UTF-16",
		"\xff\xfe\n\x00a":                 "broken UTF-16",
		"\n<?xml encoding='ebcdic'?>\xe9": `"ebcdic" is unknown`,
	} {
		_, err := textfile.Decode([]byte(data))
		if got, ok := errors.AsType[*textfile.Error](err); !ok || got.Line != 2 || !strings.Contains(got.Message, want) {
			t.Errorf("%q: got %v", data, err)
		}
	}
}
