package sqlscript_test

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/format/textfile"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/services/resource/internal/manage/sqlscript"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// database has the extension citext in public, and runs sql.
func database(t *testing.T, sql string) (*pgx.Conn, string) {
	t.Helper()
	url := testenv.Postgres(t)
	conn, err := pgx.Connect(t.Context(), url)
	must(t, err)
	_, err = conn.Exec(t.Context(), `create extension citext schema public;`+sql)
	must(t, err)
	return conn, url
}

const backend = `create schema "my-shop"; set search_path = "my-shop", public;`

func load(t *testing.T, conn *pgx.Conn, file []byte) error {
	t.Helper()
	text, err := textfile.DecodeSQL(file)
	if err != nil {
		return err
	}
	s, failure := sqlscript.Parse(text, "my-shop")
	if failure != nil {
		return failure
	}
	for _, statement := range s.Statements {
		if _, err := statement.Run(t.Context(), conn.PgConn(), new(int)); err != nil {
			return err
		}
	}
	return nil
}

const library = `
	create schema if not exists SOURCE; set search_path = SOURCE, public;
	create type mood as enum ('calm', 'public.book');
	create type span as range (subtype = float8);
	create table author (id serial primary key, name citext unique, mood mood default 'calm', spans span_multirange, note text);
	create table book (id int generated always as identity, author int references author, "Title" text) partition by range (id);
	create table "Book 1" partition of book default;
	create index by_title on book ("Title");
	comment on index by_title is 'public.book';
	create table name (n int);
	create function books() returns bigint language sql set search_path = '' as $$ select count(*) from SOURCE.book $$;
	create function authors() returns bigint language plpgsql set search_path = SOURCE as $$ begin return (select count(*) from author); end $$;
	create function twice(n int) returns int language sql begin atomic select 2 * n; end;
	create operator ## (rightarg = int, function = twice);
	create function shout() returns trigger language plpgsql as $$ begin new."Title" = new."Title" || '!'; return new; end $$;
	create view zoe as select id, ## id as doubled, 'author'::regclass as source from author where name = 'ZOÉ';
	insert into author (name, note) values ('Zoé', e'a\r\nb\n\\.\n-- +goose Down\nfrom stdin;\n\\i public.book'), ('Max', null);
	insert into book (author, "Title") values (1, 'public.author');
	create trigger shout before insert on book for each row execute function shout();
	create materialized view total as select books();
	grant select on book to public;
	alter table author enable row level security;
	create policy everyone on author using (true);
	analyze author, book;`

func TestPgDumpLoads(t *testing.T) {
	t.Parallel()
	for schema, runs := range map[string][]string{
		"public": {"", "--inserts --encoding=LATIN1", "--column-inserts --quote-all-identifiers --use-set-session-authorization",
			"--clean --if-exists", "--section=pre-data|--section=data|--section=post-data"},
		"app": {"", "--schema=app --no-owner --encoding=WIN1252"},
	} {
		_, source := database(t, strings.ReplaceAll(library, "SOURCE", schema))
		for _, run := range runs {
			t.Run(schema+" "+run, func(t *testing.T) {
				conn, _ := database(t, backend)
				for flags := range strings.SplitSeq(run, "|") {
					file, err := exec.Command("pg_dump", append(strings.Fields(flags), source)...).Output()
					must(t, err)
					must(t, load(t, conn, file))
				}
				must(t, load(t, conn, []byte(`insert into author (name) values ('Ann'); insert into book (author, "Title") values (3, 'new')`)))
				var got string
				must(t, conn.QueryRow(t.Context(), `select concat_ws('|', books(), authors(), (table total), (select zoe::text from zoe),
					(select string_agg(id || "Title", ',' order by id) from book), (select name || note from author where id = 1),
					(select count(*) from pg_class where relnamespace = 'public'::regnamespace), (select count(*) from "my-shop".name),
					current_setting('row_security'), current_setting('check_function_bodies'))`).Scan(&got))
				if want := "2|3|1|(1,2,author)|1public.author,2new!|Zoéa\r\nb\n\\.\n-- +goose Down\nfrom stdin;\n\\i public.book|0|0|on|on"; got != want {
					t.Errorf("got  %q\nwant %q", got, want)
				}
			})
		}
	}
}

func TestEncodingsAgreeWithPostgreSQL(t *testing.T) {
	t.Parallel()
	conn, _ := database(t, backend+`create table t (s text)`)
	for want, encodings := range map[string]string{
		"Grüße": "LATIN1 LATIN2 LATIN3 LATIN4 LATIN5 LATIN6 LATIN7 LATIN8 LATIN9 LATIN10 WIN1250 WIN1252 WIN1254 WIN1257 WIN1258",
		"Łódź":  "LATIN2 LATIN7 LATIN10 WIN1250 WIN1257", "5 €": "LATIN9 WIN1252", "ığş": "LATIN3 LATIN5 WIN1254",
		"Привет": "WIN1251 WIN866 KOI8R KOI8U ISO_8859_5", "Γειά": "ISO_8859_7 WIN1253", "שלום": "ISO_8859_8 WIN1255",
		"سلام": "ISO_8859_6 WIN1256", "ไทย": "WIN874", "表示ソフト": "SJIS EUC_JP", "한국어": "EUC_KR UHC", "中文功能": "GBK GB18030 EUC_CN BIG5",
	} {
		for encoding := range strings.FieldsSeq(encodings) {
			var file []byte
			var got string
			sql := fmt.Sprintf("SET client_encoding = '%s';\ndelete from t; insert into t values ('%s');", encoding, want)
			must(t, conn.QueryRow(t.Context(), `select convert_to($1, $2)`, sql, encoding).Scan(&file))
			must(t, load(t, conn, file))
			if must(t, conn.QueryRow(t.Context(), `table t`).Scan(&got)); got != want {
				t.Errorf("%s: got %q, want %q", encoding, got, want)
			}
		}
	}
}

func TestFailuresNameTheLineAndTheCure(t *testing.T) {
	t.Parallel()
	conn, _ := database(t, backend+`create table t (n int)`)
	for _, c := range [][2]string{
		{"\ncopy t from stdin;\n1\nx\n\\.", "line 4: invalid input syntax"},
		{"create\u00a0table u ()", "no-break space"},
		{"select from public.t", `without "public."`},
		{"create policy p on t to nobody using (true)", "remove the policy's TO clause"},
		{"select set_config('client_encoding', 'LATIN1', false); select 'é'", "changes client_encoding to LATIN1"},
	} {
		if err := load(t, conn, []byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q: got %v, want %q", c[0], err, c[1])
		}
	}
}
