package route_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/route"
)

func TestMatch(t *testing.T) {
	var resources []*dialect.Resource
	for name, file := range map[string]string{
		"note.xml": `<Resource v="1" auth="Member"><Request method="POST" auth="A,b"/><Request method="GET"/>
			<Request method="GET" item="true"/><Request method="HEAD" item="true"/></Resource>`,
		"2/note.xml": `<Resource v="2.1"><Request method="PUT"/></Resource>`,
		"page.xml":   `<Resource v="1" parent="note"><Request method="PUT"/><Request method="PUT" item="true"/></Resource>`,
	} {
		resource, problems := dialect.Compile(name, []byte(file))
		if resource == nil {
			t.Fatal(problems)
		}
		resources = append(resources, resource)
	}
	table := route.NewTable(resources)
	for request, want := range map[string]string{
		"GET /v1.0/note/":          "GET [member] | (GET, HEAD, POST)",
		"HEAD /v1.0/note":          "GET [member] | (GET, HEAD, POST)",
		"POST /v1.0/n%6Fte":        "POST [a b] | (GET, HEAD, POST)",
		"DELETE /v1.0/note":        "405 [member] | (GET, HEAD, POST)",
		"HEAD /v1.0/note/a%2Fb":    "HEAD [member] |a/b (GET, HEAD)",
		"GET /v2.1/note":           "405 [] | (PUT)",
		"PUT /v1.0/note/7/page":    "PUT [] 7| (PUT)",
		"PUT /v1.0/note/7/page/8/": "PUT [] 7|8 (PUT)",
		"GET ":                     "404", "GET /v1.0": "404", "GET /v1/note": "404", "PUT /v2.1/note/7": "404", "PUT /v1.0/page": "404",
		"GET /v1.0/note//": "404", "GET /v1.0/note%2F7": "404", "GET /v1.0/note/%zz": "404", "PUT /v1.0/note/7/page/8/9": "404",
	} {
		method, path, _ := strings.Cut(request, " ")
		got := "404"
		if match, ok := table.Match(method, path); ok {
			if got = "405"; match.Request != nil {
				got = match.Request.Method
			}
			got += fmt.Sprintf(" %v %s|%s (%s)", match.Roles, match.ParentID, match.ID, match.Allow)
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", request, got, want)
		}
	}
}
