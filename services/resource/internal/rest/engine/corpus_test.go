//go:build corpus

package engine_test

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestCorpusShop(t *testing.T) {
	b := newBackend(t, "")
	b.serveFiles(testenv.Corpus(t, "shop/*"))
	b.sendForms(
		formCall{"POST /v1.0/customer", "name=Ann&email=ann@example.com", `{"created":[{"id":1,"name":"Ann","email":"ann@example.com"}]}`},
		formCall{"POST /v1.0/order", "customer_id=1&product_id=1&qty=3", `{"placed":[{"id":1,"total":13.50,"status":"NEW","customer":"Ann"}]}`},
		formCall{"POST /v1.0/order", "customer_id=1&product_id=1&qty=98", `{"rejected":`},
		formCall{"POST /v1.0/txtest", "customer_id=1", `"status":409`},
		formCall{"GET /v1.0/order?status=TX", "", `{"byStatus":[]}`},
		formCall{"GET /v1.0/product?name=ote", "", `"sku":"BK-001"`},
	)
}
