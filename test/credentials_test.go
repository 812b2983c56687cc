package test

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
)

func TestBadCredentials(t *testing.T) {
	t.Parallel()
	cluster := harness.Shared(t)
	b, foreign := guardedBackend(t, cluster.Installation), guardedBackend(t, cluster.Installation)
	allowFailedLogins(b)
	foreignToken := foreign.Token("foo", "bar")
	foreign.Want(whoami, harness.Bearer(foreignToken), 200)
	token := b.Token("foo", "bar")
	b.Want(whoami, harness.Bearer(token), 200)
	b.Want(whoami, harness.Basic("foo", "bar"), 200)

	var stored string
	harness.Must(t, cluster.Connect(t, b.Name).QueryRow(t.Context(), "select pass_word from usr").Scan(&stored))
	part := strings.Split(token, ".")
	encode := func(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }
	long := strings.Repeat("a", 6000)

	for name, auth := range map[string]string{
		"unknown scheme":         "Digest Zm9vOmJhcg==",
		"no scheme":              "Zm9vOmJhcg==",
		"Basic alone":            "Basic",
		"not base64":             "Basic !!!!",
		"trailing text":          "Basic Zm9vOmJhcg== more",
		"no colon":               "Basic Zm9v",
		"empty user":             harness.Basic("", "bar"),
		"empty password":         harness.Basic("foo", ""),
		"unknown user":           harness.Basic("nobody", "bar"),
		"NUL in user":            harness.Basic("foo\x00", "bar"),
		"NUL in password":        harness.Basic("foo", "bar\x00"),
		"not UTF-8":              harness.Basic("foo\xff", "\xfe"),
		"quote in user":          harness.Basic("foo' --", "x"),
		"quote in password":      harness.Basic("foo", "' or ''='"),
		"stored hash":            harness.Basic("foo", stored),
		"long user":              harness.Basic(long, "bar"),
		"long password":          harness.Basic("foo", long),
		"token under Basic":      "Basic " + token,
		"Bearer alone":           "Bearer",
		"password under Bearer":  "Bearer Zm9vOmJhcg==",
		"dots":                   "Bearer ..",
		"no signature":           "Bearer " + part[0] + "." + part[1] + ".",
		"four parts":             "Bearer " + token + ".x",
		"padded":                 "Bearer " + token + "=",
		"alg none":               "Bearer " + encode(`{"alg":"none","typ":"JWT"}`) + "." + part[1] + ".",
		"changed claims":         "Bearer " + part[0] + "." + encode(strings.Replace(harness.Payload(t, token), `"1"`, `"2"`, 1)) + "." + part[2],
		"claims not an object":   "Bearer " + part[0] + "." + encode("[]") + "." + part[2],
		"header not JSON":        "Bearer " + encode("\x00") + "." + part[1] + "." + part[2],
		"NUL in kid":             "Bearer " + encode(`{"alg":"HS256","kid":"\u0000"}`) + "." + part[1] + "." + part[2],
		"another backend's":      "Bearer " + foreignToken,
		"long token":             "Bearer " + long + "." + long + "." + part[2],
		"the operator's API key": "Bearer " + cluster.AdminKey,
	} {
		t.Run(name, func(t *testing.T) {
			wantFault(t, harness.Request{URL: b.URL(0, whoami), Auth: auth}.Want(t, 400, 401))
		})
	}

	t.Run("outside the one header", func(t *testing.T) {
		harness.Request{URL: b.URL(0, whoami+"?access_token="+token)}.Want(t, 401)
		both := http.Header{"Authorization": {harness.Basic("nobody", "x"), harness.Bearer(token)}}
		harness.Request{URL: b.URL(0, whoami), Header: both}.Want(t, 400, 401)
	})

	t.Run("token request", func(t *testing.T) {
		for fields, statuses := range map[string][]int{
			"userid=foo&password=bar":                 {400},
			"auth=bearer&password=bar":                {400},
			"auth=bearer&userid=foo":                  {400},
			"auth=other&userid=foo&password=bar":      {400},
			"auth=bearer&userid=nobody&password=bar":  {401},
			"auth=bearer&userid=foo%00&password=bar":  {400, 401},
			"auth=bearer&userid=foo%ff&password=bar":  {400, 401},
			"auth=bearer&userid=foo&password=" + long: {400, 401},
		} {
			wantFault(t, harness.Request{URL: b.URL(0, "/"), Form: form(t, fields)}.Want(t, statuses...))
		}
	})

	t.Run("no hint of who exists", func(t *testing.T) {
		known := harness.Request{URL: b.URL(0, whoami), Auth: harness.Basic("foo", "wrong")}.Want(t, 401)
		unknown := harness.Request{URL: b.URL(0, whoami), Auth: harness.Basic("nobody", "wrong")}.Want(t, 401)
		wantBody(t, unknown, strings.TrimSpace(known.Body))
	})
}
