package value_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/dialect/value"
)

func TestAsNumberSpellsJSON(t *testing.T) {
	for text, want := range map[string]string{
		"12": "12", "+007.50": "7.50", "-.5": "-0.5", "5.": "5", "0": "0", "1E+10": "1E+10",
		"": "", ".": "", "-": "", "1e9999": "", "0x10": "", "1_000": "", "1/2": "", "1 000": "", "NaN": "", "1a1": "",
		strings.Repeat("9", 1001): "",
	} {
		if got, ok := (value.Value{Text: text}).AsNumber(); got.Text != want || ok != (want != "") {
			t.Errorf("%q: got %q, %v", text, got.Text, ok)
		}
	}
}

func TestAppendStringAgreesWithTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.String().Draw(t, "text") + string(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes"))
		encoded := value.AppendString(nil, []byte(text))
		var got string
		if err := json.Unmarshal(encoded, &got); err != nil || got != string([]rune(text)) || !utf8.Valid(encoded) {
			t.Fatalf("%s reads as %q, %v", encoded, got, err)
		}
	})
}

func FuzzJSON(f *testing.F) {
	f.Add(` { "a" : [1 , {"b":"]\"\\"} ,null], "\u0061":true, "":{ } } `)
	f.Add(`[[],"a,b",-1e5 ]`)
	f.Fuzz(func(t *testing.T, document string) {
		if json.Valid([]byte(document)) && utf8.ValidString(document) {
			compareWithLibrary(t, value.FromJSON(document))
		}
	})
}

func compareWithLibrary(t *testing.T, v value.Value) {
	var (
		members  map[string]json.RawMessage
		elements []json.RawMessage
	)
	_ = json.Unmarshal(v.AppendJSON(nil), &members) // at most one of the two fits
	_ = json.Unmarshal(v.AppendJSON(nil), &elements)
	for name, want := range members {
		got, ok := v.Member(name, false)
		if !ok || got != value.FromJSON(string(want)) {
			t.Fatalf("member %q of %s is %+v", name, v.Text, got)
		}
		compareWithLibrary(t, got)
	}
	same := func(got value.Value, want json.RawMessage) bool {
		compareWithLibrary(t, got)
		return got == value.FromJSON(string(want))
	}
	if got := slices.Collect(v.Elements()); !slices.EqualFunc(got, elements, same) {
		t.Fatalf("the elements of %s are %+v", v.Text, got)
	}
}
