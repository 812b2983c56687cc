package mpath_test

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/dialect/mpath"
)

var scans = map[string]string{
	"$a": "$a", "$größe%": "$größe", "$a.b[0].c, d": "$a.b[0].c", "$a.": "$a", "$a.1": "$a", "$a[1:2]": "$a", "$a[]": "$a",
	"$a[-1]": "$a", "$a[99999999999]": "$a", "$[my-step][2].name}": "$[my-step][2].name", "$[1]": "$[1]",
	"$": "", "$1": "", "$.a": "", "$[*]": "", "$[]": "", "$[a": "", "a": "",
}

func TestScanStopsWhereTheVariableEnds(t *testing.T) {
	for text, want := range scans {
		if _, n := mpath.Scan(text); text[:n] != want {
			t.Errorf("%s: got %q, want %q", text, text[:n], want)
		}
	}
}

func TestScanReadsWhatStringWrites(t *testing.T) {
	name := rapid.StringMatching(`[a-zé_][a-zA-Z0-9_]{0,5}`)
	rapid.Check(t, func(t *rapid.T) {
		want := mpath.Path{Name: name.Draw(t, "name")}
		if rapid.Bool().Draw(t, "of a step") {
			want = mpath.Path{Step: want.Name}
		}
		for range rapid.IntRange(0, 4).Draw(t, "segments") {
			segment := mpath.Segment{Index: rapid.IntRange(0, 999_999_999).Draw(t, "index")}
			if rapid.Bool().Draw(t, "by key") {
				segment = mpath.Segment{Key: name.Draw(t, "key")}
			}
			want.Segments = append(want.Segments, segment)
		}
		got, n := mpath.Scan(want.String() + rapid.SampledFrom([]string{"", " ", ".", "[", "'", "$b"}).Draw(t, "after"))
		if n != len(want.String()) || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s: got %+v of length %d", want, got, n)
		}
	})
}

func FuzzScan(f *testing.F) {
	for text := range scans {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if path, n := mpath.Scan(text); n > 0 {
			if again, _ := mpath.Scan(path.String()); !reflect.DeepEqual(again, path) {
				t.Fatalf("%+v reads back as %+v", path, again)
			}
		}
	})
}
