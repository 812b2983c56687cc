//go:build corpus

package test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestCorpusShop(t *testing.T) {
	dir := testenv.Corpus(t, "shop")[0]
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
