package openapi_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/services/resource/internal/rest/engine"
	"github.com/portico-api/portico/services/resource/internal/rest/openapi"
	"github.com/portico-api/portico/services/resource/internal/rest/route"
)

type database struct{ conn *pgx.Conn }

func (d database) Use(_ context.Context, fn func(*pgx.Conn) error) error { return fn(d.conn) }

const schema = `
create table note(id bigint primary key, body text, price numeric, tags int[], doc jsonb, done bool, added timestamptz);
insert into note values (1, 'a', 1.5, '{1,2}', '{"a":1}', true, now()), (2, null, -0.5, '{}', 'null', null, null), (3, null, null, null, null, null, null)`

var files = map[string]string{
	"note.xml": `<Resource v="1"><Desc>Notes <Tag name="texts"/></Desc>
		<Request method="GET"><Param name="n" type="number" min="+1" value="10"/><Param name="from" type="date" value="2030-01-02"/>
			<Text when="$q eq 1">first</Text><Sql limit="n">select *, id "a.b" from note</Sql></Request>
		<Request method="POST" status="201" auth="writer"><Param name="note.body" required="true" maxlength="9" pattern="\w+"/>
			<Sql id="added" output="true">insert into note(id, body, tags) values ($ids[0], $note.body, $tags)</Sql></Request>
		<Request method="GET" item="key"><Sql id="note" onblank="No note">select * from note where id = $key</Sql></Request>
		<Request method="DELETE" item="true" status="204"><Sql>delete from note where id = $id</Sql></Request>
	</Resource>`,
	"page.xml": `<Resource v="1" parent="note"><Request method="GET"><Sql>select * from dropped where id = $pid</Sql></Request></Resource>`,
}

func build(t *testing.T, schema string, files map[string]string) (*openapi3.T, database, []*dialect.Resource) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), testenv.Postgres(t))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	if _, err := conn.Exec(t.Context(), schema); err != nil {
		t.Fatal(err)
	}
	var resources []*dialect.Resource
	for name, file := range files {
		resource, problems := dialect.Compile(name, []byte(file))
		if resource == nil {
			t.Fatal(problems)
		}
		resources = append(resources, resource)
	}
	data, err := openapi.Build(t.Context(), database{conn}, "notes", "https://api.example.com/notes", resources)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := openapi3.NewLoader().LoadFromData(data)
	if err == nil {
		err = doc.Validate(t.Context())
	}
	if err != nil {
		t.Fatalf("%v in %s", err, data)
	}
	return doc, database{conn}, resources
}

func TestDocumentHasTypesAndRoles(t *testing.T) {
	doc, _, _ := build(t, schema, files)
	get, post := doc.Paths.Value("/v1.0/note/{id}").Get, doc.Paths.Value("/v1.0/note").Post
	row := get.Responses.Status(200).Value.Content.Get("application/json").Schema.Value.Properties["note"].Value.Items.Value
	if !get.Parameters[0].Value.Schema.Value.Type.Is("integer") || !row.Properties["done"].Value.Type.Is("boolean") || get.Security != nil {
		t.Errorf("got %+v with rows of %+v", get, row)
	}
	if len(*post.Security) != 2 || post.Extensions["x-roles"].([]any)[0] != "writer" {
		t.Errorf("got %+v", post)
	}
	if body := post.RequestBody.Value.Content.Get("application/json").Schema.Value; body.VisitJSON(map[string]any{"note": map[string]any{}}) == nil {
		t.Error("a body without note.body is valid")
	}
}

func TestRealRequestsAndAnswersAreValid(t *testing.T) {
	doc, db, resources := build(t, schema, files)
	for _, c := range []struct {
		method, target, path, body string
		status                     int
	}{
		{"GET", "/v1.0/note", "/v1.0/note", "", 200},
		{"GET", "/v1.0/note?q=1&n=2", "/v1.0/note", "", 200},
		{"POST", "/v1.0/note", "/v1.0/note", `{"ids":[4],"note":{"body":"b"},"tags":[1]}`, 201},
		{"GET", "/v1.0/note/1", "/v1.0/note/{id}", "", 200},
		{"GET", "/v1.0/note/9", "/v1.0/note/{id}", "", 404},
		{"DELETE", "/v1.0/note/1", "/v1.0/note/{id}", "", 204},
		{"GET", "/v1.0/note/1/page", "/v1.0/note/{pid}/page", "", 500},
	} {
		r, w := httptest.NewRequest(c.method, c.target, strings.NewReader(c.body)), httptest.NewRecorder()
		r.Header = http.Header{"Content-Type": {"application/json"}}
		match, _ := route.NewTable(resources).Match(r.Method, r.URL.Path)
		item := doc.Paths.Value(c.path)
		request := &openapi3filter.RequestValidationInput{
			Request: r, PathParams: map[string]string{"id": match.ID, "pid": match.ParentID},
			Route:   &routers.Route{Spec: doc, PathItem: item, Operation: item.GetOperation(c.method)},
			Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc},
		}
		if err := openapi3filter.ValidateRequest(t.Context(), request); err != nil {
			t.Errorf("%s %s: %v", c.method, c.target, err)
		}
		answer, err := engine.New(engine.Config{}).Run(r, engine.Call{Match: match, DB: db, Limits: engine.Limits{BodyBytes: 1000, ResultBytes: 1000}})
		if err != nil {
			fault.From(err).Write(w)
		} else {
			answer.Write(w, r)
		}
		err = openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
			RequestValidationInput: request, Status: w.Code, Header: w.Header(), Body: io.NopCloser(w.Body),
			Options: &openapi3filter.Options{IncludeResponseStatus: true},
		})
		if err != nil || w.Code != c.status {
			t.Errorf("%s %s: got %d, %v", c.method, c.target, w.Code, err)
		}
	}
}
