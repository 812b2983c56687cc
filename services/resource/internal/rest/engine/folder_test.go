package engine_test

import (
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/engine"
	"github.com/portico-api/portico/services/resource/internal/rest/route"
)

// formCall is a request with a form, and text that its answer must hold.
type formCall struct{ line, form, want string }

// serveFiles runs the .sql files, and then serves the others.
func (b *backend) serveFiles(files []string) {
	b.t.Helper()
	var resources []*dialect.Resource
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			b.t.Fatal(err)
		}
		if filepath.Ext(file) == ".sql" {
			b.exec(string(data))
		} else {
			resources = append(resources, b.compile(file, string(data)))
		}
	}
	b.serveVerified(resources...)
}

func (b *backend) serveVerified(resources ...*dialect.Resource) {
	b.t.Helper()
	for _, resource := range resources {
		if problems, err := engine.Verify(b.t.Context(), b.conn, resource); problems != nil || err != nil {
			b.t.Errorf("got %v, %v", problems, err)
		}
	}
	b.table = route.NewTable(resources)
}

func (b *backend) sendForms(calls ...formCall) {
	b.t.Helper()
	for _, call := range calls {
		method, target, _ := strings.Cut(call.line, " ")
		r := httptest.NewRequest(method, target, strings.NewReader(call.form))
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		if got := b.send(r).Body.String(); !strings.Contains(got, call.want) {
			b.t.Errorf("%s: got %s (%v)", call.line, got, b.lastError)
		}
	}
}

func TestChildResource(t *testing.T) {
	b := newBackend(t, "")
	b.serveVerified(b.compile("page.xml",
		`<Resource v="2" parent="book"><Request method="GET" item="true"><Text>$pid $id</Text></Request></Resource>`))
	b.sendForms(formCall{"GET /v2.0/book/a%20b/page/3/", "", `{"result":"a b 3"}`})
}

func TestFolderOfResources(t *testing.T) {
	b := newBackend(t, "")
	files, _ := filepath.Glob("../../../../../test/testdata/library/*")
	b.serveFiles(files)
	b.sendForms(
		formCall{"POST /v1.0/reader", "name=Ann&email=ann@example.com", `{"joined":[{"id":1,"name":"Ann"}]}`},
		formCall{"POST /v1.0/book/1/loan", "reader=1", `{"lent":[{"fee":3.50}]}`},
		formCall{"POST /v1.0/book/2/loan", "reader=1", `{"sorry":"Every copy is out"}`},
		formCall{"POST /v1.0/book/1/loan", "reader=9", `"status":409`},
		formCall{"GET /v1.0/book/1", "", `"on_shelf":1`},
		formCall{"GET /v1.0/book?title=not", "", `{"matches":[{"id":2,"title":"Knots","daily_fee":0.10}]}`},
	)
}
