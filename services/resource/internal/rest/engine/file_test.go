package engine_test

import (
	"net/http"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const picture = "\x89PNG\r\n\x00\xff\\x41"

func filePart(field, name, mediaType, content string) string {
	return "--x\r\nContent-Disposition: form-data; name=\"" + field + "\"; filename=\"" + name + "\"\r\nContent-Type: " + mediaType + "\r\n\r\n" + content + "\r\n"
}

func upload(parts ...string) *http.Request {
	return formRequest("multipart/form-data; boundary=x", strings.Join(parts, "")+"--x--\r\n")
}

func TestUploads(t *testing.T) {
	b := newBackend(t, `create domain blob as bytea; create type shot as (title text, data bytea)`)
	const (
		describe = `<Sql single="true">select encode($f::blob, 'hex') hex, $f.name name, $f.type type, $f.size::int size, $?f given, $f is null none</Sql>`
		list     = `<Sql>select encode(f, 'hex') f from unnest($f::bytea[]) f</Sql>`
		notText  = "The parameter f is not UTF-8 text"
	)
	binary, text := filePart("f", "a.png", "image/png", "\x00\xff"), filePart("f", "a.txt", "text/plain", "\ufeffé")
	listed := strings.Replace(binary, `"f"`, `"f[]"`, 1)
	for _, c := range []struct {
		steps, parts string
		status       int
		want         string
	}{
		{describe, binary, 200, `{"hex":"00ff","name":"a.png","type":"image/png","size":2,"given":true,"none":false}`},
		{describe, text, 200, `"hex":"efbbbfc3a9"`},
		{describe, filePart("f", `C:\\Users\\é.txt`, "Text/Plain; charset=none", `\x41`), 200, `"hex":"5c783431","name":"é.txt","type":"text/plain"`},
		{describe, filePart("f", "empty", "", ""), 200, `{"hex":"","name":"empty","type":"application/octet-stream","size":0,"given":true,"none":false}`},
		{describe, filePart("f", "", "application/octet-stream", ""), 200, `{"hex":null,"name":null,"type":null,"size":null,"given":false,"none":true}`},
		{describe, strings.Replace(binary, `; filename="a.png"`, "", 1), 200, `"hex":"00ff","name":""`},
		{describe, filePart("f", "\xff", "image/png", "a"), 400, "f has a file name"},
		{describe, binary + filePart("f.size", "", "", "1") + filePart("f.name", "", "", "b"), 200, `"name":"b","type":"image/png","size":2`},
		{describe, filePart("f", "5%22 100%25.png", "image/png", "a"), 200, `"name":"5\" 100%25.png"`},
		{list, binary + text, 200, `[{"f":"00ff"},{"f":"efbbbfc3a9"}]`},
		{list, listed + listed, 200, `[{"f":"00ff"},{"f":"00ff"}]`},
		{list, filePart("f", "a.json", "application/json", "[1]"), 200, `[{"f":"5b315d"}]`},
		{`<Sql>select ($s::shot).data d</Sql>`, strings.Replace(binary, `"f"`, `"s[data]"`, 1), 200, `"d":"\\x00ff"`},
		{`<Sql>select $f::text t</Sql>`, text, 200, `"t":"é"`},
		{`<Sql>select $f::text</Sql>`, binary, 400, notText},
		{`<Sql>select $f::text[]</Sql>`, binary, 400, "f[0] is not UTF-8 text"},
		{`<Sql>select $f::jsonb</Sql>`, listed, 400, notText},
		{`<Sql>select 'a$f'</Sql>`, binary, 400, notText},
		{`<Text>$f</Text>`, binary, 400, notText},
		{`<XRequest url="{{base}}/$f"/>`, binary, 400, notText},
		{`<Param name="f" type="text"/>`, binary, 400, notText},
		{`<Text>unused</Text>`, binary, 200, "unused"},
		{`<Param name="f" type="file" required="true" maxlength="2"/>` + describe, binary, 200, `"hex":"00ff"`},
		{`<Param name="f" type="file" maxlength="4"/>`, text, 400, "f must have at most 4 bytes"},
		{`<Param name="f" type="file" maxlength="4"/>` + list, binary + text, 400, "f must have at most 4 bytes"},
		{`<Param name="f" type="file" maxlength="1"/>`, listed, 400, "f must have at most 1 bytes"},
		{`<Param name="f" type="file"/>`, "--x\r\nContent-Disposition: form-data; name=f\r\n\r\na\r\n", 400, "f must be a file"},
		{`<Param name="f.type" pattern="image/.*"/>`, text, 400, `"name":"f.type"`},
	} {
		b.serve(c.steps)
		if w := b.send(upload(c.parts)); w.Code != c.status || !strings.Contains(w.Body.String(), c.want) {
			t.Errorf("%s %q\n got %d %s (%v)\nwant %d %s", c.steps, c.parts, w.Code, w.Body, b.lastError, c.status, c.want)
		}
	}
}

func TestDownloads(t *testing.T) {
	b := newBackend(t, "select")
	const send = `<File data="$[f][0].bytes"/>`
	b.run(
		scenario{steps: `<Sql id="f">select '\x00ff'::bytea "Bytes"</Sql>` + send, want: "\x00\xff"},
		scenario{steps: `<Sql>set bytea_output = escape</Sql><Sql id="f" output="true">select '\x00ff5c41'::bytea bytes</Sql><File when="true" data="$[f][0].bytes"/>`, want: "\x00\xff\\A"},
		scenario{steps: `<Sql id="f">select '\x41,é' bytes</Sql>` + send, want: `\x41,é`},
		scenario{steps: `<Sql id="f">select ''::bytea bytes</Sql>` + send, want: ""},
		scenario{steps: `<Sql id="f">select null::bytea bytes</Sql>` + send, status: 404},
		scenario{steps: `<Sql id="f">select 'a'::bytea bytes where false</Sql>` + send, status: 404},
		scenario{steps: `<Sql id="f" when="false">select 1 bytes</Sql>` + send, status: 404},
		scenario{steps: `<Text id="t">Hi $a</Text><File data="$[t]"/>`, target: "?a=b", want: "Hi b"},
		scenario{steps: `<Sql id="f" single="true">select 'a'::bytea b</Sql><File when="$raw and not empty $[f].b" data="$[f].b"/><Text>$[f].b</Text>`, want: `{"result":"\\x61"}`},
		scenario{target: "?raw=true", want: "a"},
		// The limit counts the file's bytes, and not its hex digits.
		scenario{steps: `<Sql id="f">select repeat('a', $n)::bytea bytes</Sql>` + send, target: "?n=1048000", want: strings.Repeat("a", 1048000)},
		scenario{target: "?n=1048577", status: 500, want: "larger than the limit"},
	)
	if b.largeResults == 0 || b.released != b.largeResults {
		t.Errorf("large files took room %d times, and gave it back %d times", b.largeResults, b.released)
	}
}

func TestAFileComesBackAsItWasSent(t *testing.T) {
	b := newBackend(t, "select")
	b.serve(`<Header name="Cache-Control" value="private"/>
		<Sql id="f" single="true" status="201">select $f::bytea bytes, $f.type mime, $f.name name</Sql>
		<File data="$[f].bytes" type="$[f].mime" name="$[f].name"/>`)
	w := b.send(upload(filePart("f", "a.png", "image/png", picture)))
	if h := w.Header(); w.Code != http.StatusCreated || w.Body.String() != picture || h.Get("Content-Type") != "image/png" ||
		h.Get("Content-Disposition") != "inline; filename=a.png" || h.Get("Cache-Control") != "private" {
		t.Errorf("got %d %q %v", w.Code, w.Body, h)
	}
	rapid.Check(t, func(t *rapid.T) {
		pieces := rapid.SampledFrom([]string{"\x00", "\xff", `\`, `\x`, "41", "\r\n", "--", "\ufeff", "é", "{", "'"})
		content := strings.Join(rapid.SliceOf(pieces).Draw(t, "content"), "")
		if got := b.send(upload(filePart("f", "a", "text/plain", content))).Body.String(); got != content {
			t.Fatalf("got %q", got)
		}
	})
}
