package engine_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/portico-api/portico/services/resource/internal/rest/engine"
)

const secret = "s3cret/+key"

// upstream starts a server that the property base names. It answers with the
// request that it got, unless the path asks for something else.
func (b *backend) upstream() *httptest.Server {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if b.lent {
			b.t.Error("a connection is held during the call")
		}
		switch r.URL.Path {
		case "/redirect":
			http.Redirect(w, r, r.URL.Query().Get("to"), http.StatusTemporaryRedirect)
		case "/loop":
			http.Redirect(w, r, "/loop", http.StatusFound)
		case "/huge":
			_, _ = w.Write(make([]byte, b.limits.ResultBytes+1))
		case "/cut":
			w.Header().Set("Content-Length", "10")
		case "/latin1":
			w.Header().Set("Content-Type", "text/plain; charset=ISO-8859-1")
			_, _ = io.WriteString(w, "\xe9")
		case "/teapot":
			w.Header()["Date"] = nil
			w.Header().Set("Content-Type", "text/plain")
			w.WriteHeader(http.StatusTeapot)
			_, _ = io.WriteString(w, "tea")
		default:
			body, _ := io.ReadAll(r.Body)
			_ = json.NewEncoder(w).Encode(map[string]string{
				"url": r.RequestURI, "body": string(body), "type": r.Header.Get("Content-Type"),
				"keys": r.Header.Get("X-Key") + r.Header.Get("Authorization") + r.Header.Get("Cookie") + r.Referer(),
			})
		}
	}))
	b.t.Cleanup(server.Close)
	b.properties = map[string]string{"base": server.URL, "key": secret}
	return server
}

func TestXRequestKeepsAValueText(t *testing.T) {
	b := newBackend(t, "")
	b.upstream()
	const (
		input   = `{"a":"x/ ?&=#\"<{{key}}","n":12345678901234567890.0,"o":{"b":[1]}}`
		escaped = "x%2F%20%3F%26%3D%23%22%3C%7B%7Bkey%7D%7D"
		post    = `<XRequest id="x" method="POST" url="{{base}}">`
		echo    = `</XRequest><Text>$[x].type $[x].body</Text>`
	)
	b.run(
		scenario{
			steps: `<Sql id="s" output="false">select 1 n</Sql>
				<XRequest id="x" url="{{base}}/$a?k={{key}}"><Param name="q r" value="$a!$[s][0].n"/></XRequest><Sql>select $[x].url u</Sql>`,
			json: input, want: `{"result":[{"u":"/` + escaped + `?k=s3cret%2F%2Bkey&q+r=` + escaped + `%211"}]}`,
		},
		scenario{target: "?a=..", status: 400, want: "parameter a cannot be . or .."},
		scenario{steps: post + `<Body>{"s":"\"$a","a":$a,"n":$n,"o":$o,"z":$z}</Body>` + echo, json: input,
			want: `{"result":"application/json {\"s\":\"\\\"x/ ?&=#\\\"<{{key}}\",\"a\":\"x/ ?&=#\\\"<{{key}}\",\"n\":12345678901234567890.0,\"o\":{\"b\":[1]},\"z\":null}"}`},
		scenario{steps: post + `<Param name="a" value="$a"/>` + echo, json: input, want: `{"result":"application/x-www-form-urlencoded a=` + escaped + `"}`},
		scenario{steps: post + `<Header name="Content-Type" value="application/json"/><Param name="o" value="$o"/><Param name="s" value='"$n'/>` + echo, json: input,
			want: `{"result":"application/json {\"o\":{\"b\":[1]},\"s\":\"\\\"12345678901234567890.0\"}"}`},
		scenario{steps: post + `<Body><![CDATA[<a>$a</a>]]></Body>` + echo, json: input, want: `{"result":"application/xml <a>x/ ?&amp;=#&#34;&lt;{{key}}</a>"}`},
		scenario{steps: post + `<Header name="X-Key" value="$a"/>` + echo, target: "?a=%0a", status: 400, want: "parameter a holds a control character"},
		scenario{steps: `<XRequest url="{{base}}/teapot" output="headers"/>`,
			want: `{"result":{"statusCode":418,"headers":{"Content-Length":"3","Content-Type":"text/plain"},"body":"tea"}}`},
	)
}

func TestXRequestPassesOnNoCredentials(t *testing.T) {
	b := newBackend(t, "")
	other := b.upstream()
	b.upstream()
	b.serve(`<XRequest id="x" url="{{base}}/redirect?to=$to&amp;k={{key}}"><Header name="X-Key" value="{{key}}"/></XRequest><Text>$[x].keys</Text>`)
	for to, keys := range map[string]string{"/same": secret, other.URL: ""} {
		r := scenario{target: "?to=" + to}.request()
		r.SetBasicAuth("foo", "bar")
		r.Header.Set("Cookie", "a=b")
		if got := b.send(r).Body.String(); got != `{"result":"`+keys+`"}` {
			t.Errorf("redirected to %s: got %s", to, got)
		}
	}
}

func TestXRequestFailuresTellNoProperty(t *testing.T) {
	b := newBackend(t, "")
	other := b.upstream()
	b.upstream()
	b.properties["other"] = other.URL
	check := func(xrequest, cause string) {
		t.Helper()
		b.run(scenario{steps: xrequest, status: 502, want: "Bad Gateway"})
		if got := b.lastError.Error(); !strings.Contains(got, cause) || strings.Contains(got, "s3cret") || strings.Contains(got, "127.0.0.1") {
			t.Errorf("%s: the error is %s", xrequest, got)
		}
	}
	check(`<XRequest url="{{missing}}"/>`, "the property missing is not set")
	check(`<XRequest url="{{key}}"/>`, "not an http or https URL")
	check(`<XRequest url="{{base}}/huge?{{key}}"/>`, "larger than")
	check(`<XRequest url="{{base}}/cut?{{key}}"/>`, "complete HTTP answer")
	check(`<XRequest url="{{base}}/loop"/>`, "more than 5 times")
	check(`<XRequest url="{{base}}/redirect?to={{other}}" method="POST"><Body>{{key}}</Body></XRequest>`, "another origin")
	b.engine = engine.New(engine.Config{})
	check(`<XRequest url="{{base}}/?{{key}}"/>`, "not public")
}
