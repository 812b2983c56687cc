package exportfile

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/fault"
)

func file(rows string) ([]byte, error) {
	var out bytes.Buffer
	w, err := NewWriter(&out, Header{Backend: "shop"})
	if err != nil {
		return nil, err
	}
	err = errors.Join(w.Write(Record{SQL: "create table t (a text)"}), w.Table("t (a)", func(data io.Writer) error {
		_, err := io.WriteString(data, rows)
		return err
	}), w.Close())
	return out.Bytes(), err
}

func mustFile(tb testing.TB, rows string) []byte {
	tb.Helper()
	data, err := file(rows)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func TestRowsAreCutBetweenCharacters(t *testing.T) {
	for shift := range 4 {
		want := strings.Repeat("a", shift) + strings.Repeat("😀", rowsBytes/2)
		r, err := NewReader(bytes.NewReader(mustFile(t, want)))
		var got strings.Builder
		for err == nil {
			var record Record
			record, err = r.Next()
			got.WriteString(record.Rows)
		}
		if !errors.Is(err, io.EOF) || got.String() != want {
			t.Errorf("shifted by %d: read %d of %d bytes, then %v", shift, got.Len(), len(want), err)
		}
	}
}

func TestAnyDamageIsRefused(t *testing.T) {
	whole := mustFile(t, "één\n")
	if header, err := Verify(bytes.NewReader(whole)); err != nil || header.Backend != "shop" {
		t.Fatalf("the whole file gave %+v, %v", header, err)
	}
	rapid.Check(t, func(t *rapid.T) {
		at := rapid.IntRange(0, len(whole)-1).Draw(t, "at")
		flipped := slices.Clone(whole)
		flipped[at] ^= rapid.ByteMin(1).Draw(t, "bits")
		lines := bytes.SplitAfter(whole, []byte("\n"))
		line := at % (len(lines) - 1)
		for damage, data := range map[string][]byte{
			"cut": whole[:at], "flipped": flipped, "lengthened": slices.Concat(whole, whole[at:]),
			"a line short": bytes.Join(slices.Delete(lines, line, line+1), nil),
		} {
			if _, err := Verify(bytes.NewReader(data)); !errors.Is(err, fault.Invalid) {
				t.Fatalf("%s: %v", damage, err)
			}
		}
	})
}

func TestNewerVersionIsRefused(t *testing.T) {
	_, err := Verify(bytes.NewReader(new(chain).line([]byte(`{"portico_export":{"version":2}}`))))
	if err == nil || !strings.Contains(err.Error(), "format version 2") {
		t.Errorf("got %v", err)
	}
}

func FuzzVerify(f *testing.F) {
	f.Add(mustFile(f, "a\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := Verify(bytes.NewReader(data)); err != nil && !errors.Is(err, fault.Invalid) {
			t.Errorf("the refusal is not the file's fault: %v", err)
		}
	})
}
