package engine_test

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

const valueTypes = `
create type mood as enum ('glad', 'sad'); create domain day as date; create domain days as day[];
create domain positive as int check (value > 0);
create type visit as (who text, gone int, at timestamp, paid money, tags text[], doc jsonb, ok boolean);
alter type visit drop attribute gone;
create type trip as (name varchar(3), stops visit[], span daterange);
create table item(id int, born date, at timestamp, flags bit(4), few varbit(3), codes varchar(3)[], prices numeric(4,2)[], note text unique, rank positive);`

// reading is a value that is sent for a type. It reads as want does in PostgreSQL's
// text form, or, after an exclamation mark, is refused with those words.
type reading struct{ sent, want string }

const misfit = "!does not fit"

func (b *backend) wantReading(r *http.Request, c reading) {
	b.t.Helper()
	w := b.send(r)
	got := w.Body.String()
	if words, refused := strings.CutPrefix(c.want, "!"); refused {
		if w.Code != http.StatusBadRequest || !strings.Contains(got, words) || !strings.Contains(got, "The ") {
			b.t.Errorf("%.200s: got %d %s (%v), want 400 with %q", c.sent, w.Code, got, b.lastError, words)
		}
		return
	}
	var response struct{ Result []struct{ V *string } }
	if json.Unmarshal(w.Body.Bytes(), &response) == nil && len(response.Result) == 1 {
		if got = "NULL"; response.Result[0].V != nil {
			got = *response.Result[0].V
		}
	}
	if got != c.want {
		b.t.Errorf("%.200s: got %s (%v), want %s", c.sent, got, b.lastError, c.want)
	}
}

func (b *backend) serveCast(sqlType string) { b.serve(`<Sql>select $v::` + sqlType + `::text v</Sql>`) }

var scalarReadings = map[string][]reading{
	"timestamptz": {
		{"Tue Mar 04 2031 10:00:00 GMT+0100", "2031-03-04 09:00:00+00"},
		{"Tue Mar 04 2031 10:00:00 GMT-0530 (Some Standard Time)", "2031-03-04 15:30:00+00"},
		{"2031-03-04 10:00 UTC+1", "2031-03-04 09:00:00+00"},
		{"Tue, 04 Mar 2031 10:00:00 GMT", "2031-03-04 10:00:00+00"},
		{"Tue Mar  4 10:00:00 CET 2031", "2031-03-04 09:00:00+00"},
		{"March 4, 2031 at 12:30\u202fAM", "2031-03-04 00:30:00+00"},
		{"2031-03-04 10:00:00.5 +0100 CET", "2031-03-04 09:00:00.5+00"},
		{"2031-03-04T10:00+01:00[Europe/Berlin]", "2031-03-04 09:00:00+00"},
		{"2031-07-04 10:00 Europe/Berlin", "2031-07-04 08:00:00+00"},
		{"20310304T100000Z", "2031-03-04 10:00:00+00"},
		{"2031-03-04T10:00", "2031-03-04 10:00:00+00"},
		{"2031-03-04T10:00:00Z", "2031-03-04 10:00:00+00"},
		{"2031-03-04T23:59:59.9999999Z", "2031-03-04 23:59:59.999999+00"},
		{"2031-03-04 24:00", "2031-03-05 00:00:00+00"},
		{"0044-03-15 10:00:00+00 BC", "0044-03-15 10:00:00+00 BC"},
		{"-Infinity", "-infinity"},
		{"2031-03-30 02:30 Europe/Berlin", "!skips or repeats"},
		{"2031-10-26 02:30 Europe/Berlin", "!skips or repeats"},
		{"2031-03-04 10:00 IST", "!several meanings"},
		{"2031-03-04T10:00:00 01:00", "!%2B"},
		{"Tue Mar 04 2031 10:00:00 GMT 0100", "!%2B"},
		{"Mon Mar 04 2031", "!weekday"},
		{"2031-03-04 10:30.5", misfit},
		{"1930384800", misfit},
		{"3/4/2031, 10:00:00 AM", "!start with the year"},
	},
	"timestamp": {
		{"2031-03-04T10:00:00+05:00", "2031-03-04 05:00:00"},
		{"2031-03-04T10:00:00.000Z", "2031-03-04 10:00:00"},
		{"2031-03-04", "2031-03-04 00:00:00"},
		{"tomorrow", "!depends on the time zone"},
	},
	"day": {
		{"2031/3/4", "2031-03-04"}, {"20310304", "2031-03-04"}, {"04-MAR-2031", "2031-03-04"}, {"2031-063", "2031-03-04"},
		{"2031-03-04T00:00:00+05:00", "2031-03-04"}, {"2031-03-03T23:00:00.000Z", "!time of day"},
		{"03/04/2031", "!start with the year"}, {"4. 3. 2031", "!start with the year"}, {"31-03-04", "!start with the year"},
		{"310304", misfit}, {"4 Mar 31", misfit}, {"2031-02-29", "!no day"}, {"2031-13-01", "!no day"}, {"today", "!time zone"},
	},
	"time": {
		{"10:00", "10:00:00"}, {"1:05 PM", "13:05:00"}, {"10:00:00Z", "10:00:00"}, {"24:00:00", "24:00:00"},
		{"10:00+05:00", "!time zone"}, {"2031-03-04 10:00", "!has a date"}, {"10:30.5", misfit},
	},
	"timetz": {{"10:00 GMT+0530", "10:00:00+05:30"}, {"10:00-03", "10:00:00-03"}, {"10:00 Europe/Berlin", "!time zone"}},
	"interval": {
		{"P1DT2H", "P1DT2H"}, {"1 day, 2 hours ago", "P-1DT-2H"}, {"1h30m", "PT1H30M"}, {"1.5 years", "P1Y6M"}, {"01:30:00", "PT1H30M"},
		{"1.02:03:04", "P1DT2H3M4S"}, {"-1.02:03:04", "P-1DT-2H-3M-4S"}, {"-1 day, 23:00:00", "P-1DT23H"}, {"1 02:03:04", "P1DT2H3M4S"},
		{"-1 days +02:00:00", "P-1DT2H"}, {"0", "PT0S"},
		{"90", misfit}, {"1,5 hours", misfit}, {"1h30", misfit}, {"1-2 days", misfit}, {"1:30.5", misfit}, {"1.05 years", misfit},
		{"P1.05Y", misfit}, {"-1h30m", "!minus"}, {"6M", "!months or minutes"}, {"1 fortnight", misfit},
	},
	"money": {
		{"12.5", "$12.50"}, {"-$1,234.56", "-$1,234.56"}, {"($5)", "-$5.00"}, {"$1,234", "$1,234.00"}, {"12.5000", "$12.50"},
		{"1,50", misfit}, {"1,234", misfit}, {"1.234", misfit}, {"1.234,56", misfit}, {"$", misfit}, {"1.2345", "!2 decimal places"}, {"5 €", misfit},
	},
	"int":      {{"12", "12"}, {"1,000", "!without separators"}, {"1.000", misfit}, {"99999999999", misfit}},
	"numeric":  {{"1.50", "1.50"}, {"1,5", "!with a point"}},
	"oid":      {{"12", "12"}, {"-1", misfit}},
	"boolean":  {{"on", "true"}, {"False", "false"}, {"2", "!true or false"}},
	"bit(4)":   {{"1010", "1010"}, {"xA", "1010"}, {"10", "!4 bits"}, {"10101", "!4 bits"}},
	"name":     {{"a", "a"}, {strings.Repeat("a", 64), "!63 bytes"}},
	`"char"`:   {{"a", "a"}, {"abc", "!one ASCII"}},
	"cidr":     {{"10.1/16", "10.1.0.0/16"}, {"::1", "::1/128"}, {"192.168.1", misfit}, {"010.0.0.0/8", misfit}},
	"mood":     {{"sad", "sad"}, {"mad", misfit}},
	"box":      {{"(1,1),(0,0)", "(1,1),(0,0)"}},
	"tsrange":  {{"[2031-03-04T10:00+05:00,)", `["2031-03-04 05:00:00",)`}, {"empty", "empty"}, {"[03/04/2031,)", "!start with the year"}, {"[2031-03-04", misfit}},
	"tsvector": {{"a b", "'a' 'b'"}},
	"datemultirange": {
		{"{[2031-03-04, 2031-03-05], empty}", "{[2031-03-04,2031-03-06)}"}, {"{}", "{}"}, {"{[03/04/2031,)}", "!start with the year"},
	},
}

// TestValuesAreReadOrRefused sends each value alone, and in each kind of container.
func TestValuesAreReadOrRefused(t *testing.T) {
	b := newBackend(t, valueTypes)
	quote := func(text string) string {
		quoted, _ := json.Marshal(text)
		return string(quoted)
	}
	for sqlType, readings := range scalarReadings {
		b.exec(`drop type if exists wrapper; create type wrapper as (a ` + sqlType + `)`)
		for expression, wraps := range map[string][]func(string) string{
			"$v::" + sqlType: {quote},
			"($v::" + sqlType + "[])[1]": {
				func(text string) string { return "[" + quote(text) + "]" },
				func(text string) string { return quote(`{"` + text + `"}`) },
			},
			"($v::wrapper).a": {
				func(text string) string { return `{"a":` + quote(text) + "}" },
				func(text string) string { return quote(`("` + text + `")`) },
			},
		} {
			b.serve(`<Sql>select ` + expression + `::text v</Sql>`)
			for _, c := range readings {
				if c.want == "!4 bits" && strings.Contains(expression, "wrapper") {
					c.want = misfit
				}
				for _, wrap := range wraps {
					b.wantReading(scenario{json: `{"v":` + wrap(c.sent) + "}"}.request(), reading{expression + " " + wrap(c.sent), c.want})
				}
			}
		}
	}
}

func TestJSONFitsContainers(t *testing.T) {
	b := newBackend(t, valueTypes)
	for sqlType, readings := range map[string][]reading{
		"int[]": {
			{`[2.0,1e2,null]`, "{2,100,NULL}"}, {`[[1],[2]]`, "{{1},{2}}"}, {`[]`, "{}"}, {`"[0:1]={ 1 , NULL }"`, "[0:1]={1,NULL}"},
			{`[2.5]`, misfit}, {`[[1],2]`, "!different depths"}, {`[[1],[2,3]]`, misfit}, {`[[[[[[[1]]]]]]]`, "!6 dimensions"}, {`1`, misfit}, {`{"a":1}`, misfit},
		},
		"days":           {{`["2031-03-04","03/04/2031"]`, "!parameter v[1] must start with the year"}},
		"days[]":         {{`[["2031-03-04"],[]]`, `{"{2031-03-04}","{}"}`}},
		"box[]":          {{`["(1,1),(0,0)","(2,2),(0,0)"]`, "{(1,1),(0,0);(2,2),(0,0)}"}},
		"jsonb[]":        {{`["a",[1],{"b":2}]`, `{"\"a\"",[1],"{\"b\": 2}"}`}},
		"money":          {{`1.5e1`, "$15.00"}, {`1.005`, "!decimal places"}, {`""`, misfit}},
		"int":            {{`""`, misfit}, {`true`, misfit}, {`[1]`, misfit}},
		"int4range":      {{`[1,5]`, "[1,6)"}, {`"[5,1)"`, "!lower bound first"}},
		"int4multirange": {{`["[1,3)","[5,6)"]`, "{[1,3),[5,6)}"}},
		"visit": {
			{`{"at":"2031-03-04T10:00+05:00","who":"a \"b\", \\","tags":["x y"],"doc":"s","ok":true}`, `("a ""b"", \\","2031-03-04 05:00:00",,"{""x y""}","""s""",t)`},
			{`{"who":""}`, `("",,,,,)`}, {`"(a,,,,\"{\"\"a\"\":1}\",)"`, `(a,,,,"{""a"": 1}",)`},
			{`{"Who":"a"}`, "!v.Who is no attribute"}, {`"(a)"`, misfit}, {`[1]`, misfit},
		},
		"trip": {{`{"stops":[{},{"paid":"1,50"}]}`, "!v.stops[1].paid has"}, {`{"name":"long"}`, misfit}},
		"item": {{`{"id":1,"rank":2}`, "(1,,,,,,,,2)"}, {`{"rank":0}`, misfit}},
	} {
		b.serveCast(sqlType)
		for _, c := range readings {
			b.wantReading(scenario{json: `{"v":` + c.sent + "}"}.request(), reading{sqlType + " " + c.sent, c.want})
		}
	}
}

func TestValuesOutOfJSON(t *testing.T) {
	b := newBackend(t, valueTypes)
	const named, yearFirst = "!parameter v has", "must start with the year"
	for sql, readings := range map[string][]reading{
		`select born::text v from jsonb_to_record($v) as x(n int, born date, at timestamp(3) without time zone, s varchar(3), p numeric(4,2), a int[], b bit(4), r positive)`: {
			{`{"born":"2031-03-04","at":"2031-03-04T10:00:00Z","other":"03/04/2031"}`, "2031-03-04"},
			{`{"born":"03/04/2031"}`, "!v.born " + yearFirst}, {`{"at":"2031-03-04T10:00+05:00"}`, "!v.at has an offset"},
			{`{"n":"x"}`, named}, {`{"n":1.5}`, named}, {`{"n":1e20}`, named}, {`{"n":1e-1}`, named}, {`{"n":true}`, named}, {`{"n":{"a":1}}`, named}, {`{"s":"long"}`, named},
			{`{"p":100}`, named}, {`{"a":1}`, "!v.a has"}, {`{"b":"1"}`, named}, {`{"b":"2222"}`, named}, {`{"r":0}`, named}, {`[1]`, named}, {`1`, named},
		},
		`select "At"::text v from json_to_recordset($v::json->'rows') x("At" timestamptz)`: {
			{`{"rows":[{"At":"2031-03-04T10:00+05:00"}]}`, "2031-03-04 05:00:00+00"},
			{`{"rows":[{},{"At":"Tue Mar 04 2031 10:00:00 GMT+0100"}]}`, "!v.rows[1].At has"}, {`{"rows":{}}`, named}, {`{"rows":[1]}`, named},
		},
		`select id::text v from jsonb_populate_recordset(null::public.item, $v)`: {{`[{"id":1,"extra":2}]`, "1"}, {`[{"born":"03/04/2031"}]`, "!v[0].born " + yearFirst}},
		`select ($v::jsonb->'a'->>'d')::date::text v`:                            {{`{"a":{"d":"03/04/2031"}}`, "!v.a.d " + yearFirst}, {`{}`, "NULL"}},
		`select cast(($v::text::jsonb)->>'m' as money)::text v`:                  {{`{"m":"1,50"}`, "!v.m has"}, {`"{oops"`, named}},
		`select (e->>'d')::day::text v from jsonb_array_elements($v) e`:          {{`[{"d":"03/04/2031"}]`, "!v[0].d " + yearFirst}, {`{}`, named}},
		`select t.d::date::text v from jsonb_array_elements_text($v) as t(d)`:    {{`["03/04/2031"]`, "!v[0] " + yearFirst}},
		`select case when false then ($v::jsonb->>'d')::date::text end v`:        {{`{"d":"soon"}`, "NULL"}},
		`select ($v::jsonb->'n')::int::text v`:                                   {{`{"n":"1"}`, named}, {`{"n":1e20}`, named}},
		`select (value#>>'{}')::uuid::text v from jsonb_each($v)`:                {{`{"a":"x"}`, named}, {`{"a":[1,2]}`, named}, {`[]`, named}},
	} {
		b.serve(`<Sql><![CDATA[` + sql + `]]></Sql>`)
		for _, c := range readings {
			b.wantReading(scenario{json: `{"v":` + c.sent + "}"}.request(), reading{sql + " " + c.sent, c.want})
		}
	}
}

func TestMisfitsAreNamed(t *testing.T) {
	var incompressible strings.Builder
	for i := uint32(1); incompressible.Len() < 9000; i = i*1664525 + 1013904223 {
		incompressible.WriteRune(rune('0' + i>>27))
	}
	newBackend(t, valueTypes).run(
		scenario{steps: `<Sql>insert into item(id, flags, few, codes, prices, note) values ($id, $flags, $few, $codes, $prices, $note)</Sql>`,
			target: "?id=1&flags=10&few=1", status: 400, want: "parameter flags has a value that does not fit its type or size: send 4 bits"},
		scenario{target: "?flags=1010&few=xF", status: 400, want: "parameter few has"},
		scenario{json: `{"codes":["a","long"],"note":"longer"}`, status: 400, want: "parameter codes has"},
		scenario{json: `{"prices":[1,100],"id":100}`, status: 400, want: "parameter prices has"},
		scenario{target: "?id=1&note=" + url.QueryEscape(incompressible.String()), status: 400, want: "parameter note has"},
		scenario{steps: `<Sql>select decode($a, 'base64')</Sql>`, target: "?a=*", status: 400, want: "parameter a has"},
		scenario{steps: `<Sql>select to_date($a, 'DD.MM.YYYY')</Sql>`, target: "?a=1.x.2031", status: 400, want: "parameter a has"},
		scenario{steps: `<Sql>select make_date(2031, $a, 1)</Sql>`, target: "?a=13", status: 400, want: "parameter a has"},
		scenario{steps: `<Sql>select daterange($a, $b)</Sql>`, target: "?a=2031-03-04&b=2030-03-04", status: 400, want: "parameter a or b has"},
		scenario{steps: `<Sql>select interval '$a hours'</Sql>`, target: "?a=1,5", status: 400, want: "parameter a has"},
		scenario{steps: `<Param name="a" type="datetime"/><Text>$a</Text>`, target: "?a=2031-03-04T10:00:00+01:00", status: 400, want: "%2B"},
		scenario{steps: `<Sql>select $a::jsonb, (select x::int from (values ('stored')) t(x))</Sql>`, json: `{"a":{"b":1}}`, status: 400, want: "A value is not valid"},
	)
}

func TestAuthorsValuesMeanWhatTheyDoInSQL(t *testing.T) {
	newBackend(t, "").run(
		scenario{steps: `<Param name="d" value="today"/><Sql>select $d::date = current_date ok</Sql>`, want: `{"result":[{"ok":true}]}`},
		scenario{steps: `<Sql>select $at::timestamptz = now() ok</Sql>`, target: "?at=now", want: `{"result":[{"ok":true}]}`},
		scenario{steps: `<Sql id="s" output="false">select timestamp '2031-03-04 10:00' t</Sql><Sql>select $[s][0].t::date d</Sql>`, want: `{"result":[{"d":"2031-03-04"}]}`},
		scenario{steps: `<Sql id="s" output="false">select '03/04/2031' t</Sql><Sql>select $[s][0].t::date d</Sql>`, status: 500},
	)
}

func TestARefusalFollowsTheSchema(t *testing.T) {
	b := newBackend(t, "create table event(at date)")
	b.run(scenario{steps: `<Sql>insert into event values ($at) returning at::text</Sql>`, target: "?at=2031-03-04T10:00", status: 400, want: "time of day"})
	b.exec("alter table event alter at type timestamp")
	b.run(scenario{target: "?at=2031-03-04T10:00", want: `{"result":[{"at":"2031-03-04 10:00:00"}]}`})
}
