package input_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/rest/input"
)

const (
	typeJSON      = "application/json"
	typeForm      = "application/x-www-form-urlencoded"
	typeMultipart = "multipart/form-data; boundary=x"
	part          = "--x\r\nContent-Disposition: form-data; name=\"a.b\"\r\n\r\né\r\n"
)

// read returns $a.b, which the query string sets to "query".
func read(contentType, body string) (string, error) {
	r := httptest.NewRequest(http.MethodPost, "/?a.b=query&a.b=second", strings.NewReader(body))
	r.Header.Set("Content-Type", contentType)
	r.ContentLength = -1
	values, err := input.Read(r, 5000)
	path, _ := mpath.Input("a.b")
	return values.Get(path).Text, err
}

func TestRead(t *testing.T) {
	for _, c := range [][3]string{
		{"image/png", "", "query"},
		{typeJSON, `{"a":{"c":1}}`, "query"},
		{typeJSON, `{"a":{"b":null}}`, ""},
		{typeJSON, "\ufeff" + `{"a":{"b":"\ud83d\ude00\\u0000"}}`, `😀\u0000`},
		{typeJSON, "\xff\xfe{\x00}\x00", "query"},
		{"application/merge-patch+json; charset=ISO-8859-1", "{\"a\":{\"b\":\"\xe9\"}}", "é"},
		{typeForm, "a.b=x;y+%C3%A9", "x;y é"},
		{typeMultipart, part + "--x--\r\n", "é"},
		{typeForm, `{"a":{"b":"1+1=2 & 100%"}}`, "1+1=2 & 100%"},
		{typeForm, "\ufeff\n" + `{"a":{"b":1}}`, "1"},
		{typeForm, "\xff\xfe{\x00}\x00", "query"},
		{typeForm, "\ufeffa.b=x", "x"},
		{typeForm, "a.b=x%0A\r\n \n", "x\n"},
		{typeForm, "[0].c=1&a[b]=x", "x"},
		{typeForm, "a.b=%E9&_charset_=windows-1252", "é"},
		{typeMultipart, strings.Replace(part, "\r\n\r\né", "\r\nContent-Type: text/plain; charset=ISO-8859-1\r\n\r\n\xe9", 1) + "--x--", "é"},
		{typeMultipart, strings.Replace(part, "\r\n\r\né", "\r\nContent-Transfer-Encoding: base64\r\n\r\nw6k=", 1) + "--x--", "é"},
	} {
		if got, err := read(c[0], c[1]); got != c[2] || err != nil {
			t.Errorf("%q: got %q, %v", c[1], got, err)
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for _, c := range []struct {
		contentType, body string
		code              fault.Code
		message           string
	}{
		{"", "a", fault.UnsupportedMedia, "Content-Type"},
		{typeJSON + "; charset=none", "{}", fault.UnsupportedMedia, "charset"},
		{typeJSON, strings.Repeat(" ", 5001), fault.TooLarge, "5000 bytes"},
		{typeJSON, "{\n}{}", fault.Invalid, "line 2"},
		{typeJSON, "[1]", fault.Invalid, "JSON object"},
		{typeJSON, "{\"a\":\"\xe9\"}", fault.Invalid, "not UTF-8"},
		{typeJSON, `{"a":["\u0000"]}`, fault.Invalid, "a holds a NUL"},
		{typeJSON, `{"a":"\ud83d"}`, fault.Invalid, "a holds half"},
		{typeJSON, `{"a":` + strings.Repeat("[", 64) + strings.Repeat("]", 64) + "}", fault.Invalid, "a is nested"},
		{typeForm, "a=100%", fault.Invalid, "a has a malformed escape"},
		{typeForm, "a=%e9", fault.Invalid, "a is not UTF-8"},
		{typeForm, strings.Repeat("a&", 1001), fault.Invalid, "more than 1000"},
		{typeForm, "'{name:Max}'", fault.Invalid, "application/json"},
		{typeForm, `[{"a":"b=c"}]`, fault.Invalid, "JSON object"},
		{typeForm, "// a note\n" + `{"a":1}`, fault.Invalid, "not valid JSON"},
		{typeForm, "<a>1</a>", fault.UnsupportedMedia, "is XML"},
		{typeForm, part + "--x--", fault.Invalid, "multipart/form-data"},
		{typeForm + "; charset=Shift_JIS", "a=%81", fault.Invalid, "a is not in the charset"},
		{"multipart/form-data", part, fault.Invalid, "no boundary"},
		{typeMultipart, part, fault.Invalid, "not a complete"},
	} {
		_, err := read(c.contentType, c.body)
		if err == nil || fault.From(err).Code != c.code || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%.40q: got %v", c.body, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(uint8(0), `{"a":{"b":"\ud83d\ude00"}}`)
	f.Add(uint8(1), "a.b=%C3%A9")
	f.Add(uint8(1), "a[b][][c]=1&a[b][0]=&a[b(1i)]=2")
	f.Add(uint8(2), part+"--x--\r\n")
	f.Add(uint8(2), strings.Replace(part, "\r\n\r\né", "; filename=a\r\n\r\n\x00\xff", 1)+"--x--\r\n")
	f.Fuzz(func(t *testing.T, kind uint8, body string) {
		text, err := read([]string{typeJSON, typeForm, typeMultipart}[kind%3], body)
		if err != nil && fault.From(err).Code == fault.Internal || err == nil && input.CheckText("a.b", text) != nil {
			t.Fatalf("got %q, %v", text, err)
		}
	})
}
