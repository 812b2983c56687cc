package sqlscript_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/portico-api/portico/services/resource/internal/manage/sqlscript"
)

// parsed gives "LINE: TEXT" for each statement, or the refusal.
func parsed(text string) string {
	s, failure := sqlscript.Parse(text, "shop")
	if failure != nil {
		return failure.Error()
	}
	var lines []string
	for _, statement := range s.Statements {
		lines = append(lines, fmt.Sprintf("%d: %s", statement.Line, statement.Text))
	}
	return strings.Join(lines, " | ")
}

func TestOnlyUpSectionsRun(t *testing.T) {
	for _, markers := range [][2]string{
		{"-- +goose Up", "-- +goose Down"},
		{"--\u00a0+goose\u00a0Up", "--\u00a0+goose\u00a0Down\u200b"},
		{"--+goose up", "  --  +GOOSE   DOWN  "},
		{"-- +migrate Up notransaction", "-- +migrate Down notransaction"},
		{"-- migrate:up transaction:false", "-- migrate:down transaction:false"},
		{"--migrate:up", "--migrate:down"},
		{"-- Up Migration", "-- Down Migration"},
		{"-- !Ups", "-- !Downs"},
		{"", "---- create above / drop below ----"},
		{"-- // create a", "-- //@UNDO"},
	} {
		for _, body := range []string{"%s\nup;\n%s\ndown;\n", "%s\r\nup\r\n%s\r\ndown 'never closed", "\ufeff%s\nup; %s\n\\i down"} {
			text := fmt.Sprintf(body, markers[0], markers[1])
			if got := parsed(text); got != "2: up" {
				t.Errorf("%q: got %q", text, got)
			}
		}
	}
	for text, want := range map[string]string{
		"-- +migrate Down\ndown;\n-- +migrate Up\nup;":                                                      "4: up",
		"-- migrate:up\na;\n-- migrate:down\nx;\n-- migrate:up\nb;\n-- migrate:down\ny;":                    "2: a | 6: b",
		"-- +goose NO TRANSACTION\n-- +goose Up\n-- +goose StatementBegin\na\n-- +goose StatementEnd\nb":    "4: a | 6: b",
		"-- +goose Up\n-- +goose ENVSUB ON\n-- ${A}\na;\n-- +goose ENVSUB OFF\n'${A}';\n-- +goose Down\n$B": "4: a | 6: '${A}'",
		"a '\n-- +goose Down\n';\nb $$\n-- migrate:down\n$$;/*\n-- +goose Down\n*/c":                        "1: a '\n-- +goose Down\n' | 4: b $$\n-- migrate:down\n$$ | 8: c",
		"copy t from stdin; -- rows\nit's\n-- +goose Down\n\\.\nb":                                          "1: copy t from stdin | 5: b",
		"a '{{1,2}}';\n---- create above / drop below ----":                                                 "1: a '{{1,2}}'",
		"a (\n-- down\n1); -- down\nb;\n-- migrate: the rest\nc;\n-- Down\n-- drop table a;":                "1: a (\n-- down\n1) | 4: b | 6: c",
		"--liquibase formatted sql\n--changeset me:1\na;\n--rollback drop table a;":                         "3: a",
		"\\restrict k3y\n\\set ON_ERROR_STOP on\na\n\\unrestrict k3y":                                       "3: a",
		"SET NAMES 'LATIN1';\n\\encoding SJIS\na":                                                           "1: set client_encoding = 'UTF8' | 2: set client_encoding = 'UTF8' | 3: a",
	} {
		if got := parsed(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	const dump = "-- PostgreSQL database dump\n"
	for text, want := range map[string]string{
		"-- +goose Up\na;\n-- +goose Dwon\nb;":                          "line 3: this annotation is unknown",
		"\na;\n-- +goose Up\nb;":                                        "line 2: this statement stands before the Up marker",
		"-- Up\na;\n-- Down\nb;":                                        "line 3: this comment may start a Down section",
		"a;\n-- ==== DOWN ====\nb;":                                     "line 2: this comment may start a Down section",
		"-- +goose Up\n-- +goose ENVSUB ON\na '${REGION:-eu}';":         "line 3: under ENVSUB ON",
		"-- +goose Up\ndo $$\n-- +goose ENVSUB ON\n'$REGION' $$;":       "line 4: under ENVSUB ON",
		"a '{{ .prefix }}';\n---- create above / drop below ----":       "line 1: tern fills in",
		"--liquibase formatted sql\n--changeset me:1 context:test\na;":  "line 2: Portico runs every statement once",
		"-- migrate:down\nx;\n-- migrate:up\n\n'open":                   "line 5: this string never ends",
		"a;\n\\i other.sql":                                             `line 2: \i is a command of psql`,
		"select 1\n\\gset":                                              `line 2: \gset is a command of psql`,
		"\\copy t from 'a.csv' csv":                                     `line 1: \copy is a command of psql, not SQL: write COPY`,
		"\\set ON_ERROR_STOP off":                                       `line 1: \set is a command of psql`,
		"\\connect postgres://me:secret@db":                             `line 1: \connect is a command of psql, not SQL: remove it, or dump`,
		"copy t from stdin; select 1;\n1\n\\.":                          "line 1: the data of a COPY starts on the next line",
		dump + "COPY public.t FROM stdin;\n1\n":                         "line 2: the dump is cut off",
		dump + "CREATE DATABASE d;":                                     "line 2: a backend is a schema",
		dump + "CREATE TABLE a.t ();\nCREATE TABLE b.t ();":             `line 3: the dump has objects in the schemas "a" and "b"`,
		dump + "CREATE FUNCTION public.f() AS $$\n'call public.f()'$$;": `line 3: this string names the schema "public"`,
		dump + "CREATE FUNCTION public.f() AS $$\n'public.%I'$$;":       `line 3: this string names the schema "public"`,
	} {
		if got := parsed(text); !strings.HasPrefix(got, want) || strings.Contains(got, "secret") {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("-- +goose Up\ncopy t from stdin;\n1\n\\.\n-- +goose Down\n'\n-- migrate:up\n\\restrict a\nb")
	f.Add("-- PostgreSQL database dump\nCREATE FUNCTION public.f() SET search_path TO 'public' AS $$ public.f('public.g'::regclass) $$;" +
		"SELECT pg_catalog.setval('public.s', 1); INSERT INTO public.t VALUES (\"a\", public.x)")
	f.Fuzz(func(t *testing.T, text string) {
		s, _ := sqlscript.Parse(text, "shop")
		for _, statement := range s.Statements {
			statement.QuotedValuesAsText()
			if statement.Line < 1 || statement.Line > 1+strings.Count(text, "\n") || statement.Text == "" {
				t.Errorf("line %d: %q", statement.Line, statement.Text)
			}
		}
	})
}
