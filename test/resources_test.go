package test

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func TestResources(t *testing.T) {
	t.Parallel()
	t.Run("notes", testNotes)
	// A backend written by others, which is not ours to ship.
	shop := filepath.Join(harness.Root(t), "..", "shared", "corpus", "shop")
	if _, err := os.Stat(shop); err == nil {
		t.Run("shop", func(t *testing.T) { testShop(t, shop) })
	}
}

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

func testNotes(t *testing.T) {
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

func testShop(t *testing.T, dir string) {
	b := harness.Shared(t).NewBackend(t)
	b.Run("deploy", b.Name, dir)
	post := func(name, auth, fields string, status int) harness.Response {
		t.Helper()
		return harness.Request{URL: b.URL(0, "/v1.0/"+name), Auth: auth, Form: form(t, fields)}.Want(t, status)
	}
	get := func(path string) harness.Response {
		t.Helper()
		return harness.Request{URL: b.URL(1, "/v1.0/"+path)}.Want(t, 200)
	}

	wantBody(t, post("customer", "", "name=Ada&email=ada@example.com", 201), `{"created":[{"id":1,"name":"Ada","email":"ada@example.com"}]}`)
	harness.WantText(t, post("customer", "", "name=Ada&email=nonsense", 400).Body, "email")
	post("customer", "", "name=Ada&email=ada@example.com", 409)

	const order = "customer_id=1&product_id=1&qty=3"
	wantBody(t, post("order", "", order, 201), `{"placed":[{"id":1,"total":13.50,"status":"NEW","customer":"Ada"}]}`)
	wantBody(t, post("order", "", "customer_id=1&product_id=1&qty=98", 201), `{"rejected":"insufficient stock or unknown product"}`)
	harness.WantText(t, get("product/1").Body, `"stock":97`)
	wantBody(t, get("product?name=ote"), `{"found":[{"id":1,"sku":"BK-001","name":"Notebook","price":4.50}]}`)

	post("txtest", "", "customer_id=1", 409)
	wantBody(t, get("order?status=TX"), `{"byStatus":[]}`)

	open, err := os.ReadFile(filepath.Join(dir, "order.xml"))
	harness.Must(t, err)
	b.Deploy(harness.Files{"order.xml": strings.Replace(string(open), "<Resource ", `<Resource auth="clerk" `, 1)})
	b.AddUser("clerk", "secret", "clerk")
	b.AddUser("visitor", "secret", "guest")
	post("order", "", order, 401)
	post("order", harness.Basic("visitor", "secret"), order, 403)
	post("order", harness.Basic("clerk", "secret"), order, 201)
	harness.WantText(t, get("product/1").Body, `"stock":94`)
}
