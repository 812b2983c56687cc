package cli

import (
	"strings"
	"testing"
)

func TestPipedSecret(t *testing.T) {
	for input, want := range map[string]string{
		"pä\n":                              "pä",
		" pä \nsecond line":                 " pä ", //nolint:gocritic // The spaces belong to the secret.
		"\ufeffpä\r\n":                      "pä",
		"\ufeff\ufeffpä\r\r\n":              "pä",
		"\xff\xfep\x00\xe4\x00\r\x00\n\x00": "pä",
		"\xfe\xff\x00p\x01\x0a":             "pĊ",
		"":                                  "",
	} {
		if got, err := firstLine(strings.NewReader(input)); got != want || err != nil {
			t.Errorf("%q: got %q, %v, want %q", input, got, err, want)
		}
	}
	for input, want := range map[string]string{"p\xe4\n": "not UTF-8", "p\x00w\x00": "not UTF-8", strings.Repeat("x", maxLineBytes+1): "longer than"} {
		if _, err := firstLine(strings.NewReader(input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", input, err, want)
		}
	}
	if got, err := readSecret(t.Context(), "\ufeffpä", "Password"); got != "pä" {
		t.Errorf("from a flag: got %q, %v", got, err)
	}
}
