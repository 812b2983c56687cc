package dialect_test

import (
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/dialect/value"
)

func statementOf(t *testing.T, sql string) *dialect.Statement {
	t.Helper()
	return compile(t, "a.xml", inRequest("<Sql><![CDATA["+sql+"]]></Sql>")).Requests[0].Steps[0].SQL.Statement
}

func TestSQLIsRewritten(t *testing.T) {
	for sql, want := range map[string]string{
		"select $a, $a.b[0]::int":                                   "select $1 , $2 ::int",
		"select 1 where a like'%$q%'and true":                       "select 1 where a like $1 and true",
		"select now() - interval '$n days'":                         "select now() - $1 ::interval",
		"select 1 from t where a gt 1 and b LE $c or f(d) ne -1":    "select 1 from t where a > 1 and b <= $1 or f(d) <> -1",
		"select 1 from t le join u ge on le.lt lt ge.eq":            "select 1 from t le join u ge on le.lt < ge.eq",
		"select lt lt lt, value eq any($a), x::int ge (1)":          "select lt < lt, value = any( $1 ), x::int >= (1)",
		"update t set a = b gt 1 where case when c then 1 end eq 1": "update t set a = b > 1 where case when c then 1 end = 1",
	} {
		if got := strings.Join(strings.Fields(statementOf(t, sql).Separate.SQL), " "); got != want {
			t.Errorf("%s: got %s", sql, got)
		}
	}
}

func TestSQLIsLeftAlone(t *testing.T) {
	for _, sql := range []string{
		`select 'a lt b', "$a", $$ $a eq 1 $$, a$b /* $a */, '$5', '$.a', '$[0].a', E'\$a' from t`,
		"select a lt, b as gt, count(*) ge from t le where le - 1 > ne order by lt desc",
		"select le - 1 from unnest(a) ge(v), t lt left join u eq using (id)",
		"with le (a) as (select 1) insert into ne (eq) select a gt from le",
	} {
		if got := statementOf(t, sql).Separate; got.SQL != sql || got.Slots != nil {
			t.Errorf("%s: got %+v", sql, got)
		}
	}
}

func TestParamCheck(t *testing.T) {
	for attributes, c := range map[string]struct{ pass, fail []string }{
		`type="number" min="0.1" max="9007199254740992"`: {[]string{"0.1", "1e3", ""}, []string{"0.09", "9007199254740993", "1,5", "NaN"}},
		`required="true" minlength="2" maxlength="3"`:    {[]string{"ééé"}, []string{"", "é", "abcd"}},
		`pattern="a|b+"`:               {[]string{"a", "bb"}, []string{"ab", "a\n"}},
		`pattern="a*b{0,999}"`:         {[]string{strings.Repeat("a", 4000)}, []string{strings.Repeat("a", 6000)}},
		`type="date" min="2020-01-01"`: {[]string{"2024-02-29"}, []string{"2023-02-29", "2019-12-31", "01/02/2024"}},
		`type="datetime"`:              {[]string{"2024-01-02T03:04:05.678+02:00", "2024-01-02 03:04:05", "2024-01-02T03:04"}, []string{"2024-01-02", "now"}},
		`type="time" max="17:00"`:      {[]string{"09:30", "17:00:00"}, []string{"17:00:01", "25:00"}},
		`type="email"`:                 {[]string{"a+b@example.com"}, []string{"a", "A <a@example.com>"}},
		`type="url"`:                   {[]string{"https://example.com/?a=b"}, []string{"example.com", "javascript://a/b"}},
	} {
		param := compile(t, "a.xml", inRequest(`<Param name="a" `+attributes+`/>`)).Requests[0].Params[0]
		for i, text := range append(c.pass, c.fail...) {
			if _, err := param.Check(value.Value{Kind: value.Untyped, Text: text}); (err == nil) != (i < len(c.pass)) {
				t.Errorf("%s, %q: got %v", attributes, text, err)
			}
		}
	}
}
