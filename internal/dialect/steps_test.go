package dialect_test

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/value"
)

const tracker = `<Resource v="1" auth="member">
  <Constraint name="task_title_key" code="taken" message="Taken"/>
  <Before><Fail when="$?archived" status="403"/></Before>
  <Request method="GET"><Sql limit="limit" sort="sort" sortable="title,due" total="total">select * from task order by id</Sql></Request>
  <Request method="GET" item="true"><Sql id="f" single="true">select * from task</Sql><File data="$[f].photo" name="$[f].title"/></Request>
  <Request method="POST">
    <Param name="photo" type="file" message="A picture"/>
    <XRequest id="h" url="{{hook}}" expect="2xx,404"/>
    <Fail when="$[h:status] eq 404" status="422" code="unknown" message="Not $photo.name"/>
    <Sql>insert into task values ($*, $photo)</Sql>
  </Request>
</Resource>`

func TestThePlanDescribesItsEndpoints(t *testing.T) {
	r, problems := dialect.Compile("task.xml", []byte(tracker))
	if problems != nil {
		t.Fatal(problems)
	}
	list, item, post := r.Requests[0], r.Requests[1], r.Requests[2]
	if want := []dialect.Failure{{Status: 403}, {Status: 409}, {Status: 409, Code: "taken"}, {Status: 422, Code: "unknown"}, {Status: 502}}; !slices.Equal(post.Failures(), want) {
		t.Errorf("POST fails with %v", post.Failures())
	}
	if want := []dialect.Failure{{Status: 403}, {Status: 404}}; !slices.Equal(item.Failures(), want) {
		t.Errorf("GET fails with %v", item.Failures())
	}
	if _, always := item.SendsFile(); !always || !post.TakesFile("photo") || !post.WholeBody || list.WholeBody {
		t.Errorf("got %+v and %+v", item, post)
	}
	if !maps.Equal(r.Properties, map[string]int{"hook": 8}) {
		t.Errorf("the properties are %v", r.Properties)
	}
}

func TestMisusedStepsAreRefused(t *testing.T) {
	checkProblems(t, false, []problemCase{
		{inRequest(`<Fail status="200"/>`), 3, "400 to 599"},
		{inRequest(`<Fail status="600"/>`), 3, "400 to 599"},
		{inRequest(`<Fail code="too many"/>`), 3, "cannot name an error"},
		{inRequest(`<Fail code="` + strings.Repeat("a", 65) + `"/>`), 3, "cannot name an error"},
		{inRequest(`<Fail message="` + strings.Repeat("a", 1001) + `"/>`), 3, "longer than 1000"},
		{inRequest(`<Constraint message="a"/>`), 3, "needs the name"},
		{inRequest(`<Constraint name="a"/><Constraint name="a"/>`), 3, "already declared"},
		{inRequest(`<Before/>`), 3, "move it into <Resource>"},
		{"<Resource v='1'><Before/>\n<Before/></Resource>", 2, "merge them"},
		{"<Resource v='1'><Before><Text id='a'/></Before><Request method='GET'>\n<Text id='a'/></Request></Resource>", 2, "has the id"},
		{inRequest(`<Update single="true">delete from a</Update>`), 3, "single needs a row"},
		{inRequest(`<Sql sort="s">select 1</Sql>`), 3, "sorting needs"},
		{inRequest(`<Sql sortable="a">select 1</Sql>`), 3, "sorting needs"},
		{inRequest(`<Sql sort="s" sortable='a"b'>select 1</Sql>`), 3, "not the name of a column"},
		{inRequest(`<Sql sort="s" sortable="a">delete from a returning *</Sql>`), 3, "apply to a SELECT"},
		{inRequest(`<Sql total="true">select 1</Sql>`), 3, "key of the count"},
		{inRequest(`<Sql id="a" total="a">select 1</Sql>`), 3, "has the id"},
		{inRequest(`<Sql total="n">with d as (delete from a returning *) select * from d</Sql>`), 3, "must not write"},
		{inRequest(`<XRequest url="http://a" expect="ok"/>`), 3, "list of statuses"},
		{inRequest(`<XRequest url="http://a" expect=""/>`), 3, "list of statuses"},
		{inRequest(`<Text id="a"/><Fail when="$[a:status] eq 1"/>`), 3, "needs an <XRequest>"},
		{inRequest(`<File data="$photo"/>`), 3, "needs data"},
		{inRequest(`<Sql id="f">select 1</Sql><File data="$[f]"/>`), 3, "needs data"},
		{inRequest(`<XRequest id="f" url="http://a"/><File data="$[f]"/>`), 3, "needs data"},
		{inRequest(`<Param name="f" type="file" pattern="a"/>`), 3, "no pattern"},
		{inRequest(`<Sql>insert into usr_role select * from jsonb_populate_record(null::usr_role, $*)</Sql>`), 3, "$* may decide the role"},
	})
}

func TestSurprisesAreWarnedOf(t *testing.T) {
	const insert = `<Sql>insert into a values ($n)</Sql>`
	guarded := func(auth string) string {
		return `<Resource v="1" auth="` + auth + `"><Request method="GET"/></Resource>`
	}
	checkProblems(t, true, []problemCase{
		{inRequest(`<Sql when="$n gt 3" status="422">select 1</Sql>` + insert), 3, `write <Fail when="…" status="422"`},
		{inRequest(insert + `<Transaction when="$n gt 3"><Sql status="422">select 1</Sql></Transaction>`), 3, "does not stop"},
		{inRequest(`<Sql when="$n gt 3" status="403">select 1</Sql><Sql>select * from secret</Sql>`), 3, "does not stop"},
		{inRequest(`<Sql when="$n gt 3" status="403">select 1</Sql><XRequest method="POST" url="http://a"/>`), 3, "does not stop"},
		{inRequest(`<Sql onblank="Bad" status="422">select 1 where $n gt 3</Sql>`), 3, "404 when it finds none"},
		{inRequest(`<Sql onerror="This title exists">insert into a values (1)</Sql>`), 3, `<Constraint name="…" message="This title exists"/>`},
		{inRequest(insert + `<Fail when="$n gt 3"/>`), 3, "does not undo"},
		{inRequest(`<Fail/>` + insert), 3, "never runs"},
		{inRequest("<Sql>select 1,\n'{{key}}'</Sql>"), 4, "only an <XRequest> fills in"},
		{inRequest(`<Text>{{key}}</Text>`), 3, "only an <XRequest> fills in"},
		{inRequest(`<Header name="A" value="{{ key }}"/>`), 3, "only an <XRequest> fills in"},
		{inRequest(`<Fail when="$key ne '{{key}}'"/>`), 3, "only an <XRequest> fills in"},
		{inRequest(`<Param name="a" value="{{key}}"/>`), 3, "only an <XRequest> fills in"},
		{inRequest(`<Param name="a" message="Not $a"/>`), 3, "only a <Fail> takes variables"},
		{inRequest(`<Sql>select * from a order by $sort</Sql>`), 3, `sort="sort" sortable=`},
		{inRequest(`<Sql>select * from a order by lower(b), '$sort' desc limit 1</Sql>`), 3, "sorts nothing"},
		{inRequest(`<Sql>select rank() over (order by $sort::text) from a</Sql>`), 3, "sorts nothing"},
		{inRequest(`<Sql>select count(*) from a group by $by</Sql>`), 3, "one group"},
		{inRequest(`<Sql>select * from a where id in ($ids)</Sql>`), 3, "= any($ids)"},
		{guarded("*"), 1, "no wildcard"},
		{guarded("a,team_*"), 1, "no wildcard"},
		{guarded("a|b"), 1, "with commas"},
		{guarded("!banned"), 1, "negation"},
		{guarded("$uid"), 1, "no variables"},
	})
	for _, steps := range []string{
		`<Sql when="$n gt 3" status="422">select 1</Sql><Sql when="$n le 3">insert into a values ($n)</Sql>`,
		`<Sql when="$n gt 3" status="202">select 1</Sql>` + insert,
		`<Sql onblank="None" status="201">insert into a select 1 where $n gt 3</Sql>`,
		`<Sql onerror="Later">select * from a for update</Sql>`,
		`<Transaction>` + insert + `<Fail when="$n gt 3"/></Transaction>`,
		`<Sql id="u">delete from a</Sql><Fail when="$[u].updated eq 0"/>`,
		`<Sql>select '{{1}}', '{{a}}'::text[], coalesce(b, $c), $d from a where b in ($b, $c) order by $b = b, coalesce(b, $c), case when $s then b end</Sql>`,
	} {
		if _, problems := dialect.Compile("a.xml", []byte(inRequest(steps))); problems != nil {
			t.Errorf("%s: %v", steps, problems)
		}
	}
}

// FuzzSort checks that a caller adds nothing to the SQL except sortable columns.
func FuzzSort(f *testing.F) {
	resource, _ := dialect.Compile("task.xml", []byte(tracker))
	sort := resource.Requests[0].Steps[1].SQL.Sort
	allowed := regexp.MustCompile(`^select \* from task order by( "(title|due)"( desc)?,){1,2} id limit \$1 $`)
	for _, seed := range []string{"-due,title", " due,,+title", `due"--`, "--due", "due,due"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if order, err := sort.Order(value.Value{Kind: value.Untyped, Text: text}); err == nil && order != "" {
			if sql := sort.Statement(order).Separate.SQL; !allowed.MatchString(sql) {
				t.Fatal(sql)
			}
		}
	})
}
