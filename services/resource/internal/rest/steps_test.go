package rest_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

func TestMain(m *testing.M) { stack.Main(m) }

var notes = harness.Files{
	"001.sql": `
		create table note(id int primary key, owner text not null default portico.uid(), title text constraint note_title_key unique, due date);
		alter table note enable row level security, force row level security;
		create policy own on note using (owner = portico.uid());`,
	"note.xml": `<Resource v="1" auth="member">
		<Constraint name="note_title_key" code="title_taken" message="Choose another title"/>
		<Before><Fail when="$locked" status="423" message="Locked"/></Before>
		<Request method="GET"><Sql id="notes" sort="sort" sortable="title" limit="limit" total="total">select title from note order by id</Sql></Request>
		<Request method="POST" status="201">
			<Param name="id" type="number" required="true" message="Give an id"/>
			<Transaction>
				<Sql>insert into note(id, owner, title, due) values ($id, coalesce($owner, $uid), $title, $due)</Sql>
				<Fail when="$id gt 9" status="422" code="too_many" message="At most 9, not $id"/>
			</Transaction>
		</Request>
		<Request method="PATCH" item="true">
			<Sql id="note" single="true">update note set due = case when $?due then $due else due end where id = $id returning due</Sql>
		</Request>
	</Resource>`,
}

func TestStepsUnderRowSecurity(t *testing.T) {
	t.Parallel()
	b := stack.Shared(t).NewBackend(t)
	b.Deploy(notes)
	b.AddUser("foo", "bar", "member")
	cases := []harness.Case{
		{Name: "add", Body: `{"id":1,"title":"a","due":"2031-01-01"}`, Status: 201},
		{Name: "add another", Body: `{"id":2,"title":"b"}`, Status: 201},
		{Name: "a bad parameter", Body: `{}`, Status: 400, Code: "invalid", Has: []string{`"fields":[{"name":"id","message":"Give an id"}]`}},
		{Name: "a constraint", Body: `{"id":3,"title":"a"}`, Status: 409, Code: "title_taken", Has: []string{`{"name":"title","message":"Choose another title"}`}},
		{Name: "a policy", Body: `{"id":3,"owner":"other"}`, Status: 403, Code: "forbidden", Lacks: []string{"note", "policy"}},
		{Name: "a Fail", Body: `{"id":10}`, Status: 422, Code: "too_many", Has: []string{"At most 9, not 10"}, Lacks: []string{"errorId"}},
		{Name: "the Before", Path: "?locked=true", Status: 423, Code: "refused"},
		{Name: "a page", Path: "?sort=-title&limit=1", Status: 200, Has: []string{`{"notes":[{"title":"b"}],"total":2}`}},
		{Name: "leave a field", Method: http.MethodPatch, Path: "/1", Body: `{}`, Status: 200, Has: []string{`{"note":{"due":"2031-01-01"}}`}},
		{Name: "clear a field", Method: http.MethodPatch, Path: "/1", Body: `{"due":null}`, Status: 200, Has: []string{`{"note":{"due":null}}`}},
		{Name: "no such row", Method: http.MethodPatch, Path: "/10", Body: `{}`, Status: 404, Code: "not_found"},
	}
	for i := range cases {
		cases[i].Path, cases[i].Auth = "/v1.0/note"+cases[i].Path, harness.Basic("foo", "bar")
	}
	b.Check(t, cases...)
}

func TestOnlyTheOwnerReadsTheTextOfAnSQLError(t *testing.T) {
	t.Parallel()
	s := stack.Shared(t)
	b := s.NewBackend(t)
	const text = "the balance is 12"
	b.Deploy(harness.Files{"pay.xml": `<Resource v="1"><Request method="GET">
		<Sql>do $$ begin raise exception '` + text + `'; end $$</Sql></Request></Resource>`})
	body := harness.Request{URL: b.URL(0, "/v1.0/pay")}.Want(t, http.StatusBadRequest).Body
	id := harness.Decode[struct{ ErrorID string }](t, body).ErrorID
	if id == "" || strings.Contains(body, text) || strings.Contains(s.Log(), text) {
		t.Fatalf("want an errorId, and the text neither in the log nor in %s", body)
	}
	harness.Eventually(t, func() error {
		found, err := s.Admin(t).Errors(t.Context(), b.Name, id)
		if err == nil && !strings.Contains(found[0].Detail, "pay.xml:2: ERROR: "+text) {
			t.Errorf("the owner reads %v", found)
		}
		return err
	})
}
