package dialect_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/dialect"
)

func TestCallersCannotChooseTheirRole(t *testing.T) {
	const into = "insert into usr_role (user_id, role_name) "
	for sql, chosen := range map[string]bool{
		into + "values ($id, 'member')": false,
		into + "values ($id, 'member'), ($id, lower('X')::text) on conflict do nothing": false,
		into + "values ($id, $[invite][0].role)":                                        false,
		into + "select user_id, 'member' as r from usr where user_name = $role":         false,
		into + "select $uid, unnest(array['a', 'b']) where $role > ''":                  false,
		into + "select $uid, name from default_role":                                    false,
		"update usr_role set role_name = 'member' where role_name = $role":              false,
		"delete from usr_role where role_name = $role":                                  false,
		"insert into wish (user_id, role_name) values ($id, $role)":                     false,
		"select role_name from usr_role where (role_name) = $role":                      false,

		into + "values (1, $role)":                                               true,
		into + "values (1, 'member'), (1, 'x$role')":                             true,
		into + "values (1, coalesce($role, 'member'))":                           true,
		into + "select 1, r from unnest($role::text[]) r":                        true,
		into + "select * from (values (1, $role)) v":                             true,
		into + "select 1, 'member' union select 1, $role":                        true,
		into + "with w as (select $role r) select 1, r from w":                   true,
		`INSERT INTO app."usr_role" AS r (ROLE_NAME, user_id) VALUES ($role, 1)`: true,
		"insert into usr_role values (default, $role, 1)":                        true,
		"update usr_role set user_id = 1, role_name = $role where id = 2":        true,
		"update usr_role set (role_name, user_id) = ($role, 1)":                  true,

		into + "values (1, 'a') on conflict (id) do update set role_name = $role":                                         true,
		"with u as (insert into usr (user_name) values ('a') returning user_id) " + into + "select user_id, $role from u": true,
		"merge into usr_role using usr on false when not matched then insert (role_name) values ($role)":                  true,
	} {
		steps := `<Sql id="invite">select 1 as role</Sql><Sql>` + sql + `</Sql>`
		said := func(file string, warning bool) bool {
			_, problems := dialect.Compile("a.xml", []byte(file))
			return slices.ContainsFunc(problems, func(p dialect.Problem) bool {
				return p.Warning == warning && p.Line == 3 && strings.Contains(p.Message, "may decide the role")
			})
		}
		if refused := said(inRequest(steps), false); refused != chosen {
			t.Errorf("open: refused is %t: %s", refused, sql)
		}
		if warned := said(strings.Replace(inRequest(steps), `method=`, `auth="admin" method=`, 1), true); warned != chosen {
			t.Errorf("guarded: warned is %t: %s", warned, sql)
		}
		compile(t, "a.xml", inRequest(steps+`<Param name="role" pattern="buyer|seller"/>`))
	}
}
