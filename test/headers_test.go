package test

import (
	"net/http"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func TestResourceCannotSpeakForTheOrigin(t *testing.T) {
	t.Parallel()
	const app = "https://app.example.com"
	b := harness.Shared(t).NewBackend(t)
	b.Set("cors_origins", app)
	deploy := b.Command("deploy", b.Name, harness.Files{"page.xml": resource("", `<Request method="GET">
		<Header name="Access-Control-Allow-Origin" value="https://other.example.com"/>
		<Header name="Access-Control-Allow-Credentials" value="true"/>
		<Header name="WWW-Authenticate" value="Basic realm=other"/>
		<Header name="Accept-CH" value="Sec-CH-UA-Model"/>
		<Header name="X-Own" value="kept"/></Request>`)}.Write(t)).Try(t)
	harness.WantText(t, deploy.String(), "exit status 0", "cors_origins", "Www-Authenticate is not sent")

	header := harness.Request{URL: b.URL(0, "/v1.0/page"), Header: http.Header{"Origin": {app}}}.Want(t, 200, 204).Header
	for name, want := range map[string]string{
		"Access-Control-Allow-Origin": app, "Access-Control-Allow-Credentials": "", "WWW-Authenticate": "", "Accept-CH": "", "X-Own": "kept",
	} {
		if got := header.Get(name); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}
