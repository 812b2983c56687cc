package sqltext_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/portico-api/portico/internal/postgres/sqltext"
)

func TestLexReadsOneToken(t *testing.T) {
	for kind, texts := range map[sqltext.Kind][]string{
		sqltext.Comment:      {"-- it's $a", "/* a /* 'b */ c */", "/*/ */"},
		sqltext.Word:         {"a$b", "größe", "e", "_1"},
		sqltext.QuotedName:   {`"a""b;"`, `U&"d\0061t"`},
		sqltext.String:       {`'a''b'`, `'a\'`, `E'a\'b'`, `U&'\0061'`, "E'a' -- c\n '\\''", "x'1f'"},
		sqltext.DollarString: {"$$ ' $a $$", "$f$ $$ ; $f$"},
		sqltext.Number:       {"1", "1.5e-3", ".5"},
		sqltext.Variable:     {"$user", "$a[0].b", "$[my-step][10].name"},
		sqltext.Positional:   {"$12"},
		sqltext.Operator:     {"::", "->>", "<="},
	} {
		for _, text := range texts {
			tokens, err := sqltext.Lex(text + ",")
			if kind == sqltext.Comment {
				tokens, err = sqltext.Lex(text + "\n")
			}
			if err != nil || len(tokens) != 2 || tokens[0].Kind != kind || tokens[0].Text != text {
				t.Errorf("%s: got %+v, %v", text, tokens, err)
			}
		}
	}
}

func TestLexNamesTheLineOfWhatNeverEnds(t *testing.T) {
	for _, open := range []string{"'a", `"a`, "/* /* */", "$a$ $b$", `E'a\'`} {
		_, err := sqltext.Lex("select\n" + open + "\n")
		if syntax, ok := errors.AsType[*sqltext.SyntaxError](err); !ok || syntax.Line != 2 {
			t.Errorf("%s: got %v", open, err)
		}
	}
}

var wholeStatements = []string{
	"select ';', \"a;\" /* ; */ from t",
	"select 1 +-- ;\n 2",
	"do $$ begin perform 1; end $$",
	"create rule r as on insert to t do also (delete from a; delete from b)",
	"CREATE OR REPLACE FUNCTION f() RETURNS int BEGIN ATOMIC select case when true then 1 end; select 2 as end; END",
	"create procedure p() begin atomic end",
	"create function begin() returns int return 1",
	"begin", "end",
}

func TestSplitUndoesJoining(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOf(rapid.SampledFrom(wholeStatements)).Draw(t, "statements")
		var script string
		var lines []int
		for _, text := range want {
			lines = append(lines, 1+strings.Count(script, "\n"))
			script += text + rapid.SampledFrom([]string{";", " ;;\r\n", "; -- a;b\n", "/**/;\n\n"}).Draw(t, "gap")
		}
		got, err := sqltext.Split(script)
		if err != nil || len(got) != len(want) {
			t.Fatalf("got %d statements, %v", len(got), err)
		}
		for i, statement := range got {
			if statement.Text != want[i] || statement.Line != lines[i] {
				t.Fatalf("statement %d is %q at line %d", i, statement.Text, statement.Line)
			}
		}
	})
}

func only(t *testing.T, sql string) sqltext.Statement {
	t.Helper()
	statements, err := sqltext.Split(sql)
	if err != nil || len(statements) != 1 {
		t.Fatalf("%s: %d statements, %v", sql, len(statements), err)
	}
	return statements[0]
}

func TestControlsTransaction(t *testing.T) {
	for sql, want := range map[string]bool{
		"/* c */ COMMIT and chain": true, "start transaction": true, "release a": true, "prepare transaction 'a'": true,
		"prepare transaction as select 1": false, "select 'commit'": false, "(select 1)": false,
	} {
		if got := only(t, sql).ControlsTransaction(); got != want {
			t.Errorf("%s: got %v", sql, got)
		}
	}
}

func TestMentions(t *testing.T) {
	for sql, want := range map[string]bool{
		"select 1 from USR": true, `select 1 from s."usr"`: true,
		`select 'usr', $usr from "USR", usr_role -- usr`: false,
	} {
		if got := sqltext.Mentions(only(t, sql).Tokens, "usr"); got != want {
			t.Errorf("%s: got %v", sql, got)
		}
	}
}

func TestQuotedValuesAsText(t *testing.T) {
	for _, c := range []struct {
		sql, want string
		words     []string
	}{
		{`; insert into "u"("a", b) values("foo", "it's"), ("", 1)`, `insert into "u"("a", b) values('foo', 'it''s'), ('', 1)`, []string{"foo", "it's", ""}},
		{sql: `insert into t values(f("a"), "b" || 'c', array[1,"d",2]) on conflict ("e") do nothing`},
		{sql: `insert into t select "a" union values ("b")`},
		{sql: `insert into values("a") default values`},
		{sql: `values ("a")`},
	} {
		if c.want == "" {
			c.want = c.sql
		}
		if got, words := only(t, c.sql).QuotedValuesAsText(); got != c.want || !slices.Equal(words, c.words) {
			t.Errorf("%s: got %s, %q", c.sql, got, words)
		}
	}
}

func FuzzSplit(f *testing.F) {
	for _, sql := range append(wholeStatements, `insert into t values("a", $[b][0].c, U&"d")`) {
		f.Add(sql)
	}
	f.Fuzz(func(t *testing.T, script string) {
		tokens, err := sqltext.Lex(script)
		if err != nil {
			return
		}
		var joined strings.Builder
		for _, token := range tokens {
			joined.WriteString(token.Text)
		}
		if joined.String() != script {
			t.Fatalf("the tokens add up to %q", joined.String())
		}
		statements, _ := sqltext.Split(script)
		for _, statement := range statements {
			if again := only(t, statement.Text); again.Text != statement.Text {
				t.Fatalf("%q splits into %q", statement.Text, again.Text)
			}
			rewritten, _ := statement.QuotedValuesAsText()
			only(t, rewritten)
		}
	})
}
