package engine_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/portico-api/portico/services/resource/internal/rest/engine"
)

func TestPresence(t *testing.T) {
	b := newBackend(t, tasks)
	b.run(
		scenario{
			steps:  `<Sql single="true">update task set due = case when $?due then $due else due end where id = $id returning due</Sql>`,
			target: "/1", json: `{"other":1}`, want: `{"result":{"due":"2031-01-02"}}`,
		},
		scenario{target: "/1", json: `{"due":null}`, want: `{"result":{"due":null}}`},
		scenario{target: "/2?due=", want: `{"result":{"due":null}}`},
		scenario{
			steps:  `<Param name="c" value="1"/><Sql single="true">select $?a.b a, $?a.z z, $?c c, $?key k, $?pid p, '$?a $*' t</Sql><Text when="$?a and not $?c">$?a $*</Text>`,
			target: "/1?pid=1", json: `{"a":{"b":null}}`, want: `{"result":{"a":true,"z":false,"c":false,"k":true,"p":false,"t":"$?a $*"},"result2":"$?a $*"}`,
		},
	)
}

func TestWholeBody(t *testing.T) {
	b := newBackend(t, tasks)
	b.run(
		scenario{
			steps: `<Sql>insert into task select * from jsonb_populate_recordset(null::task, $*) returning id</Sql>`,
			json:  `[{"id":7,"title":"x"},{"id":8,"title":"y"}]`, want: `{"result":[{"id":7},{"id":8}]}`,
		},
		scenario{json: `[{"id":9,"title":"x","due":"01/02/2031"}]`, status: 400, want: `"name":"[0].due"`},
		scenario{json: `{"id":9}`, status: 400, want: `"The body has a value`},
		scenario{json: `["\u0000"]`, status: 400, want: "The body holds a NUL"},
		scenario{json: strings.Repeat("[", 65) + strings.Repeat("]", 65), status: 400, want: "nested"},
		scenario{json: `1`, status: 400, want: "object or array"},
		scenario{steps: `<Sql single="true">select $*->>'a' a, $*::json b, $a c</Sql>`, json: `{"a":1.10}`, want: `{"result":{"a":"1.10","b":{"a":1.10},"c":"1.10"}}`},
		scenario{target: "?*=1", want: `{"result":{"a":null,"b":null,"c":null}}`},
		scenario{steps: `<Sql>select id from task where id = any($*)</Sql>`, json: `[2]`, want: `{"result":[{"id":2}]}`},
		scenario{steps: `<Text>$a</Text>`, json: `[2]`, status: 400, want: "must be a JSON object"},
	)
	b.serve(`<Sql>select $*::jsonb</Sql>`)
	for _, r := range []*http.Request{multipartRequest("a=1"), formRequest("application/x-www-form-urlencoded", "a=1")} {
		if w := b.send(r); w.Code != http.StatusUnsupportedMediaType {
			t.Errorf("a form got %d %s", w.Code, w.Body)
		}
	}
}

func TestSingle(t *testing.T) {
	b := newBackend(t, tasks)
	b.run(
		scenario{
			steps:  `<Sql id="t" single="true">select id from task where id ge $id order by id</Sql><Text>$[t].id $[t][0].id $[t]</Text>`,
			target: "/2", want: `{"t":{"id":2},"result":"2 2 {\"id\":2}"}`,
		},
		scenario{target: "/9", status: 404, want: `"Not Found"`},
		scenario{steps: `<Sql single="true" onblank="No task">select id from task where id = $id</Sql>`, target: "/9", status: 404, want: "No task"},
		scenario{target: "/1", accept: "application/json+dataset", want: `{"result":{"columns":["id"],"dataset":[[1]]}}`},
		scenario{target: "/1", accept: "application/xml", want: `<?xml version="1.0" encoding="UTF-8"?>` + "\n<response><result><id>1</id></result></response>"},
	)
}

// page is the response with these ids, and a total unless that is empty.
func page(ids, total string) string {
	var rows []string
	for _, id := range ids {
		rows = append(rows, `{"id":`+string(id)+`}`)
	}
	if total != "" {
		total = `,"total":` + total
	}
	return `{"result":[` + strings.Join(rows, ",") + `]` + total + `}`
}

func TestSortAndTotal(t *testing.T) {
	b := newBackend(t, tasks)
	list := func(sortable, sql string) string {
		return `<Sql sort="sort" sortable="` + sortable + `" limit="limit" offset="offset" total="total">` + sql + `</Sql>`
	}
	b.run(
		scenario{steps: list("title, due", `select id from task where id > $min order by id desc -- ties`), target: "?min=0", want: page("321", "3")},
		scenario{target: "?min=0&sort=-due,title", want: page("213", "3")},
		scenario{target: "?min=0&sort=-due&sort=-title", want: page("123", "3")},
		scenario{json: `{"min":0,"sort":["due","-title"]}`, want: page("312", "3")},
		scenario{target: "?min=0&sort=+due&limit=2", want: page("32", "3")},
		scenario{target: "?min=1&sort=&limit=1", want: page("3", "2")},
		scenario{target: "?min=0&limit=2&offset=2", want: page("1", "3")},
		scenario{target: "?min=0&offset=7", want: page("", "3")},
		scenario{target: "?min=0&limit=0", want: page("", "3")},
		scenario{target: "?min=9", want: page("", "0")},
		scenario{target: "?sort=id", status: 400, want: "sort must list columns out of title, due"},
		scenario{target: "?sort=due%22--", status: 400},
		scenario{target: "?sort=due,-due", status: 400, want: "twice"},
		scenario{steps: list("id", `select id from task order by title limit 2`), target: "?sort=id&limit=1", want: page("1", "2")},
		scenario{steps: list("id", `select distinct on (due) id from task order by due, title`), target: "?sort=id", want: page("23", "2")},
		scenario{steps: list("id", `select id from task union select 7`), target: "?sort=-id&limit=2", want: page("73", "4")},
		scenario{steps: list("id", `select id from task for update`), target: "?sort=-id&limit=2", want: page("32", "3")},
		scenario{steps: list("id", `with t as (select * from task order by id) select id + $n id from t group by id + $n`), target: "?sort=-id&n=1&limit=1", want: page("4", "3")},
		scenario{
			steps: `<Param name="by" value="-dueAt"/><Sql id="l" output="false" sort="by" sortable="dueAt" limit="n" total="all">
				select id, due "dueAt" from task order by id</Sql><Text>$[l][0].id of $[all]</Text>`,
			target: "?n=1", want: `{"result":"1 of 3"}`,
		},
	)
}

func TestAListFollowsAChangeOfTheSchema(t *testing.T) {
	b := newBackend(t, tasks)
	b.run(scenario{steps: `<Sql sort="sort" sortable="id" limit="n" total="total">select * from team</Sql>`, target: "?sort=id&n=1", want: page("1", "1")})
	b.exec(`alter table team add name text`)
	b.run(scenario{target: "?sort=id&n=1", want: `{"result":[{"id":1,"name":null}],"total":1}`})
}

func TestVerifyChecksListsAndConstraints(t *testing.T) {
	b := newBackend(t, tasks)
	problems, err := engine.Verify(t.Context(), b.conn, b.compile("r.xml", `<Resource v="1">
		<Constraint name="task_titel_key"/><Constraint name="task_title_key"/><Constraint name="rating_range"/>
		<Before><Sql single="true">delete from task</Sql></Before>
		<Request method="GET"><Sql sort="s" sortable="id,titel">select id from task</Sql></Request>
		<Request method="PUT"><Sql id="f">select 1 a</Sql><File data="$[f][0].b"/></Request></Resource>`))
	wanted := []string{"no constraint or unique index named task_titel_key", "single needs a row", "cannot be sorted by titel", "no such column"}
	if err != nil || len(problems) != len(wanted) {
		t.Fatal(problems, err)
	}
	for i, problem := range problems {
		if problem.Line != i+2 || !strings.Contains(fmt.Sprint(problem), wanted[i]) {
			t.Errorf("got %v, want %q on line %d", problem, wanted[i], i+2)
		}
	}
}
