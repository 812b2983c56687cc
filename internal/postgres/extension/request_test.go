package extension_test

import (
	"testing"

	"github.com/portico-api/portico/internal/postgres/extension"
	"github.com/portico-api/portico/internal/postgres/sqltext"
)

var requests = map[string]extension.Request{
	`create extension citext`: {Name: "citext"},
	`CREATE /* a */ EXTENSION IF NOT EXISTS "uuid-ossp" WITH SCHEMA Public;`: {Name: "uuid-ossp", Schema: "public"},
	`create extension CUBE cascade version '1.5' schema "A b"`:               {Name: "cube", Schema: "A b", Version: "1.5"},
	`create extension "a""; drop" with`:                                      {Name: `a"; drop`},
	`create extension`:                                                       {},
	`create extension if not exists`:                                         {},
	`create extension 'citext'`:                                              {},
	`create extension citext schema`:                                         {},
	`create extension citext, hstore`:                                        {},
	`create table extension ()`:                                              {},
}

func TestParse(t *testing.T) {
	t.Parallel()
	for sql, want := range requests {
		statements, err := sqltext.Split(sql)
		if err != nil {
			t.Fatal(err)
		}
		if got, ok := extension.Parse(statements[0]); got != want || ok != (want.Name != "") {
			t.Errorf("%s: got %+v, %t", sql, got, ok)
		}
	}
}

func FuzzParse(f *testing.F) {
	for sql := range requests {
		f.Add(sql)
	}
	f.Fuzz(func(t *testing.T, sql string) {
		statements, _ := sqltext.Split(sql)
		for _, statement := range statements {
			if request, ok := extension.Parse(statement); ok && !sqltext.Mentions(statement.Tokens, request.Name) {
				t.Errorf("%s does not name %q", sql, request.Name)
			}
		}
	})
}
