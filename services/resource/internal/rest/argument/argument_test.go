package argument_test

import (
	"encoding/json"
	"errors"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/dialect/value"
	"github.com/portico-api/portico/services/resource/internal/rest/argument"
)

const maxBytes = 1 << 16

func arrayOf(t *argument.Type) *argument.Type {
	return &argument.Type{Kind: argument.Array, Element: t, Delimiter: ','}
}

func rowOf(t *argument.Type) *argument.Type {
	return &argument.Type{Kind: argument.Composite, Fields: []argument.Field{{Name: "a", Type: t}}}
}

func TestAnInstantReadsTheSameInEveryLayout(t *testing.T) {
	layouts := []string{
		time.RFC3339, time.RFC1123Z, time.RubyDate, "Mon Jan 02 2006 15:04:05 GMT-0700 (Local Time)",
		"2006-01-02 15:04:05 -07:00", "20060102T150405Z0700", "January 2, 2006 3:04:05 PM UTC-07:00",
	}
	rapid.Check(t, func(t *rapid.T) {
		zone := time.FixedZone("", 900*rapid.IntRange(-48, 56).Draw(t, "quarters"))
		instant := time.Unix(rapid.Int64Range(-5e9, 1e11).Draw(t, "seconds"), 0)
		sent := instant.In(zone).Format(rapid.SampledFrom(layouts).Draw(t, "layout"))
		got, err := (&argument.Type{Kind: argument.Timestamp}).Encode(value.Value{Kind: value.String, Text: sent}, maxBytes)
		if string(got) != instant.UTC().Format(time.DateTime) {
			t.Fatalf("%s reads as %s, %v", sent, got, err)
		}
	})
}

func TestTextsSurviveNesting(t *testing.T) {
	nested := arrayOf(rowOf(arrayOf(&argument.Type{Kind: argument.Name})))
	rapid.Check(t, func(t *rapid.T) {
		texts := rapid.SliceOf(rapid.StringOfN(rapid.RuneFrom([]rune(`"\,{}() NULé`)), 0, 8, -1)).Draw(t, "texts")
		list, _ := json.Marshal(append(texts, "NULL"))
		literal, err := nested.Encode(value.FromJSON(`[{"a":`+string(list)+`}]`), maxBytes)
		again, _ := nested.Encode(value.Value{Kind: value.String, Text: string(literal)}, maxBytes)
		var got []string
		for _, leaf := range nested.Leaves(string(again)) {
			got = append(got, leaf)
		}
		if !slices.Equal(got, append(texts, "NULL")) {
			t.Fatalf("%s holds %q, %v", again, got, err)
		}
	})
}

func TestMoneyInOtherLocales(t *testing.T) {
	euro, yen := argument.Currency{Point: ",", Scale: 2}, argument.Currency{Point: "."}
	for _, c := range []struct {
		currency   argument.Currency
		sent, want string
	}{
		{euro, "12.50", "12,50"}, {euro, "1.234,50 €", "1.234,50 €"}, {euro, "12,50", "12,50"}, {euro, "1.234", ""}, {euro, "1,234", ""},
		{yen, "1200", "1200"}, {yen, "￥1,200", "￥1200"}, {yen, "12.5", ""},
	} {
		got, err := (&argument.Type{Kind: argument.Money, Currency: c.currency}).Encode(value.Value{Kind: value.Untyped, Text: c.sent}, maxBytes)
		if string(got) != c.want || (err != nil) != (c.want == "") {
			t.Errorf("%s reads as %s, %v", c.sent, got, err)
		}
	}
}

// Each level of a literal doubles the backslashes of the one inside it.
func TestNestingStopsAtTheLimit(t *testing.T) {
	nested, document := &argument.Type{}, `"\\"`
	for range 60 {
		nested, document = rowOf(nested), `{"a":`+document+"}"
	}
	if _, err := nested.Encode(value.FromJSON(document), maxBytes); !errors.Is(err, argument.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

// FuzzEncode holds that what is written once is not changed by being read again.
func FuzzEncode(f *testing.F) {
	var types []*argument.Type
	for kind := argument.Text; kind < argument.Array; kind++ {
		single := &argument.Type{Kind: kind, Currency: argument.Currency{Point: ".", Scale: 2}}
		span := &argument.Type{Kind: argument.Range, Element: single}
		types = append(types, single, arrayOf(single), rowOf(single), span, &argument.Type{Kind: argument.Multirange, Element: span})
	}
	for _, seed := range []string{
		"Tue Mar 04 2031 10:00:00 GMT+0100", "2031-03-04 10:00 Europe/Berlin", "1:05 PM", "-1.02:03:04", "($1,234.50)",
		`[1:2]={"a\"",NULL}`, `("a""b")`, "{[1,2),empty}", `[{"a":2.0}]`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, target := range types {
			once, err := target.Encode(value.Value{Kind: value.Untyped, Text: text}, maxBytes)
			if once == nil || err != nil {
				continue
			}
			for range target.Leaves(string(once)) {
				continue
			}
			twice, err := target.Encode(value.Value{Kind: value.Untyped, Text: string(once)}, 4*maxBytes)
			if err == nil && string(twice) != string(once) {
				t.Fatalf("kind %d: %q reads as %q, and that as %q", target.Kind, text, once, twice)
			}
		}
	})
}
