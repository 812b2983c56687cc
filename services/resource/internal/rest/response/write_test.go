package response

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect/value"
)

// exchange sends a response with a text of that size and those headers, to a request with the others.
func exchange(method string, status, size int, own, sent map[string]string) *httptest.ResponseRecorder {
	r := New(JSON, status)
	r.AddValue("text", value.Value{Kind: value.String, Text: strings.Repeat("a", size)})
	for name, text := range own {
		r.AddHeader(name, text)
	}
	w, request := httptest.NewRecorder(), httptest.NewRequest(method, "/", nil)
	for name, text := range sent {
		request.Header.Set(name, text)
	}
	r.Write(w, request)
	return w
}

func TestUnchangedResponseIs304(t *testing.T) {
	tag := exchange("GET", 200, 5, nil, nil).Header().Get("ETag")
	for _, row := range []struct {
		name, method        string
		status, size        int
		ownTag, ifNoneMatch string
		want                int
	}{
		{"the same body", "GET", 200, 5, "", tag, 304},
		{"HEAD", "HEAD", 200, 5, "", tag, 304},
		{"in a list, made strong by a proxy", "GET", 200, 5, "", `"x", ` + strings.TrimPrefix(tag, "W/"), 304},
		{"any", "GET", 200, 5, "", "*", 304},
		{"another body", "GET", 200, 6, "", tag, 200},
		{"no tag", "GET", 200, 5, "", "", 200},
		{"a write", "POST", 200, 5, "", tag, 200},
		{"another status", "GET", 404, 5, "", "*", 404},
		{"the resource's own tag", "GET", 200, 5, `"7"`, `"7"`, 304},
		{"not the resource's own tag", "GET", 200, 5, `"7"`, tag, 200},
	} {
		w := exchange(row.method, row.status, row.size, map[string]string{"Etag": row.ownTag}, map[string]string{"If-None-Match": row.ifNoneMatch})
		if w.Code != row.want || (w.Body.Len() == 0) != (row.want == 304) {
			t.Errorf("%s: %d with %d bytes, want %d", row.name, w.Code, w.Body.Len(), row.want)
		}
	}
}

func TestLargeResponseIsCompressed(t *testing.T) {
	for _, row := range []struct {
		size   int
		accept string
		own    map[string]string
		want   bool
	}{
		{5000, "br, GZIP;q=0.5", nil, true},
		{5000, "*", nil, true},
		{5000, "gzip", map[string]string{"Etag": `W/"7"`}, true},
		{500, "gzip", nil, false},
		{5000, "", nil, false},
		{5000, "*, gzip;q=0", nil, false},
		{5000, "gzip", map[string]string{"Cache-Control": "private, no-transform"}, false},
		{5000, "gzip", map[string]string{"Etag": `"7"`}, false},
	} {
		plain := exchange("GET", 200, row.size, row.own, nil)
		w := exchange("GET", 200, row.size, row.own, map[string]string{"Accept-Encoding": row.accept})
		if compressed := w.Header().Get("Content-Encoding") == "gzip"; compressed != row.want {
			t.Fatalf("%+v: compressed %v", row, compressed)
		}
		body := io.Reader(w.Body)
		if row.want {
			var err error
			if body, err = gzip.NewReader(body); err != nil || !slices.Contains(plain.Header()["Vary"], "Accept-Encoding") {
				t.Fatalf("%+v: %v, Vary %q", row, err, plain.Header()["Vary"])
			}
		}
		if text, err := io.ReadAll(body); err != nil || string(text) != plain.Body.String() || w.Header().Get("ETag") != plain.Header().Get("ETag") {
			t.Errorf("%+v: the body or the tag differs: %v", row, err)
		}
	}
}

func TestResourceCannotLiftItsSandbox(t *testing.T) {
	w := exchange("GET", 200, 5, map[string]string{"Content-Security-Policy": "script-src *"}, nil)
	if got := w.Header()["Content-Security-Policy"]; !slices.Equal(got, []string{"script-src *", sandbox}) {
		t.Errorf("the policies are %q", got)
	}
}

func TestFileIsSavedUnlessItIsAPlainImage(t *testing.T) {
	for _, row := range []struct{ mediaType, name, wantType, wantDisposition string }{
		{"IMAGE/PNG", "a.png", "image/png", "inline; filename=a.png"},
		{"image/svg+xml", "", "image/svg+xml", "attachment"},
		{"text/html; charset=UTF-8", `C:\x\a "b".html`, "text/html; charset=UTF-8", `attachment; filename="a \"b\".html"`},
		{"image/png, text/html", "../é\r\n.pdf", unknownType, "attachment; filename*=utf-8''%C3%A9.pdf"},
		{"text/javascript", "a\u202egnp.js", unknownType, "attachment; filename=agnp.js"},
		{"text/css", "", unknownType, "attachment"},
		{"png", "", unknownType, "attachment"},
		{"", "", unknownType, "attachment"},
	} {
		r, w := NewFile([]byte("\x00\xff"), row.mediaType, row.name), httptest.NewRecorder()
		r.AddHeader("Content-Disposition", "inline")
		r.Write(w, httptest.NewRequest(http.MethodGet, "/", nil))
		header := w.Header()
		if header.Get("Content-Type") != row.wantType || header.Get("Content-Disposition") != row.wantDisposition || w.Body.String() != "\x00\xff" ||
			header.Get("X-Content-Type-Options") != "nosniff" || header.Get("Content-Security-Policy") != sandbox {
			t.Errorf("%+v: %q, with %q", row, w.Body, header)
		}
	}
}
