package test

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func form(t *testing.T, encoded string) url.Values {
	t.Helper()
	values, err := url.ParseQuery(encoded)
	harness.Must(t, err)
	return values
}

func wantBody(t *testing.T, response harness.Response, want string) {
	t.Helper()
	if got := strings.TrimSpace(response.Body); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestResources(t *testing.T) {
	t.Parallel()
	b := guardedBackend(t, harness.Shared(t).Installation)
	b.AddUser("other", "secret", "baz")
	b.Deploy(harness.Files{
		"001.sql": `create table note(id serial primary key, owner int not null, body text not null unique)`,
		"note.xml": resource("baz", `
			<Request method="GET"><Sql id="notes">select body from note where owner = $uid order by id</Sql></Request>
			<Request method="POST" status="201"><Transaction>
				<Sql>insert into note(owner, body) values($uid, $first)</Sql>
				<Sql>insert into note(owner, body) values($uid, $second)</Sql>
			</Transaction></Request>`),
	})
	foo, notes := harness.Basic("foo", "bar"), b.URL(1, "/v1.0/note")
	harness.Request{URL: notes, Auth: foo, Form: form(t, "first=it's&second=b&uid=2")}.Want(t, 201)
	wantFault(t, harness.Request{URL: notes, Auth: foo, Form: form(t, "first=c&second=b")}.Want(t, 409))
	wantBody(t, harness.Request{URL: notes, Auth: foo}.Want(t, 200), `{"notes":[{"body":"it's"},{"body":"b"}]}`)
	wantBody(t, harness.Request{URL: notes, Auth: harness.Basic("other", "secret")}.Want(t, 200), `{"notes":[]}`)

	wantFault(t, harness.Request{Method: "DELETE", URL: notes}.Want(t, 401))
	wantFault(t, harness.Request{Method: "DELETE", URL: notes, Auth: foo}.Want(t, 405))
	for _, unknown := range []string{b.URL(0, "/v2.0/note"), b.URL(0, "/v1.0/nothing"), b.Nodes[0] + "/nobackend/v1.0/note"} {
		wantFault(t, harness.Request{URL: unknown, Auth: foo}.Want(t, 404))
	}

	mistyped := harness.Files{"note.xml": strings.Replace(whoamiFor("baz")["whoami.xml"], "auth=", "auht=", 1)}
	if result := b.Command("deploy", b.Name, mistyped.Write(t)).Try(t); result.Status != 1 || !strings.Contains(result.Stderr, "auht") {
		t.Errorf("a mistyped auth must be refused by name: %v", result)
	}
	b.Want("/v1.0/note", "", 401)
}

func TestLibrary(t *testing.T) {
	t.Parallel()
	const loans = "/v1.0/book/1/loan"
	dir := filepath.Join(harness.Root(t), "test", "testdata", "library")
	b := harness.Shared(t).NewBackend(t)
	b.Run("deploy", b.Name, dir)
	post := func(path, auth, fields string, status int) harness.Response {
		t.Helper()
		return harness.Request{URL: b.URL(0, path), Auth: auth, Form: form(t, fields)}.Want(t, status)
	}
	get := func(path string) harness.Response {
		t.Helper()
		return harness.Request{URL: b.URL(1, path)}.Want(t, 200)
	}

	wantBody(t, post("/v1.0/reader", "", "name=Ada&email=ada@example.com", 201), `{"joined":[{"id":1,"name":"Ada"}]}`)
	harness.WantText(t, post("/v1.0/reader", "", "name=Ada&email=nonsense", 400).Body, "email")
	post("/v1.0/reader", "", "name=Ada&email=ada@example.com", 409)

	wantBody(t, post(loans, "", "reader=1&days=10", 201), `{"lent":[{"fee":2.50}]}`)
	wantBody(t, post("/v1.0/book/2/loan", "", "reader=1", 201), `{"sorry":"Every copy is out"}`)
	wantBody(t, get("/v1.0/book?title=ide"), `{"matches":[{"id":1,"title":"Tide Tables","daily_fee":0.25}]}`)
	wantBody(t, get("/v1.0/book"), `{"books":[{"id":1},{"id":2}]}`)

	// The loan fails after the book was taken off the shelf.
	post(loans, "", "reader=9", 409)
	harness.WantText(t, get("/v1.0/book/1").Body, `"on_shelf":1`)
	wantBody(t, get(loans), `{"loans":[{"id":1,"days":10}]}`)

	open, err := os.ReadFile(filepath.Join(dir, "loan.xml"))
	harness.Must(t, err)
	b.Deploy(harness.Files{"loan.xml": strings.Replace(string(open), "<Resource ", `<Resource auth="librarian" `, 1)})
	b.AddUser("staff", "secret", "librarian")
	b.AddUser("visitor", "secret", "guest")
	post(loans, "", "reader=1", 401)
	post(loans, harness.Basic("visitor", "secret"), "reader=1", 403)
	post(loans, harness.Basic("staff", "secret"), "reader=1", 201)
	harness.WantText(t, get("/v1.0/book/1").Body, `"on_shelf":0`)
}
