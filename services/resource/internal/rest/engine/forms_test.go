package engine_test

import (
	"encoding/json"
	"encoding/xml"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
)

func formRequest(contentType, body string) *http.Request {
	r := httptest.NewRequest(http.MethodPost, "/v1.0/r", strings.NewReader(body))
	r.Header.Set("Content-Type", contentType)
	return r
}

func multipartRequest(encoded string) *http.Request {
	var body strings.Builder
	for field := range strings.SplitSeq(encoded, "&") {
		name, text, _ := strings.Cut(field, "=")
		name, _ = url.QueryUnescape(name)
		text, _ = url.QueryUnescape(text)
		body.WriteString("--x\r\nContent-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + text + "\r\n")
	}
	return formRequest("multipart/form-data; boundary=x", body.String()+"--x--\r\n")
}

// TestForms sends each form as a query string, as a body and in parts.
func TestForms(t *testing.T) {
	b := newBackend(t, valueTypes)
	forms := map[string][]reading{
		"$v::int[]": {
			{"v=1&v=2", "{1,2}"}, {"v=1", "{1}"}, {"v[]=1", "{1}"}, {"v%5B%5D=1&v%5B%5D=2", "{1,2}"}, {"v[1]=2&v[0]=1", "{1,2}"},
			{"v[10]=3&v[9]=2", "{2,3}"}, {"v[0][]=1&v[1][]=2", "{{1},{2}}"}, {"v={1,2}", "{1,2}"}, {"v=[1,2]", "{1,2}"},
			{"v[]=&v[]=1", "{1}"}, {"v[]=", "{}"}, {"v=&v[]=1", "{1}"}, {"v[]=&v[]=3&name[]=a&name[]=b", "{NULL,3}"}, {"v=&v=1", "{NULL,1}"},
			{"v=1,2", "!once for each element"}, {"v[a]=1", misfit}, {"v=1&v=x", misfit},
		},
		"$v::text[]": {{"v=a,b", `{"a,b"}`}, {"v=a&v=&v=NULL", `{a,"","NULL"}`}, {"v[]={a}", `{"{a}"}`}},
		"$v::boolean": {
			{"v=0&v=1", "true"}, {"v=true&v=false", "true"}, {"v=&v=on", "true"}, {"v=0", "false"}, {"v=0&v=0", "false"}, {"v=0&v=x", "!several times"},
		},
		"$v::int":              {{"v=0&v=1", "0"}, {"v[]=1", misfit}},
		"$v::text":             {{"v=a&v=b", "a"}, {"v=", ""}, {"v=a&v[b]=c", "a"}},
		"$v.a[1].b":            {{"v[a][1][b]=x", "x"}, {"v.a[1].b=x", "x"}, {"v[a][][b]=w&v[a][][c]=1&v[a][][b]=x", "x"}, {"v[a][0][b]=x", "NULL"}},
		"'$v'::bool":           {{"v=0&v=1", "true"}, {"v=", "NULL"}},
		"nullif($v, '')::date": {{"v=", "NULL"}, {"v=2031-03-04", "2031-03-04"}, {"v=03/04/2031", "!start with the year"}},
		"$v::text::timestamp":  {{"v=2031-03-04T10:00-05:00", "!has an offset"}},
		"$v.ok::bool":          {{"v[ok]=0&v[ok]=1", "true"}},
		"$v.at::date":          {{"v[at(1i)]=2031&v[at(2i)]=3&v[at(3i)]=4", "2031-03-04"}, {"v[at(1i)]=&v[at(2i)]=", "NULL"}, {"v[at(1i)]=2031&v[at(2i)]=3", misfit}},
		"$v::timestamp":        {{"v=2031-03-04T10%3A00", "2031-03-04 10:00:00"}, {"v=2031-03-04T10:00:00+01:00", "!%2B"}, {"v(1i)=2031&v(2i)=3&v(3i)=4&v(4i)=9&v(5i)=05", "2031-03-04 09:05:00"}},
		"$v::visit":            {{"v[who]=a&v[at]=&v[tags][]=x&v[ok]=0&v[ok]=1", "(a,,,{x},,t)"}, {`v={"who":"a"}`, "(a,,,,,)"}},
		"$v::visit[]":          {{"v[0].who=a&v[1].who=b", `{"(a,,,,,)","(b,,,,,)"}`}},
		"$v::jsonb": {
			{"v[a][]=1&v[ok]=0&v[ok]=1&v[t]=x&v[t]=y", `{"a": ["1"], "t": ["x", "y"], "ok": "1"}`}, {"v[17]=5", `{"17": "5"}`}, {"v{}=[1]", "[1]"},
			{"v" + strings.Repeat("[a]", 16) + "=1", "!nested more than 16"},
		},
		"($v is null or 1 = $v)":         {{"v=", "true"}, {"v=2", "false"}},
		"($v is null or 1 = any($v))":    {{"v=", "true"}, {"v=&v=2&v=1", "true"}, {"v[]=2", "false"}},
		"($v is null or 'a' = $v::text)": {{"v=", "false"}},
	}
	for _, sqlType := range strings.Fields("int numeric float8 money date time timestamptz interval boolean uuid inet point mood jsonb int[] daterange visit day") {
		forms["$v::"+sqlType] = append(forms["$v::"+sqlType], reading{"v=", "NULL"})
	}
	for expression, readings := range forms {
		b.serve(`<Sql>select ` + expression + `::text v</Sql>`)
		for _, c := range readings {
			labelled := reading{expression + " " + c.sent, c.want}
			b.wantReading(scenario{target: "?" + c.sent}.request(), labelled)
			b.wantReading(formRequest("application/x-www-form-urlencoded", c.sent), labelled)
			b.wantReading(multipartRequest(c.sent), labelled)
		}
	}
}

func TestChecksSeeEveryValueThatIsUsed(t *testing.T) {
	newBackend(t, notes).run(
		scenario{steps: `<Param name="n" max="5"/><Sql>select $n::int[] v</Sql>`, target: "?n=1&n=2", want: `{"result":[{"v":[1,2]}]}`},
		scenario{target: "?n=1", want: `{"result":[{"v":[1]}]}`},
		scenario{target: "?n=1&n=9", status: 400, want: "n must be at most 5"},
		scenario{target: "?n=&n=9", status: 400, want: "n must be at most 5"},
		scenario{steps: `<Param name="n" max="5"/><Sql>select $n::int v</Sql>`, target: "?n=1&n=9", want: `{"result":[{"v":1}]}`},
		scenario{steps: `<Param name="n" exists="note.id"/><Sql>select $n::int[] v</Sql>`, target: "?n=1&n=9", status: 400, want: "send it once"},
		scenario{steps: `<Param name="ok" pattern="0"/><Sql>select $ok::bool v</Sql>`, target: "?ok=0&ok=1", status: 400, want: "required form"},
		scenario{steps: `<Sql when="$ok eq 0">select $ok::bool v</Sql>`, target: "?ok=0&ok=1", status: 400, want: "send it once"},
		scenario{steps: `<Sql when="$ok and $ok eq true">select $ok::bool v</Sql>`, target: "?ok=0&ok=1", want: `{"result":[{"v":true}]}`},
		scenario{target: "?ok=on", want: `{"result":[{"v":true}]}`},
		scenario{target: "?ok=0", want: `{}`},
	)
}

func TestValuesInHeaders(t *testing.T) {
	b := newBackend(t, "")
	for _, c := range [][4]string{
		{"Location", "tag/$a", "c# tips", "tag/c%23%20tips"},
		{"Location", "https://example.com/t?q=$a", "a&b/é", "https://example.com/t?q=a%26b%2F%C3%A9"},
		{"Location", "$a", "https://example.com/a b?c=%20#d", "https://example.com/a%20b?c=%20#d"},
		{"Content-Location", "https://example.com$a", "/a/b", "https://example.com/a/b"},
		{"Link", `&lt;t?after=$a>; title="$a"`, `a>"`, `<t?after=a%3E%22>; title="a>\""`},
		{"Refresh", "0; url=tag/$a", "a?b", "0; url=tag/a%3Fb"},
		{"Content-Disposition", `attachment; filename=$a; filename*=UTF-8''$a`, `a; b`, `attachment; filename="a; b"; filename*=UTF-8''a%3B%20b`},
		{"Content-Disposition", `attachment; filename="$a-1.csv"`, `a"\`, `attachment; filename="a\"\\-1.csv"`},
	} {
		b.serve(`<Header name="` + c[0] + `" value="` + strings.ReplaceAll(c[1], `"`, "&quot;") + `"/>`)
		if got := b.send(scenario{target: "?a=" + url.QueryEscape(c[2])}.request()).Header().Get(c[0]); got != c[3] {
			t.Errorf("%s: got %s, want %s", c[1], got, c[3])
		}
	}
	b.run(
		scenario{steps: `<Header name="Location" value="tag/$a"/>`, target: "?a=..", status: 400, want: "a cannot be . or .."},
		scenario{steps: `<Header name="X-Note" value="$a"/>`, target: "?a=b+", status: 400, want: "a starts or ends with a space"},
	)
}

func TestValuesInAnXRequest(t *testing.T) {
	b := newBackend(t, "")
	b.upstream()
	const (
		post = `<XRequest id="x" method="POST" url="{{base}}">`
		sent = "a\r\n\tb <&> ]]> 'é\""
	)
	b.serve(post + `<Body>&lt;a b="$v">&lt;c>$v&lt;/c>&lt;d>&lt;![CDATA[$v]]&gt;&lt;/d>&lt;e>$v&lt;/e>&lt;/a></Body></XRequest><Text>$[x].body</Text>`)
	var (
		response struct{ Result string }
		arrived  struct {
			B string `xml:"b,attr"`
			C string `xml:"c"`
			D string `xml:"d"`
			E string `xml:"e"`
		}
	)
	_ = json.Unmarshal(b.send(scenario{target: "?v=" + url.QueryEscape(sent)}.request()).Body.Bytes(), &response)
	err := xml.Unmarshal([]byte(response.Result), &arrived)
	if err != nil || arrived.B != sent || arrived.C != sent || arrived.D != sent || arrived.E != sent || strings.ContainsAny(response.Result, "\n\t") {
		t.Errorf("%s reads as %q, %v", response.Result, arrived, err)
	}
	b.run(
		scenario{target: "?v=%01", status: 400, want: "v holds a control character"},
		scenario{steps: `<XRequest id="x" url="{{base}}/café/$v"/><Text>$[x].url</Text>`, target: "?v=a/../b", want: `{"result":"/caf%C3%A9/a%2F..%2Fb"}`},
		scenario{steps: post + `<Header name="X-Key" value='k="$v"'/></XRequest><Text>$[x].keys</Text>`, target: "?v=%22", want: `{"result":"k=\"\\\"\""}`},
		scenario{steps: post + `<Header name="Cookie" value="k=$v"/></XRequest>`, target: "?v=a;b=c", status: 400, want: "v holds a semicolon"},
		scenario{steps: post + `<Body>{"ids":$v}</Body></XRequest><Text>$[x].body</Text>`, target: "?v[]=1&v[]=2", want: `{"result":"{\"ids\":[\"1\",\"2\"]}"}`},
		scenario{steps: `<XRequest url="{{base}}/latin1" output="true"/>`, want: `{"result":"é"}`},
	)
}
