package engine_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/services/resource/internal/rest/engine"
)

func TestTheReferenceExamplesDeployWithoutAWarning(t *testing.T) {
	b := newBackend(t, `
		create table bookmark(id serial, owner text, url text);
		create table task(id serial, team_id int, title text constraint task_title_key unique, due date);
		create table membership(team_id int, user_id int, role text);
		create table photo(id serial, bytes bytea, mime text, name text);
		create table stock(id int, count int)`)
	page, err := os.ReadFile("../../../../../docs/reference/resource-files.md")
	examples := regexp.MustCompile("(?s)```xml\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(examples) == 0 {
		t.Fatal("the page has no examples", err)
	}
	for _, example := range examples {
		file := example[1]
		if !strings.HasPrefix(file, "<Resource") {
			file = `<Resource v="1"><Request method="POST"><Sql id="order">select 1 id</Sql><Sql id="stock">select * from stock</Sql>` + file + `</Request></Resource>`
		}
		resource, problems := dialect.Compile("example.xml", []byte(file))
		if problems == nil {
			problems, err = engine.Verify(t.Context(), b.conn, resource)
		}
		if problems != nil || err != nil {
			t.Errorf("%s%v %v", example[1], problems, err)
		}
	}
}
