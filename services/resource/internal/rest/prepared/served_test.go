package prepared_test

import (
	"context"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

func notes(post string) harness.Files {
	return harness.Files{
		"note.xml": `<Resource v="1.0" auth="member">
			<Request method="GET"><Sql id="notes">select body from note order by id</Sql></Request>
			<Request method="POST">` + post + `</Request></Resource>`,
		"open.xml": `<Resource v="1.0"><Request method="GET"><Sql id="notes">select body from note</Sql></Request></Resource>`,
	}
}

const (
	noteTable  = `create table note (id serial, body text, author text);`
	insertNote = `<Sql id="added" type="query">insert into note (body) values ($body) returning id, author</Sql>`
	signNote   = `
		create function sign() returns trigger language plpgsql as $$
		begin new.author := portico.uid(); return new; exception when others then return new; end $$;
		create trigger sign before insert on note for each row execute function sign()`
)

// psql runs SQL in the backend's schema, behind Portico's back.
func psql(t *testing.T, s *stack.Stack, b *harness.Backend, sql string) {
	t.Helper()
	role := b.SQL(`select current_user`)
	conn, err := pgx.Connect(t.Context(), s.PostgresURL)
	harness.Must(t, err)
	defer func() { _ = conn.Close(context.Background()) }()
	_, err = conn.Exec(t.Context(), `grant `+role+` to current_user; set role `+role+`; set search_path = `+b.Name+`; `+sql)
	harness.Must(t, err)
}

func TestRowSecurityKnowsTheCaller(t *testing.T) {
	t.Parallel()
	s := stack.Shared(t)
	b := s.NewBackend(t)
	files := notes(insertNote)
	files["001.sql"] = noteTable + `
		alter table note alter author set default portico.uid(), enable row level security, force row level security;
		create policy own on note using (author = portico.uid() or portico.has_role('auditor'));
		select portico.uid();
		create function outside() returns boolean language sql return portico.uid() is null and not portico.has_role('member');
		update mtg_config set auth_query = replace(auth_query, '$pass', '$pass and outside()') where lower(auth_scheme) = 'basic'`
	b.AddUser("ann", "secret", "member")
	b.AddUser("bob", "secret", "member")
	b.AddUser("eve", "secret", "member", "AUDITOR")
	b.Deploy(files)
	ann, bob, eve := harness.Basic("ann", "secret"), harness.Bearer(b.Token("bob", "secret")), harness.Basic("eve", "secret")
	const path = "/v1.0/note"
	b.Check(t,
		harness.Case{Name: "a default", Method: "POST", Path: path, Auth: ann, Body: `{"body":"of ann"}`, Status: 200, Has: []string{`"id":1,"author":"1"`}},
		harness.Case{Name: "with a token", Method: "POST", Path: path, Auth: bob, Body: `{"body":"of bob","uid":"1","portico.caller":"31,"}`, Status: 200, Has: []string{`"author":"2"`}},
		harness.Case{Name: "own rows", Path: path, Auth: ann, Status: 200, Has: []string{"of ann"}, Lacks: []string{"of bob"}},
		harness.Case{Name: "a role", Path: path, Auth: eve, Status: 200, Has: []string{"of ann", "of bob"}},
		harness.Case{Name: "anonymous", Path: "/v1.0/open", Status: 200, Lacks: []string{"of "}},
		harness.Case{Name: "an open route ignores credentials", Path: "/v1.0/open", Auth: eve, Status: 200, Lacks: []string{"of "}},
	)
	b.Revoke("eve", "auditor")
	b.Check(t, harness.Case{Name: "a revoked role", Path: path, Auth: eve, Status: 200, Lacks: []string{"of "}})
	if got := b.SQL(`select outside(); reset all; select outside(); discard all; select outside()`); got != "t\nt\nt" {
		t.Errorf("portico sql has a caller: %q", got)
	}
	psql(t, s, b, `do $$ begin assert outside(); end $$`)
}

// The first row's id tells whether the insert took a second attempt.
func TestTheCallerIsFoundWhereverItHides(t *testing.T) {
	t.Parallel()
	s := stack.Shared(t)
	for name, c := range map[string]struct{ migration, psql, post, want string }{
		"nowhere":                {post: `<Sql id="sent">select current_setting('portico.caller') as value</Sql>`, want: `"value":""`},
		"in a resource":          {post: `<Sql id="added" type="query">insert into note (author) values (Portico . UID()) returning id, author</Sql>`, want: `"id":1,"author":"1"`},
		"in a function's text":   {migration: signNote, post: insertNote, want: `"id":1,"author":"1"`},
		"in a domain":            {migration: `create domain who text default portico.uid(); alter table note alter author type who`, post: insertNote, want: `"id":1,"author":"1"`},
		"added by psql":          {psql: signNote, post: insertNote, want: `"id":2,"author":"1"`},
		"psql, in a transaction": {psql: signNote, post: `<Transaction>` + insertNote + `</Transaction>`, want: `"id":2,"author":"1"`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := s.NewBackend(t)
			files := notes(c.post)
			files["001.sql"] = noteTable + c.migration
			b.Deploy(files)
			b.AddUser("ann", "secret", "member")
			ann := harness.Basic("ann", "secret")
			if c.psql != "" {
				b.Want("/v1.0/note", ann, 200)
				psql(t, s, b, c.psql)
			}
			b.Check(t, harness.Case{Name: "post", Method: "POST", Path: "/v1.0/note", Auth: ann, Body: `{"body":"x"}`, Status: 200, Has: []string{c.want}})
		})
	}
}
