package engine_test

import (
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/route"
)

const tasks = `
	create domain rating as int constraint rating_range check (value between 1 and 5);
	create table team(id int primary key);
	create table task(id int primary key, team int references team, title varchar(9) not null, due date, stars rating, done boolean,
		constraint task_title_key unique (team, title), constraint task_due_check check (due > '2000-01-01'));
	insert into team values (1);
	insert into task values (1, 1, 'b', '2031-01-02'), (2, 1, 'a', '2031-01-02'), (3, 1, 'c', '2031-01-01');
	create function raise(state text, message text) returns int language plpgsql as $$ begin
		if message is null then raise using errcode = state; end if;
		raise using errcode = state, message = message;
	end $$;`

func (b *backend) serveFile(children string) {
	b.t.Helper()
	b.table = route.NewTable([]*dialect.Resource{b.compile("r.xml", `<Resource v="1">`+children+`</Resource>`)})
}

func TestFail(t *testing.T) {
	b := newBackend(t, tasks)
	const count = `<Sql single="true">select count(*) n from team</Sql>`
	b.run(
		scenario{
			steps:  `<Fail when="$n gt 3" status="422" code="too_many" message="At most 3, not $n"/><Sql>insert into team values ($n)</Sql>`,
			target: "?n=4", status: 422, want: `{"message":"At most 3, not 4","status":422,"code":"too_many"}`,
		},
		scenario{target: "?n=2", want: `{}`},
		scenario{
			steps: `<Transaction><Sql>insert into team values (9)</Sql><Sql id="all">select count(*) n from team</Sql>
				<Fail when="$[all][0].n gt 2" status="403" message="$[all][0].n teams"/></Transaction>`,
			status: 403, want: `{"message":"3 teams","status":403,"code":"forbidden"}`,
		},
		scenario{steps: count, want: `{"result":{"n":2}}`},
		scenario{steps: `<Fail/>`, status: 400, want: `{"message":"Bad Request","status":400,"code":"invalid"}`},
		scenario{steps: `<Fail status="499"/>`, status: 499, want: `{"message":"The request was refused","status":499,"code":"refused"}`},
		scenario{steps: `<Fail status="503"/>`, status: 503, want: `{"message":"Service Unavailable","status":503,"code":"unavailable"}`},
		scenario{steps: `<Fail message="$a $a"/>`, json: `{"a":"` + strings.Repeat("é", 900) + `"}`, status: 400, want: `"` + strings.Repeat("é", 498) + `…"`},
		scenario{steps: `<Fail when="empty $a" status="422"/><Sql requires="a">select 1</Sql>`, status: 422},
	)
}

func TestErrorsThatSQLRaises(t *testing.T) {
	b := newBackend(t, tasks)
	b.serve(`<Sql>select raise($state, $message)</Sql>`)
	for _, c := range []struct {
		scenario
		forOwner bool
	}{
		{scenario{target: "?state=PT402&message=Pay+first", status: 402, want: `{"message":"Pay first","status":402,"code":"refused"}`}, false},
		{scenario{target: "?state=PT404", status: 404, want: `{"message":"Not Found","status":404,"code":"not_found"}`}, false},
		{scenario{target: "?state=PT200&message=secret", status: 500, want: "Internal Server Error"}, false},
		{scenario{target: "?state=PT4X0&message=secret", status: 500, want: "Internal Server Error"}, false},
		{scenario{target: "?state=P0001&message=secret", status: 400, want: `{"message":"The request was refused","status":400,"code":"invalid"}`}, true},
		{scenario{target: "?state=22012&message=secret", status: 400, want: `{"message":"A value is not valid","status":400,"code":"invalid"}`}, true},
		{scenario{target: "?state=42501&message=secret", status: 403, want: `{"message":"Forbidden","status":403,"code":"forbidden"}`}, true},
		{scenario{steps: `<Sql>select 'x'::int</Sql>`, status: 500}, false},
		{scenario{steps: `<Sql onerror="Other">select raise('PT402', 'Pay')</Sql>`, status: 402, want: `"Pay"`}, false},
	} {
		b.run(c.scenario)
		if b.lastError.ForOwner != c.forOwner || c.forOwner && !strings.Contains(b.lastError.Cause.Error(), "r.xml:1: ERROR: secret") {
			t.Errorf("%s: the owner gets %v (%v)", c.target, b.lastError.Cause, b.lastError.ForOwner)
		}
	}
}

func TestConstraints(t *testing.T) {
	b := newBackend(t, tasks+`
		create table account(id int, email text, gone boolean, note text);
		create unique index account_email on account(lower(email)) include (note) where gone is null;
		create table event(day int, n int, constraint event_key unique (day, n)) partition by range (day);
		create table event_all partition of event default;
		create table later(n int constraint later_key unique deferrable initially deferred);`)
	b.serveFile(`<Constraint name="task_title_key" message="Of the resource"/>
		<Request method="POST"><Sql onerror="Other">insert into task values ($n, $team, $title, $due, $stars)</Sql></Request>
		<Request method="POST" item="true">
			<Constraint name="task_title_key" status="422" code="taken" message="Of the request"/>
			<Sql>update task set title = $title where id = $id</Sql>
		</Request>
		<Constraint name="rating_range" status="422" message="1 to 5"/>`)
	b.run(
		scenario{target: "?n=9&team=1&title=a", status: 409, want: `{"message":"Of the resource","status":409,"code":"conflict","fields":[` +
			`{"name":"team","message":"Of the resource"},{"name":"title","message":"Of the resource"}]}`},
		scenario{target: "/1?title=a", status: 422, want: `{"message":"Of the request","status":422,"code":"taken","fields":[`},
		scenario{target: "?n=1&title=z", status: 409, want: `"fields":[{"name":"id","message":"Other"}]`},
		scenario{target: "?n=9&team=7&title=z", status: 409, want: `"fields":[{"name":"team","message":"Other"}]`},
		scenario{target: "?n=9", status: 409, want: `"fields":[{"name":"title","message":"Other"}]`},
		scenario{target: "?n=9&title=z&due=1999-01-01", status: 409, want: `"fields":[{"name":"due","message":"Other"}]`},
		scenario{target: "?n=9&title=z&stars=6", status: 422, want: `{"message":"1 to 5","status":422,"code":"refused"}`},
		// onerror leaves a bad parameter's own message alone.
		scenario{target: "?n=x&title=z", status: 400, want: `{"message":"The parameter n has`},
		scenario{target: "?n=9&title=longer+than+9", status: 400, want: `{"message":"The parameter title has`},
		scenario{
			steps:  `<Sql>insert into account(email) values ('a'), ('A')</Sql>`,
			status: 409, want: `"fields":[{"name":"email","message":"A record with this value already exists"}]`,
		},
		scenario{steps: `<Constraint name="event_key" message="Twice"/><Sql>insert into event values (1, 1), (1, 1)</Sql>`, status: 409, want: `{"name":"n","message":"Twice"}`},
		scenario{
			steps:  `<Constraint name="later_key" message="Twice"/><Transaction><Sql>insert into later values (1), (1)</Sql></Transaction>`,
			status: 409, want: `"fields":[{"name":"n","message":"Twice"}]`,
		},
	)
}

func TestEveryBadParameterIsListed(t *testing.T) {
	b := newBackend(t, tasks)
	b.run(
		scenario{
			steps: `<Param name="a" required="true" message="Give an a"/><Param name="b" type="number"/><Param name="c"/>
				<Sql requires="a,d" limit="limit" sort="sort" sortable="id">select id from task</Sql>`,
			target: "?b=x&limit=-1&sort=due", status: 400,
			want: `{"message":"Give an a","status":400,"code":"invalid","fields":[{"name":"a","message":"Give an a"},` +
				`{"name":"b","message":"The parameter b must be a number"},{"name":"d","message":"The parameter d is required"},` +
				`{"name":"limit","message":"The parameter limit must be a whole number, 0 or more"},{"name":"sort",`,
		},
		scenario{
			steps: `<Param name="days" message="Days"/><Param name="on" message="A day"/><Sql>select $days::date[], $on::date</Sql>`,
			json:  `{"days":["01/02/2031"],"on":"01/02/2031"}`, status: 400, want: `"fields":[{"name":"days[0]","message":"Days"},{"name":"on","message":"A day"}]`,
		},
		scenario{steps: `<Param name="n" message="A count"/><Sql>select $n::int</Sql>`, target: "?n=x", status: 400, want: `{"message":"A count",`},
		scenario{
			steps:  `<Param name="a" exists="team.id" message="No a"/><Param name="b" exists="task.id" message="No b"/>`,
			target: "?a=8&b=9", status: 400, want: `"fields":[{"name":"a","message":"No a"},{"name":"b","message":"No b"}]`,
		},
	)
}

func TestBefore(t *testing.T) {
	b := newBackend(t, tasks)
	b.serveFile(`<Request method="POST"><Param name="task" exists="task.id"/><Text>team $[team].id</Text></Request>
		<Before>
			<Param name="team" required="true"/>
			<Sql id="team" single="true" output="false">select id from team where id = $team</Sql>
			<Fail when="$closed" status="403"/>
		</Before>
		<Request method="POST" item="true"><Sql>delete from task where id = $id and team = $[team].id returning title</Sql></Request>`)
	b.run(
		scenario{target: "?team=1", want: `{"result":"team 1"}`},
		scenario{status: 400, want: "team is required"},
		scenario{target: "/1?team=2", status: 404},
		scenario{target: "/1?team=1&closed=true", status: 403},
		scenario{target: "/1?team=1", want: `{"result":[{"title":"b"}]}`},
		scenario{target: "?team=1&task=99", status: 400, want: "does not exist"},
		scenario{target: "?team=1&task=99&closed=true", status: 403},
	)
}

func TestExpect(t *testing.T) {
	b := newBackend(t, "select")
	b.upstream()
	b.run(
		scenario{steps: `<XRequest url="{{base}}/teapot" expect="2xx"/><Text>went on</Text>`, status: 502},
	)
	if got := b.lastError.Cause.Error(); !strings.Contains(got, "status 418, and the step expects 2xx") {
		t.Errorf("the cause is %s", got)
	}
	b.run(
		scenario{steps: `<XRequest id="h" url="{{base}}/teapot" expect="2XX, 418"/><Sql>select $[h:status] s, '$[h:status]' t</Sql><Text>$[h:status]</Text>`,
			want: `{"result":[{"s":418,"t":"$[h:status]"}],"result2":"$[h:status]"}`},
		scenario{steps: `<XRequest id="h" url="{{base}}/teapot"/><Fail when="$[h:status] ge 400" status="424" message="Got $[h:status]"/>`, status: 424, want: `"Got 418"`},
		scenario{steps: `<XRequest id="h" when="false" url="{{base}}"/><Text when="empty $[h:status]">none</Text>`, want: `{"result":"none"}`},
	)
}
