package response_test

import (
	"encoding/json"
	"encoding/xml"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/services/resource/internal/rest/response"
	"github.com/portico-api/portico/services/resource/internal/rest/rows"
)

func encode(format response.Format, method, key string, layout *rows.Layout, row [][]byte) *httptest.ResponseRecorder {
	r, w := response.New(format, http.StatusOK), httptest.NewRecorder()
	r.BeginRows(key, layout)
	r.AddRow(row)
	r.EndRows()
	r.Write(w, &http.Request{Method: method})
	return w
}

func TestAnyNamesAndTextGiveAWellFormedAnswer(t *testing.T) {
	name := rapid.OneOf(rapid.String(), rapid.StringMatching(`[ab.]{0,4}(_2)?`))
	rapid.Check(t, func(t *rapid.T) {
		var (
			columns []rows.Column
			row     [][]byte
		)
		text := rapid.StringOf(rapid.RuneFrom([]rune("<>&\"'\\\n\r]"), unicode.Letter)).Draw(t, "text")
		for _, name := range rapid.SliceOfN(name, 1, 6).Draw(t, "columns") {
			columns, row = append(columns, rows.Column{Name: name}), append(row, []byte("#"+text))
		}
		key, layout := name.Draw(t, "key"), rows.NewLayout(columns)

		var document any
		body := encode(response.JSON, http.MethodGet, key, layout, row).Body
		if err := json.Unmarshal(body.Bytes(), &document); err != nil || occurrences(document, "#"+text) != len(row) {
			t.Fatalf("%s: %v", body, err)
		}
		var root element
		body = encode(response.XML, http.MethodGet, key, layout, row).Body
		if err := xml.Unmarshal(body.Bytes(), &root); err != nil || root.occurrences("#"+text) != len(row) {
			t.Fatalf("%s: %v", body, err)
		}
	})
}

func occurrences(document any, text string) (count int) {
	switch node := document.(type) {
	case map[string]any:
		for _, member := range node {
			count += occurrences(member, text)
		}
	case []any:
		return occurrences(node[0], text)
	case string:
		if node == text {
			return 1
		}
	}
	return count
}

type element struct {
	Text     string    `xml:",chardata"`
	Children []element `xml:",any"`
}

func (e element) occurrences(text string) (count int) {
	if e.Text == text {
		return 1
	}
	for _, child := range e.Children {
		count += child.occurrences(text)
	}
	return count
}

func TestHeadHasTheLengthWithoutTheBody(t *testing.T) {
	w := encode(response.JSON, http.MethodHead, "a", rows.NewLayout([]rows.Column{{Name: "b"}}), [][]byte{nil})
	if w.Body.Len() != 0 || w.Header().Get("Content-Length") != "18" || w.Header().Get("Content-Type") != "application/json" {
		t.Errorf("got %v %s", w.Header(), w.Body)
	}
}

func BenchmarkEncode100Rows(b *testing.B) {
	layout := rows.NewLayout([]rows.Column{
		{Name: "id", Type: rows.Type{Kind: rows.Integer}}, {Name: "name"},
		{Name: "price", Type: rows.Type{Kind: rows.Decimal}}, {Name: "added", Type: rows.Type{Kind: rows.Timestamp}},
	})
	row := [][]byte{[]byte("12345"), []byte(strings.Repeat(`A "café" `, 4)), []byte("19.90"), []byte("2030-01-02 03:04:05+00")}
	for name, format := range map[string]response.Format{"JSON": response.JSON, "dataset": response.Dataset, "XML": response.XML} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				r := response.New(format, http.StatusOK)
				r.BeginRows("movies", layout)
				for range 100 {
					r.AddRow(row)
				}
				r.EndRows()
				r.Release()
			}
		})
	}
}
