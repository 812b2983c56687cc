package mpath_test

import (
	"reflect"
	"testing"

	"github.com/portico-api/portico/internal/dialect/mpath"
)

// FuzzScanOperand checks that an operand reads back from its spelling, and that it is what Scan reads, if Scan reads anything.
func FuzzScanOperand(f *testing.F) {
	for _, seed := range []string{"$?a.b[0]x", "$*.a", "$[a-b:status].c", "$[a:other]", "$?[a]", "$?", "$a.b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		path, n := mpath.ScanOperand(text)
		if plain, length := mpath.Scan(text); length > 0 && (length != n || !reflect.DeepEqual(plain, path)) {
			t.Fatalf("got %v, and from Scan %v", path, plain)
		}
		if again, _ := mpath.ScanOperand(path.String()); n > len(text) || n > 0 && !reflect.DeepEqual(again, path) {
			t.Fatalf("%v reads back as %v", path, again)
		}
	})
}
