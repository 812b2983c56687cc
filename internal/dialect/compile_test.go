package dialect_test

import (
	"encoding/binary"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/portico-api/portico/internal/dialect"
)

// inRequest puts steps on line 3 of a file.
func inRequest(steps string) string {
	return "<Resource v=\"1\">\n<Request method=\"GET\">\n" + steps + "\n</Request>\n</Resource>"
}

func compile(t *testing.T, name, file string) *dialect.Resource {
	t.Helper()
	resource, problems := dialect.Compile(name, []byte(file))
	if resource == nil {
		t.Fatalf("%s: %v", file, problems)
	}
	return resource
}

const notes = `<?xml version="1.0" encoding="UTF-8"?>
<Resource xmlns="http://xml.metamug.net/resource/1.0" xmlns:xsi="x" xsi:schemaLocation="y" v="01" parent="book" auth="Editor, admin">
  <Request method="get" item="isbn">
    <Sql persist="true" collect="true">select 'café',
      body from note where id = $isbn;</Sql>
    <Desc>One <Tag name="read"/> note.</Desc>
  </Request>
  <Desc>Notes</Desc>
  <Request method="POST" status="201" auth="writer"><Param name="a" testvalue="1"/></Request>
</Resource>`

func TestCompileDescribesTheResource(t *testing.T) {
	r := compile(t, "api/note.XML", notes)
	get, post := r.Requests[0], r.Requests[1]
	if r.Path() != "/v1.0/book/{pid}/note" || r.Desc != "Notes" || !slices.Equal(get.Roles, []string{"Editor", "admin"}) {
		t.Errorf("got %+v", r)
	}
	if get.Method != http.MethodGet || !get.Item || get.ItemName != "isbn" || get.Status != 200 || get.Desc != "One note." || get.Tags[0].Name != "read" {
		t.Errorf("got %+v", get)
	}
	if post.Item || post.Status != 201 || !slices.Equal(post.Roles, []string{"writer"}) {
		t.Errorf("got %+v", post)
	}
}

func utf16LE(text string) string {
	data := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		data = binary.LittleEndian.AppendUint16(data, unit)
	}
	return string(data)
}

var savers = map[string]func(string) string{
	"UTF-8":  func(s string) string { return s },
	"mark":   func(s string) string { return "\ufeff" + s },
	"CRLF":   func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
	"UTF-16": func(s string) string { return utf16LE(strings.Replace(s, "UTF-8", "UTF-16", 1)) },
	"Latin-1": func(s string) string {
		return strings.NewReplacer("UTF-8", "ISO-8859-1", "é", "\xe9").Replace(s)
	},
	"Windows-1252": func(s string) string {
		return strings.NewReplacer(`<?xml version="1.0" encoding="UTF-8"?>`, "", "é", "\xe9").Replace(s)
	},
}

func TestEveryWayOfSavingGivesTheSamePlan(t *testing.T) {
	want := compile(t, "note.xml", notes)
	for name, save := range savers {
		if got := compile(t, "note.xml", save(notes)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	if got := compile(t, "note.xml", "\n"+notes); got.Requests[0].Line != want.Requests[0].Line+1 {
		t.Errorf("after a blank line: got %+v", got)
	}
}

type problemCase struct {
	file string
	line int
	text string
}

func checkProblems(t *testing.T, warning bool, cases []problemCase) {
	t.Helper()
	for _, c := range cases {
		resource, problems := dialect.Compile("a.xml", []byte(c.file))
		found := slices.ContainsFunc(problems, func(p dialect.Problem) bool {
			return p.File == "a.xml" && p.Line == c.line && p.Warning == warning && strings.Contains(p.Message, c.text)
		})
		if !found || (resource != nil) != warning {
			t.Errorf("%.200s\nwant %q on line %d, got %v", c.file, c.text, c.line, problems)
		}
	}
}

func TestAMistypedGuardIsRefused(t *testing.T) {
	checkProblems(t, false, []problemCase{
		{"<Resource v='1'\n atuh='a'/>", 2, "write auth"},
		{`<Resource v="1" Auth="a"/>`, 1, "write auth"},
		{`<Resource v="1" role="a"/>`, 1, "write auth"},
		{`<Resource v="1" xsi:auth="a"/>`, 1, "no attribute xsi:auth"},
		{`<Resource v="1" auth=" "/>`, 1, "empty"},
		{`<Resource v="1" auth="a,"/>`, 1, "empty"},
		{`<Resource v="1" auth="a" auth="b"/>`, 1, "twice"},
		{`<Resource v="1" auth="a"><Request method="GET" auth=""/></Resource>`, 1, "empty"},
		{`<Resource v="1"> auth="a" </Resource>`, 1, "holds no text"},
		{inRequest(`<Auth>a</Auth>`), 3, "not an element"},
		{inRequest(`<Sql auth="a">select 1</Sql>`), 3, "no attribute auth"},
		{inRequest(`<Param name="uid"/>`), 3, "never a parameter"},
		{`<Resource v="1"><Request method="GET" item="uid"/></Resource>`, 1, "let the URL set $uid"},
	})
}

func TestBrokenXMLIsExplained(t *testing.T) {
	checkProblems(t, false, []problemCase{
		{"", 1, "no XML element"},
		{"\n<!DOCTYPE a [<!ENTITY b 'c'>]><Resource/>", 2, "DOCTYPE"},
		{inRequest("<Sql>select 1\nwhere a < b</Sql>"), 4, "write &lt;"},
		{inRequest("<Sql>select a<b and c>d</Sql>"), 3, "write &lt;"},
		{inRequest("<Sql>select a <> b</Sql>"), 3, "write &lt;"},
		{inRequest("<Sql>select\na & b</Sql>"), 4, "write &amp;"},
		{inRequest(`<XRequest url="http://a.test?b=1&c=2"/>`), 3, "write &amp;"},
		{inRequest(`<Text when="$a < 1"/>`), 3, "write &lt;"},
		{inRequest(`<Text id=“a”/>`), 3, "straight quotes"},
		{inRequest("<Query>select 1</Sql>"), 3, "write </Query>"},
		{"<Resource v='1'>\n<Resource>", 2, "write </Resource>"},
		{"<Resource v='1'>\n<Request>", 2, "never closed"},
		{"<Resource v='1'/>\n<Resource v='2'/>", 2, "one root"},
		{strings.Repeat("<a x=''>", 20), 1, "nested"},
		{strings.Repeat(" ", dialect.MaxFileBytes+1), 1, "larger than"},
	})
}

func TestWhatCannotRunIsRefused(t *testing.T) {
	checkProblems(t, false, []problemCase{
		{`<Resource version="1"/>`, 1, "write v"},
		{`<Resource v="one"/>`, 1, `write v="1.0"`},
		{"<Resource v='1'><Request method='GET'/>\n<Request method='GET' item='false'/></Resource>", 2, "repeats the one of line 1"},
		{`<Resource v="1"><Request method="GTE" status="99"/></Resource>`, 1, "write GET"},
		{`<Resource v="1"><Sql/></Resource>`, 1, "move it into <Before> or <Request> or <Transaction>"},
		{inRequest(`<Script file="a"/>`), 3, "<Script> needs a JVM"},
		{inRequest(`<Sql datasource="a">select 1</Sql>`), 3, "datasource needs"},
		{inRequest("<Sql>select 1;\nselect 2</Sql>"), 4, "one statement"},
		{inRequest("<Sql>/**/commit</Sql>"), 3, "<Transaction>"},
		{inRequest("<Sql>copy a from stdin</Sql>"), 3, "COPY"},
		{inRequest("<Sql>-- nothing</Sql>"), 3, "no SQL"},
		{inRequest("<Sql>\n<!-- a\nb -->select `a`</Sql>"), 5, "backticks"},
		{inRequest("<Sql>select 1 as 'a.b'</Sql>"), 3, `write as "a.b"`},
		{inRequest("<Sql>select\n'a</Sql>"), 4, "never ends"},
		{inRequest("<Sql>select $1</Sql>"), 3, "have names"},
		{inRequest("<Sql>select interval '$n' day</Sql>"), 3, "interval '$n day'"},
		{inRequest(`<Sql id="a">select $[a][0].b</Sql>`), 3, "no earlier step"},
		{inRequest(`<Sql limit="10">select 1</Sql>`), 3, "name of a parameter"},
		{inRequest(`<Sql limit="n">delete from a</Sql>`), 3, "apply to a SELECT"},
		{inRequest(`<Text id="a"/><Text id="a"/>`), 3, "rename one"},
		{inRequest(`<Text when="$a eq" output="yes"/>`), 3, "it ends where"},
		{inRequest(`<Transaction/>`), 3, "empty"},
		{inRequest(strings.Repeat("<Text/>", 101)), 2, "more than 100 steps"},
		{inRequest(`<Param name="a" type="number" value="x"/>`), 3, "default of a must be a number"},
		{inRequest(`<Param name="a" min="2" max="1"/>`), 3, "swap"},
		{inRequest(`<Param name="a" pattern="a)|(b"/>`), 3, "RE2"},
		{inRequest(`<Param name="a" pattern="` + strings.Repeat("a{999}", 21) + `"/>`), 3, "too large"},
		{inRequest("<Text>" + strings.Repeat("$a ", 2001) + "</Text>"), 3, "more than 2000 times"},
		{inRequest(`<Param name="a" exists="t.c; drop"/>`), 3, "book.id"},
		{inRequest(`<Header name="content-type" value="text/html"/>`), 3, "sets the header"},
		{inRequest(`<Header name="Set-Cookie" value="a=b"/>`), 3, "every backend"},
		{inRequest(`<XRequest url="ftp://a.test"/>`), 3, "starts with http"},
		{inRequest(`<XRequest url="https://a.test$path"/>`), 3, "choose the host"},
		{inRequest(`<XRequest url="{{base}}$path"/>`), 3, "choose the host"},
		{inRequest(`<XRequest url="$target"/>`), 3, "choose the host"},
		{inRequest(`<XRequest url="{{a}}"><Body>{"a": $b$c}</Body></XRequest>`), 3, "not JSON"},
	})
}

func TestLikelyMistakesAreWarnedOf(t *testing.T) {
	checkProblems(t, true, []problemCase{
		{inRequest("<Sql>update usr set pass_word = $new\nwhere pass_word = $old</Sql>"), 4, "/auth/password"},
		{inRequest("<Sql>select 1 from usr u where '$old' eq u.pass_word</Sql>"), 3, "/auth/password"},
		{inRequest(`<Header name="access-control-allow-credentials" value="true"/>`), 3, "cors_origins"},
		{inRequest(`<Header name="WWW-Authenticate" value="Basic"/>`), 3, "is not sent"},
		{inRequest("<Sql>select $UID</Sql>"), 3, "any caller can set"},
		{inRequest(`<Sql id="a">select 1</Sql><Text>$a.b</Text>`), 3, "write $[a]"},
		{inRequest(`<Sql id="a">select 1</Sql><Text>$[a].b</Text>`), 3, "write $[a][0].b"},
		{inRequest(`<XRequest id="x" url="{{a}}"/><Text>$[x].body.b</Text>`), 3, "drop .body"},
		{inRequest(`<Param name="a" type="text" max="5"/>`), 3, "write maxlength"},
		{inRequest(`<Text when="q eq 1"/>`), 3, "reads no variable"},
		{`<Resource v="1" auth="false"/>`, 1, `the role "false"`},
	})
	if _, problems := dialect.Compile("a.xml", []byte(inRequest("<Sql>update usr set pass_word = $new where user_id = $uid</Sql>"))); problems != nil {
		t.Errorf("setting a password: got %v", problems)
	}
}

func TestAllProblemsComeAtOnceInOrder(t *testing.T) {
	_, problems := dialect.Compile("a.xml", []byte(inRequest("<Sql>commit</Sql>\n<Execute id='e'/>\n<Text idd='a'>$[e]</Text>")))
	if len(problems) != 3 || problems[0].Line != 3 || problems[2].String() != "a.xml:5: error: <Text> has no attribute idd: write id" {
		t.Errorf("got %v", problems)
	}
}

func TestCheckSet(t *testing.T) {
	problems := dialect.CheckSet([]*dialect.Resource{
		compile(t, "book.xml", `<Resource v="1" auth="a"/>`),
		compile(t, "old/book.xml", `<Resource v="1.0"/>`),
		compile(t, "new/book.xml", `<Resource v="1.1"/>`),
		compile(t, "new/note.xml", `<Resource v="1.1" parent="book"><Request method="GET"/></Resource>`),
		compile(t, "note.xml", "<Resource v='1' parent='book'><Request method='PUT' auth='a'/>\n<Request method='GET'/></Resource>"),
	})
	if len(problems) != 2 || !strings.HasPrefix(problems[0].String(), "old/book.xml:1: error: version 1.0 of book is also defined by book.xml") ||
		!strings.HasPrefix(problems[1].String(), "note.xml:2: warning: this GET request is open") {
		t.Errorf("got %v", problems)
	}
}

func TestSetAuthChangesNothingElse(t *testing.T) {
	const old = ` auth="Editor, admin"`
	for name, save := range savers {
		open, err := dialect.SetAuth([]byte(save(notes)), nil)
		if err != nil || string(open) != save(strings.Replace(notes, old, "", 1)) {
			t.Errorf("%s, removing: got %q, %v", name, open, err)
		}
		for _, from := range []string{save(notes), string(open)} {
			got, err := dialect.SetAuth([]byte(from), []string{"é", `"&`})
			if err != nil || string(got) != save(strings.Replace(notes, old, ` auth="é,&#34;&amp;"`, 1)) {
				t.Errorf("%s, setting: got %q, %v", name, got, err)
			}
		}
		got, err := dialect.SetAuth(open, []string{"管理"})
		if err != nil || compile(t, "a.xml", string(got)).Roles[0] != "管理" {
			t.Errorf("%s, beyond its code page: got %q, %v", name, got, err)
		}
	}
	for _, role := range []string{"", "a,b", " a", "a\nb"} {
		if _, err := dialect.SetAuth([]byte(notes), []string{role}); err == nil {
			t.Errorf("the role %q is accepted", role)
		}
	}
}

func FuzzCompile(f *testing.F) {
	f.Add(notes)
	f.Add(inRequest(`<Param name="n" min="1" exists="a.b"/><Sql id="a" when="$n gt 1" limit="n">select E'\x41$a', date '$b' where a lt $c</Sql>`))
	f.Add(inRequest(`<XRequest url="{{a}}/$b"><Header name="a" value="$c"/><Param name="d" value="$e"/><Body>{"f":"$g"}</Body></XRequest>`))
	f.Add(tracker)
	f.Fuzz(func(t *testing.T, file string) {
		resource, problems := dialect.Compile("a.xml", []byte(file))
		if refused := slices.ContainsFunc(problems, func(p dialect.Problem) bool { return !p.Warning }); refused != (resource == nil) {
			t.Fatalf("got %v with %v", resource, problems)
		}
		if guarded, err := dialect.SetAuth([]byte(file), []string{"x"}); resource != nil && err == nil {
			if roles := compile(t, "a.xml", string(guarded)).Roles; !slices.Equal(roles, []string{"x"}) {
				t.Fatalf("the roles are %q", roles)
			}
		}
	})
}
