package userfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/format/passhash"
	"github.com/portico-api/portico/pkg/client"
)

// The hashes are of "pässword", made by Python's bcrypt, hashlib and argon2-cffi. Firebase's is its published example.
const (
	bcryptHash = "$2b$04$.Q4TAQJzHcA31kpzryMu9OHefEsA6y8rFsWRC4cDmMLk/4IdK1lV."
	aspnetHash = "AQAAAAEAAAPoAAAAEO4+Ev30LmnJVG1yaELgLkQVNrOrEgfbWDUDV2g9HD0QKD0gMTO1LNHzKLXbQsw8ag=="
	salt       = "7j4S/fQuaclUbXJoQuAuRA=="
	pbkdf2Key  = "FTazqxIH21g1A1doPRw9ECg9IDEztSzR8yi120LMPGot9m0SaIpfqSiH2B8lWE/Po7xkZpHugjJNOgOSWCjAqA=="
	argonKey   = "6OJ3qE2Onloa1CN8ZCAEJ6lgeNYbxalsffnVZ3iluWs="

	firebaseSalt       = "42xEC+ixf3L2lw=="
	firebaseKey        = "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ=="
	firebaseParameters = `hash_config {
  algorithm: SCRYPT,
  base64_signer_key: jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==,
  base64_salt_separator: Bw==,
  rounds: 8,
  mem_cost: 14,
}`
)

const keycloakExport = `{
  "id": "1", "realm": "shop", "enabled": true,
  "users": [
    {"id": "a", "username": "ada", "email": "ada@example.com", "enabled": true, "realmRoles": ["lead"], "groups": ["/staff/night"],
     "credentials": [{"type": "otp", "secretData": "{\"value\":\"seed\"}"}, {"type": "password",
       "secretData": "{\"value\":\"` + pbkdf2Key + `\",\"salt\":\"` + salt + `\",\"additionalParameters\":{}}",
       "credentialData": "{\"hashIterations\":1000,\"algorithm\":\"pbkdf2-sha256\",\"additionalParameters\":{}}"}]},
    {"id": "b", "username": "bo", "enabled": true, "clientRoles": {"till": ["open"]},
     "credentials": [{"type": "password", "secretData": "{\"value\":\"` + argonKey + `\",\"salt\":\"` + salt + `\"}",
       "credentialData": "{\"hashIterations\":2,\"algorithm\":\"argon2\",\"additionalParameters\":{\"hashLength\":[\"32\"],\"memory\":[\"256\"],\"type\":[\"id\"],\"version\":[\"1.3\"],\"parallelism\":[\"1\"]}}"}]},
    {"username": "old", "credentials": [{"type": "password", "hashedSaltedValue": "` + pbkdf2Key + `", "salt": "` + salt + `", "hashIterations": 1000, "algorithm": "pbkdf2-sha256"}]},
    {"username": "plain", "credentials": [{"type": "password", "value": "typed"}]},
    {"username": "gone", "enabled": false, "credentials": [{"type": "password", "value": "typed"}]},
    {"username": "sso", "enabled": true, "credentials": []}
  ],
  "roles": {"realm": [{"name": "lead", "composites": {"realm": ["editor", "lead"]}}]},
  "groups": [{"name": "staff", "path": "/staff", "realmRoles": ["member"], "subGroups": [{"name": "night", "path": "/staff/night", "realmRoles": ["keys"]}]}]
}`

const auth0Export = `{"_id":{"$oid":"1"},"email":"ada@example.com","passwordHash":"` + bcryptHash + `","app_metadata":{"roles":["a"]},"user_metadata":{"roles":["root"]}}
{"_id":{"$oid":"2"},"identifiers":[{"type":"email","value":"bo@example.com"}],"passwordHash":"` + bcryptHash + `"}
{"email":"cy@example.com","custom_password_hash":{"algorithm":"bcrypt","hash":{"value":"` + bcryptHash + `"}}}
{"user_id":"google-oauth2|4","email":"sso@example.com"}
{"user_id":"twitter|5","name":"No address"}
{"email":"gone@example.com","blocked":true,"passwordHash":"` + bcryptHash + `"}
`

const firebaseJSON = `{"users": [
{"localId": "1", "email": "ada@example.com", "passwordHash": "` + firebaseKey + `", "salt": "` + firebaseSalt + `", "disabled": false, "customAttributes": "{\"role\":\"a\"}"},
{"localId": "2", "phoneNumber": "+15555550100"},
{"localId": "3"},
{"localId": "4", "email": "gone@example.com", "disabled": true}]}`

const firebaseCSV = `1,ada@example.com,true,` + firebaseKey + `,` + firebaseSalt + `,Ada,,,,,,,,,,,,,,,,,,1,2,,false,"{""role"":""a""}",
2,,false,,,,,,,,,,,,,,,,,,,,,1,2,+15555550100,false,,
3,,false,,,,,,,,,,,,,,,,,,,,,1,2,,false,,
4,gone@example.com,false,,,,,,,,,,,,,,,,,,,,,1,2,,true,,
`

// logins is summary with OK for a hash of the password, and NONE for a user without one.
func logins(rows []contract.UserRow, password string) string {
	for i, row := range rows {
		if hash, err := passhash.Parse(row.Password); err == nil && hash.Matches(password) {
			rows[i].Password = "OK"
		} else if row.NoPassword {
			rows[i].Password += "NONE"
		}
	}
	return summary(rows)
}

func TestExportsOfOtherSystems(t *testing.T) {
	for name, c := range map[string]struct{ file, want, warning string }{
		"Keycloak":                  {keycloakExport, "ada/OK/lead+editor+keys+member bo/OK/till:open old/OK/ plain/typed/ sso/NONE/", "second factors"},
		"Keycloak's list of realms": {`[{"realm": "shop", "users": [{"username": "ada", "groups": ["/staff"]}]}]`, "ada/NONE/", "--users realm_file"},
		"Auth0":                     {auth0Export, "ada@example.com/OK/a bo@example.com/OK/ cy@example.com/OK/ sso@example.com/NONE/", "blocked or deleted are left out (1 in all; see line 6)"},
		"Supabase as CSV": {`id,role,email,encrypted_password,raw_app_meta_data,phone,banned_until,deleted_at
1,authenticated,ada@example.com,` + bcryptHash + `,"{""provider"":""email"",""roles"":[""a""]}",null,2020-01-01 00:00:00+00,null
2,authenticated,sso@example.com,,{},,,
3,authenticated,null,` + bcryptHash + `,null,15555550100,null,null
4,authenticated,banned@example.com,` + bcryptHash + `,{},,2999-01-01 00:00:00.123+00,
5,authenticated,gone@example.com,` + bcryptHash + `,{},,,2020-01-01 00:00:00+00
6,authenticated,null,null,{},null,,
`, "ada@example.com/OK/authenticated+a sso@example.com/NONE/authenticated 15555550100/OK/authenticated", "anonymous"},
		"Supabase as JSON": {`[{"id": "1", "email": "ada@example.com", "encrypted_password": "` + bcryptHash + `", "role": "authenticated", "banned_until": null},
			{"id": "2", "email": "sso@example.com", "encrypted_password": null}]`, "ada@example.com/OK/authenticated sso@example.com/NONE/", "without a password"},
		"ASP.NET through sqlcmd": {"UserName,Email,PasswordHash,LockoutEnd\n--------,-----,------------,----------\nada,a@example.com," + aspnetHash +
			",NULL\nsso,s@example.com,NULL,NULL\nout,o@example.com,NULL,9999-12-31 23:59:59.9999999 +00:00\n\n(3 rows affected)\n", "ada/OK/ sso/NONE/", `"Email" is left out`},
		"Django":         {"password,username,is_active\nbcrypt$" + bcryptHash + ",ada,t\n,sso,t\nx,gone,f\n", "ada/OK/ sso/NONE/", "disabled"},
		"psql's table":   {" email | password | roles\n-------+----------+-------\n a@b.c | pw       | {x,y}\n(1 row)\n", "a@b.c/pw/x+y", ""},
		"MySQL's table":  {"+------+------+\n| user | pass |\n+------+------+\n| ada  | NULL |\n+------+------+\n1 row in set (0.00 sec)\n", "ada/NONE/", ""},
		"a named result": {`{"select * from t": [{"login": 7, "pwd": 1.10, "roles": [{"name": "a"}, null]}]}`, "7/1.10/a", ""},
	} {
		rows, problems := read(c.file)
		if got := logins(rows, "pässword"); got != c.want || (client.UserImportResult{Problems: problems}).Refused() || !strings.Contains(fmt.Sprint(problems), c.warning) {
			t.Errorf("%s: got %q and %v, want %q and %q", name, got, problems, c.want, c.warning)
		}
	}
}

func TestFirebaseNeedsItsParameters(t *testing.T) {
	for _, file := range []string{firebaseJSON, firebaseCSV, "sep=;\n" + strings.ReplaceAll(firebaseCSV, ",", ";")} {
		for parameters, want := range map[string]string{
			firebaseParameters: "ada@example.com/OK/a +15555550100/NONE/ false",
			"":                 "--firebase-hash-config",
			"rounds: 8":        "copy the whole hash_config",
			strings.Replace(firebaseParameters, "jxspr8Ki", "", 1): "as long as the signer key",
		} {
			rows, problems := Read(client.UserImport{File: client.File{Content: []byte(file)}, FirebaseHashConfig: parameters})
			if got := fmt.Sprintln(logins(rows, "user1password"), client.UserImportResult{Problems: problems}.Refused(), problems); !strings.Contains(got, want) {
				t.Errorf("got %s, want %s", got, want)
			}
		}
	}
}

func TestTwoPeopleOfOneAddressAreNotJoined(t *testing.T) {
	_, problems := read("{\"user_id\": \"auth0|1\", \"email\": \"a@b.c\", \"password\": \"pw\"}\n{\"user_id\": \"github|2\", \"email\": \"a@b.c\", \"roles\": \"admin\"}")
	if len(problems) != 1 || problems[0].Line != 2 || !strings.Contains(problems[0].Message, "another id") {
		t.Errorf("got %v", problems)
	}
}

func TestNoHashOrMarkerBecomesAPassword(t *testing.T) {
	hex := strings.Repeat("5f4dcc3b", 5)
	for want, cells := range map[string][]string{
		"a/NONE/ ":   {"null", "NULL", `"NULL"`, `\N`, "(null)", "<null>", "None", "nil", "NaN", "N/A", "#N/A", "undefined", "-", "!", "*", "!" + strings.Repeat("aB3d", 10), "!$6$salt$" + hex},
		"masked":     {"********", "••••••", "xxxxxxxx", "[REDACTED]", "<hidden>", "UkVEQUNURUQ=", "#NAME?", "1.23457E+11", "[BLOB - 60 B]", "System.Byte[]"},
		"looks like": {hex, "*" + hex, "0x" + hex, hex + ":salt", firebaseKey, argonKey, argonKey[:43], "X03MO1qnZdYdgyfeuILPmQ==", "1000:" + salt + ":" + argonKey, bcryptHash[:30], "b'" + bcryptHash + "'", "{noop}secret"},
		"a/OK/ ":     {bcryptHash, aspnetHash, `" ` + bcryptHash + `"`},
		"a/CELL/ ":   {"x", "nullify", "pa$$w0rd!", "$2 for a coffee", "Zq8rT2mKp9Xw4LbN7vYc3HdF", "Correct-Horse-Battery-Staple-Forever-And-Ever7", "deadbeef"},
	} {
		for _, cell := range cells {
			rows, problems := read("user,password\na," + cell)
			if got := fmt.Sprintln(logins(rows, "pässword"), problems); !strings.Contains(got, strings.Replace(want, "CELL", cell, 1)) {
				t.Errorf("%s: got %s, want %s", cell, got, want)
			}
		}
	}
	for _, file := range []string{"user,password_hash\na,hunter2", "user,encrypted_password\na,abJnggxhB/yWI", "user,password,salt\na,c2hvcnQ,c2FsdA", `{"user": "a", "passwordHash": "hunter2"}`} {
		if rows, problems := read(file); len(rows) > 0 || !strings.Contains(fmt.Sprint(problems), "write null") {
			t.Errorf("%s: got %v and %v", file, rows, problems)
		}
	}
}

func TestRolesAsSQLToolsWriteThem(t *testing.T) {
	for cell, want := range map[string]string{
		`{admin,editor}`: "admin+editor", `{"night shift",NULL,"a\"b","NULL"}`: `night shift+a"b+NULL`, `["admin", "caf\u00e9"]`: "admin+café",
		`['admin', 'editor']`: "admin+editor", `[admin, editor]`: "admin+editor", `[EU] sales`: "[EU] sales",
		`{}`: "", `[]`: "", `{NULL}`: "", `[null]`: "", `NULL`: "", `\N`: "",
	} {
		rows, problems := read("user,roles\na,\"" + strings.ReplaceAll(cell, `"`, `""`) + `"`)
		if got := summary(rows); got != "a//"+want {
			t.Errorf("%s: got %s and %v, want %s", cell, got, problems, want)
		}
	}
}
