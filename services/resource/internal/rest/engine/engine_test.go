package engine_test

import (
	"context"
	"encoding/xml"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/portico-api/portico/services/resource/internal/rest/engine"
)

const notes = `
create table note(id int primary key, body varchar(5) not null, long text, price numeric(4,2) check (price > 0));
insert into note values (1, 'one', null, 1.50), (2, 'two', null, 2), (3, 'three', null, 3);`

func TestValuesKeepTheirType(t *testing.T) {
	newBackend(t, `create type mood as enum ('a b', 'NULL'); create domain count as int; create domain counts as count[]`).run(
		scenario{
			steps: `<Sql>select $i::bigint i, $d::numeric d, $i::bigint - 1 less</Sql>`,
			json:  `{"i":9223372036854775807,"d":0.12345678901234567890123456789012345678900}`,
			want:  `{"result":[{"i":9223372036854775807,"d":0.12345678901234567890123456789012345678900,"less":9223372036854775806}]}`,
		},
		scenario{
			steps: `<Sql>select null n, '' e, '007' t, '[1]' s, true b, 'NaN'::numeric nan, 1e100::float8 f, '{"a": 1}'::jsonb j, '\x00ff'::bytea y</Sql>`,
			want:  `{"result":[{"n":null,"e":"","t":"007","s":"[1]","b":true,"nan":"NaN","f":1e+100,"j":{"a": 1},"y":"\\x00ff"}]}`,
		},
		scenario{
			steps: `<Sql>select timestamptz '2030-01-02 03:04:05.6+02' z, timestamp '2030-01-02 03:04' t, date '2030-01-02' d,
				timetz '03:04+02' c, interval '1 day 2 hours' i, timestamp 'infinity' n</Sql>`,
			want: `{"result":[{"z":"2030-01-02T01:04:05.6Z","t":"2030-01-02T03:04:00","d":"2030-01-02","c":"03:04:00+02:00","i":"P1DT2H","n":"infinity"}]}`,
		},
		scenario{
			steps: `<Sql>select '[0:1][1:1]={{1},{NULL}}'::int[] a, '{"a b","NULL"}'::mood[] m, '{1}'::counts c, array['{"a":"b"}'::json] j, '{}'::text[] e, '1 2'::int2vector v</Sql>`,
			want:  `{"result":[{"a":[[1],[null]],"m":["a b","NULL"],"c":[1],"j":[{"a":"b"}],"e":[],"v":"1 2"}]}`,
		},
		scenario{
			steps: `<Sql>select $t::text[] t, 2 = any($n) n, $o::jsonb o, $s::jsonb s, $o.a[1].b b</Sql>`,
			json:  `{"t":["a,\"\\}",null,"NULL",""],"n":[1,2],"o":{"a":[0,{"b":"x"}]},"s":"12"}`,
			want:  `{"result":[{"t":["a,\"\\}",null,"NULL",""],"n":true,"o":{"a": [0, {"b": "x"}]},"s":"12","b":"x"}]}`,
		},
		scenario{
			steps: `<Sql>select 1 "a.b", 2 id, 3 "a.c.d", 4 id, 5 "id.x"</Sql>`,
			want:  `{"result":[{"a":{"b":1,"c":{"d":3}},"id":2,"id_2":4,"id.x":5}]}`,
		},
	)
}

func TestVariablesTakeTheTypeOfTheirPlace(t *testing.T) {
	newBackend(t, notes).run(
		scenario{steps: `<Sql>select id from note where $q is null or id = $q or body = $q order by id</Sql>`, want: `{"result":[{"id":1},{"id":2},{"id":3}]}`},
		scenario{target: "?q=2", want: `{"result":[{"id":2}]}`},
		scenario{target: "?q=2", json: `{"q":3}`, want: `{"result":[{"id":3}]}`},
		scenario{steps: `<Sql>select id from note where id = $n and $d lt now()</Sql>`, json: `{"n":2.0,"d":"2020-02-01"}`, want: `{"result":[{"id":2}]}`},
		scenario{json: `{"n":2.5}`, status: 400, want: "parameter n has"},
		scenario{json: `{"d":"01/02/2020"}`, status: 400, want: "parameter d must start with the year"},
		scenario{steps: `<Sql>select id from note where body like '%$q%' and id gt '$n'</Sql>`, target: "?q=o&n=1", want: `{"result":[{"id":2}]}`},
		scenario{target: "?n=0&q=" + url.QueryEscape("' or true --"), want: `{"result":[]}`},
		scenario{target: "?n=0", want: `{"result":[]}`},
		scenario{steps: "<Sql>select E'\\t\\u00e9''$a\\$b' -- c\n'\\x41' a, interval '$n days' i</Sql>", target: "?a=x&n=2", want: `{"result":[{"a":"\u0009é'x$bA","i":"P2D"}]}`},
		scenario{steps: `<Sql>select concat($a, $b) c, $a + $b s</Sql>`, target: "?a=1&b=2.5", want: `{"result":[{"c":"12.5","s":3.5}]}`},
		scenario{steps: `<Sql>select id / $n k, count(*) n from note group by id / $n order by 1</Sql>`, target: "?n=2", want: `{"result":[{"k":0,"n":1},{"k":1,"n":2}]}`},
		scenario{steps: `<Sql>select $id id, $key k, $uid u, $uid.a a, $pid p</Sql>`, target: "/a%2Fb+c?id=1&uid=1&pid=1", json: `{"key":1,"uid":{"a":1},"pid":1}`,
			want: `{"result":[{"id":"a/b+c","k":"a/b+c","u":"7","a":null,"p":null}]}`},
		scenario{target: "?id=1", want: `{"result":[{"id":"1","k":null,"u":"7","a":null,"p":null}]}`},
	)
}

func TestSteps(t *testing.T) {
	newBackend(t, notes).run(
		scenario{
			steps: `<Sql id="n" output="false">select id, price "a.Price" from note order by id</Sql><Text when="$[n][1].ID eq 2">$[n][0].a.price $[n][9].id\$x</Text>
				<Text when="$[n][0].nothing">no</Text><Text id="result2">2</Text><Update id="u" verbose="true">update note set long = $[n][2].id where id lt 3</Update>
				<Sql>delete from note where false</Sql><Sql status="202">select $[u].updated::int n</Sql>`,
			status: 202, want: `{"result":"1.50 $x","result2":"2","u":{"updated":2},"result3":[{"n":2}]}`,
		},
		scenario{steps: `<Sql status="204">select 1</Sql>`, status: 204},
		scenario{steps: `<Param name="n" type="number" value="1" max="2"/><Sql limit="n" offset="o">select id from note order by id -- all</Sql>`, target: "?n=&o=", want: `{"result":[{"id":1}]}`},
		scenario{target: "?n=2&o=2", want: `{"result":[{"id":3}]}`},
		scenario{target: "?n=3", status: 400, want: "n must be at most 2"},
		scenario{target: "?o=-1", status: 400, want: "o must be a whole number"},
		scenario{steps: `<Sql offset="o">select id from note where id > $n order by id limit 2</Sql>`, target: "?o=1&n=0", want: `{"result":[{"id":2}]}`},
		scenario{steps: `<Param name="n" exists="Note.id"/><Text>ok</Text>`, target: "?n=1", want: `{"result":"ok"}`},
		scenario{want: `{"result":"ok"}`},
		scenario{target: "?n=9", status: 400, want: "n names something that does not exist"},
		scenario{steps: `<Sql>delete from note</Sql><Sql requires="a, b">select 1</Sql>`, target: "?a=1&b=", status: 400, want: "b is required"},
		scenario{steps: `<Transaction><Sql>delete from note</Sql><Sql onblank="No such note">update note set id = 1</Sql></Transaction>`, status: 404, want: "No such note"},
		scenario{steps: `<Transaction><Sql>delete from note</Sql><Sql>insert into note values (1, $body)</Sql></Transaction>`, status: 409},
		scenario{steps: `<Sql>select count(*) from note</Sql>`, want: `{"result":[{"count":3}]}`},
	)
}

func TestFormats(t *testing.T) {
	b := newBackend(t, "")
	b.serve(`<Sql id="1">select $a "a.b c", null n, array[true] v from generate_series(1, 2)</Sql><Text>$a</Text>`)
	const (
		row    = `<_x0031_><a><b_x0020_c>&lt;/a&gt;&amp;</b_x0020_c></a><n nil="true"/><v>[true]</v></_x0031_>`
		object = `{"a":{"b c":"</a>&"},"n":null,"v":[true]}`
		body   = `{"a":"</a>&"}`
	)
	b.run(
		scenario{json: body, accept: "*/*, application/xml", want: xml.Header + "<response>" + row + row + "<result>&lt;/a&gt;&amp;</result></response>"},
		scenario{json: body, accept: "application/xml;q=0.5, application/json+dataset",
			want: `{"1":{"columns":["a.b c","n","v"],"dataset":[["</a>&",null,[true]],["</a>&",null,[true]]]},"result":"</a>&"}`},
		scenario{json: body, accept: "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", want: `{"1":[` + object + "," + object + `],"result":"</a>&"}`},
	)
}

func TestHeaders(t *testing.T) {
	b := newBackend(t, "")
	b.serve(`<Header name="x-note" value="to $a"/><Header name="X-None" value="$none"/>`)
	if header := b.send(scenario{target: "?a=b:c"}.request()).Header(); header.Get("X-Note") != "to b:c" || header["X-None"] != nil {
		t.Errorf("got %v", header)
	}
	b.run(scenario{target: "?a=b%0d%0aX-Other:c", status: 400, want: "parameter a cannot stand in a header"})
}

func TestFaults(t *testing.T) {
	b := newBackend(t, notes+`create table line(note int references note deferrable initially deferred)`)
	b.run(
		scenario{steps: `<Sql>select * from note where id = $id</Sql>`, target: "/abc", status: 400, want: "parameter id has"},
		scenario{target: "/99999999999", status: 400, want: "parameter id has"},
		scenario{target: "?id=", want: `{"result":[]}`},
		scenario{target: "/9", want: `{"result":[]}`},
		scenario{target: "/%00", status: 400, want: "key holds a NUL"},
		scenario{target: "?id=%00", status: 400, want: "id holds a NUL"},
		scenario{json: `{"id":"\u0000"}`, status: 400, want: "id holds a NUL"},
		scenario{steps: `<Sql>insert into note values ($id, $body, $long, $price)</Sql>`, target: "/400?body=sixsix&long=longer+still", status: 400, want: "parameter body has"},
		scenario{target: "/400?body=a&price=99.999", status: 400, want: "parameter price has"},
		scenario{target: "/4?body=a&price=-1", status: 409, want: "constraint"},
		scenario{target: "/1?body=a", status: 409, want: "already exists"},
		scenario{steps: `<Transaction><Sql>insert into line values (9)</Sql></Transaction>`, status: 409},
		scenario{steps: `<Sql>select id from note where body like '%$q' limit $n</Sql>`, target: "?q=a&n=-1", status: 400, want: "parameter n has"},
		scenario{steps: `<Sql>select $a::text::date</Sql>`, target: "?a=soon", status: 400, want: "parameter a has"},
		scenario{steps: `<Sql>select $uid::uuid</Sql>`, status: 400, want: `{"message":"A value is not valid","status":400,"code":"invalid"}`},
		scenario{steps: `<Sql onerror="Try later">select 1 / (3 - id) from note order by id</Sql>`, status: 400, want: `{"message":"Try later","status":400,"code":"invalid"}`},
		scenario{steps: "<Sql id='s'>select 1\nfrom hidden</Sql>", status: 500, want: `{"message":"Internal Server Error","status":500,"code":"internal"}`},
	)
	if got := b.lastError.Cause.Error(); !strings.HasPrefix(got, `r.xml:2: step s: ERROR: relation "hidden" does not exist`) {
		t.Errorf("the cause is %s", got)
	}
	b.run(scenario{steps: `<Sql>select pg_terminate_backend(pg_backend_pid())</Sql>`, status: 503})
}

func TestLimits(t *testing.T) {
	b := newBackend(t, "")
	b.limits = engine.Limits{BodyBytes: 100, ResultBytes: 1000}
	const tooLarge = "larger than the limit of 1000 bytes"
	b.run(
		scenario{steps: `<Sql>select generate_series(1, 1e12::bigint)</Sql>`, status: 500, want: tooLarge},
		scenario{steps: `<Sql output="false">select repeat('x', 1000000)</Sql>`, status: 500, want: tooLarge},
		scenario{steps: `<Sql id="a" output="false">select generate_series(1, 9999) n</Sql><Text when="empty $[a]"/>`, status: 500, want: tooLarge},
		scenario{steps: `<Sql id="a" output="false">select generate_series(1, 9999) n</Sql><Text>$[a][1].n</Text>`, want: `{"result":"2"}`},
		scenario{steps: `<Text>$a $a</Text>`, target: "?a=" + strings.Repeat("x", 600), status: 500, want: tooLarge},
		scenario{steps: `<Sql>select length('$a $a $a')</Sql>`, target: "?a=" + strings.Repeat("x", 600), status: 413},
		scenario{json: strings.Repeat(" ", 101), status: 413},
	)
	b.serve(`<Sql>select pg_sleep(600)</Sql>`)
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if w := b.send(scenario{}.request().WithContext(ctx)); w.Code != http.StatusGatewayTimeout {
		t.Errorf("got %d (%v)", w.Code, b.lastError)
	}
}

func TestVerify(t *testing.T) {
	b := newBackend(t, notes)
	tx, err := b.conn.Begin(t.Context())
	if err == nil {
		_, err = tx.Exec(t.Context(), "create table fresh(id int)")
	}
	if err != nil {
		t.Fatal(err)
	}
	problems, err := engine.Verify(t.Context(), b.conn, b.compile("r.xml", `<Resource v="1"><Request method="GET">
		<Param name="a" exists="nowhere.id"/>
		<Sql>select 'é$a
			', $b,
			bodi from note</Sql>
		<Transaction><Sql>delete from note where concat($a) is null</Sql><Sql>select to_json($a)</Sql></Transaction>
		<Sql id="s">select id, id from fresh</Sql>
		<Text>$[s][0].ID $[s][0].di</Text>
	</Request></Resource>`))
	want := []string{
		`r.xml:2: error: relation "nowhere"`, `r.xml:5: error: column "bodi" does not exist: Perhaps you meant`, "r.xml:6: error: could not determine",
		"r.xml:7: warning: two columns are named id", "r.xml:8: warning: $[s][0].di is always NULL",
	}
	if err != nil || len(problems) != len(want) {
		t.Fatalf("got %v, %v", problems, err)
	}
	for i, problem := range problems {
		if !strings.HasPrefix(problem.String(), want[i]) {
			t.Errorf("got %s, want %s", problem, want[i])
		}
	}
	var count int
	if err := tx.QueryRow(t.Context(), "select count(*) from note").Scan(&count); err != nil || count != 3 {
		t.Errorf("afterwards there are %d notes, %v", count, err)
	}
}
