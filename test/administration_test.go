package test

import (
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/pkg/client"
)

func clientWith(t *testing.T, in *harness.Installation, key string) *client.Client {
	t.Helper()
	c, err := client.New(client.Config{URL: in.AdminURL, Key: key})
	harness.Must(t, err)
	return c
}

func refusedWith(err error, status int) bool {
	refusal, ok := errors.AsType[*client.Error](err)
	return ok && refusal.Status == status
}

func TestExplainAgreesWithThePublicPort(t *testing.T) {
	t.Parallel()
	in := harness.Shared(t).Installation
	b, other, admin, ctx := in.NewBackend(t), in.NewBackend(t), clientWith(t, in, in.AdminKey), t.Context()
	b.Deploy(whoamiFor("baz"))
	b.AddUser("foo", "bar", "early")
	want := func(q client.Question, reason string) {
		t.Helper()
		e, err := admin.Explain(ctx, b.Name, q)
		harness.Must(t, err)
		harness.WantText(t, e.Reason, reason)
		request := harness.Request{Method: q.Method, URL: b.URL(0, q.Path)}
		if q.Token != "" {
			request.Auth = harness.Bearer(q.Token)
		} else if q.User != "" {
			request.Auth = harness.Basic(q.User, "bar")
		}
		request.Want(t, e.Status)
	}
	asFoo := client.Question{Path: whoami, User: "foo"}
	holding := func(token string) client.Question { return client.Question{Path: whoami, Token: token} }

	want(client.Question{Path: whoami}, "no credentials")
	want(client.Question{Path: "/v1.0/nothing"}, "No resource")
	want(client.Question{Path: whoami, User: "nobody"}, `no user "nobody"`)
	want(asFoo, "needs the role baz, which foo does not hold")
	want(holding("junk"), "malformed")
	early := b.Token("foo", "bar")
	harness.Must(t, admin.GrantRole(ctx, b.Name, "foo", "BAZ"))
	want(holding(early), "takes a new token")
	want(asFoo, "which foo holds")
	want(client.Question{Method: http.MethodDelete, Path: whoami, User: "foo"}, "only GET")
	harness.WantText(t, b.Run("explain", b.Name, "GET", b.URL(0, whoami), "--user", "foo"), "Allowed", "subject 1, roles BAZ, early")

	token := b.Token("foo", "bar")
	want(holding(token), "which foo holds")
	harness.WantText(t, b.Run("explain", other.Name, "--token", token), "401", "not issued by this backend", "/"+b.Name+" as its issuer")
	harness.Must(t, admin.DeleteRole(ctx, b.Name, "baz"))
	want(holding(token), "has lost")
	_, err := admin.RevokeTokens(ctx, b.Name, client.TokenFilter{JTI: harness.JTI(t, early)})
	harness.Must(t, err)
	want(holding(early), "has been revoked.")

	b.Set("token_ttl", "1s")
	short := b.Token("foo", "bar")
	b.Await(whoami, harness.Bearer(short), 401)
	want(holding(short), "expired")

	harness.Must(t, admin.RevokeRole(ctx, b.Name, "foo", "early"))
	want(asFoo, "finds no row for foo")
	harness.Must(t, admin.SetPassword(ctx, b.Name, "foo", harness.CheapHash("new")))
	want(holding(token), "password of foo has changed")
	harness.Must(t, admin.DeleteUser(ctx, b.Name, "foo"))
	want(holding(token), "foo has been deleted")
}

func TestEditsOfOneResource(t *testing.T) {
	t.Parallel()
	in := harness.Shared(t).Installation
	b, admin, ctx := in.NewBackend(t), clientWith(t, in, in.AdminKey), t.Context()
	const text = "<!-- mine -->\r\n<Resource  v='1.0'%s>\r\n<Request method=\"GET\"><Text id=\"uid\">$uid</Text></Request></Resource>"
	b.Deploy(harness.Files{"whoami.xml": fmt.Sprintf(text, "")})

	_, err := admin.SetResourceAuth(ctx, b.Name, "whoami", "", []string{"a", "b"})
	harness.Must(t, err)
	b.Want(whoami, "", 401)
	file, err := admin.ResourceFile(ctx, b.Name, "whoami", "")
	if want := fmt.Sprintf(text, ` auth="a,b"`); err != nil || string(file.Content) != want {
		t.Fatalf("the file is %q (%v), want %q", file.Content, err, want)
	}

	// Of those who start from the same file, one wins.
	outcomes := make([]error, 4)
	var editors sync.WaitGroup
	for i := range outcomes {
		edit := client.File{Name: file.Name, Content: fmt.Appendf(nil, text, fmt.Sprintf(` auth="r%d"`, i)), Replaces: file.Revision()}
		if i == 0 {
			edit.Replaces = client.NoRevision
		}
		editors.Go(func() { _, outcomes[i] = admin.Deploy(ctx, b.Name, client.Deployment{Files: []client.File{edit}}) })
	}
	editors.Wait()
	winner := slices.Index(outcomes, nil)
	for i, err := range outcomes {
		if winner < 1 || i != winner && !refusedWith(err, http.StatusConflict) {
			t.Fatalf("the edits ended in %v", outcomes)
		}
	}
	harness.WantText(t, b.Run("resource", "list", b.Name), fmt.Sprint("r", winner))
}

func TestImportAndExport(t *testing.T) {
	t.Parallel()
	in := harness.Shared(t).Installation
	b, admin := in.NewBackend(t), clientWith(t, in, in.AdminKey)
	b.Deploy(whoamiFor("baz"))
	hash := harness.CheapHash("old")
	dir := harness.Files{
		"good.csv":   "Staff\n\nUser Name;Password;Roles\nfoo;bar;baz, qux\n=cmd;" + hash + ";baz\n",
		"bad.csv":    "user,password,roles\nfine,pw,\na:b,pw,\nmd5,5f4dcc3b5aa765d61d8327deb882cf99,\nnone,,\nfoo,pw,\n",
		"update.csv": "user,roles\nfoo,BAZ|more\n",
	}.Write(t)
	importing := func(file string, flags ...string) harness.Result {
		return b.Command(append([]string{"user", "import", b.Name, filepath.Join(dir, file)}, flags...)...).Try(t)
	}

	harness.WantText(t, importing("good.csv", "--dry-run").String(), "status 0", "Would add 2 users")
	harness.WantText(t, importing("good.csv").String(), "status 0", "Hashed 1 of 1", "Added 2 users")
	b.Want(whoami, harness.Basic("=cmd", "old"), 200)
	b.Token("foo", "bar")
	harness.WantText(t, importing("bad.csv").String(), "status 1", "bad.csv:3: error", "bad.csv:4: error", "bad.csv:5: error", `bad.csv:6: error: user "foo" exists`)
	harness.WantText(t, importing("good.csv", "--existing", "skip").String(), "skipped 2")
	harness.WantText(t, importing("update.csv", "--existing", "update").String(), "updated 1")
	if got, want := b.Run("user", "export", b.Name), "user_name,roles\n'=cmd,baz\nfoo,\"baz,more,qux\"\n"; got != want {
		t.Errorf("the export is %q, want %q", got, want)
	}

	copied := in.NewBackend(t)
	b.Run("user", "export", b.Name, filepath.Join(dir, "all.csv"), "--hashes")
	b.Run("user", "import", copied.Name, filepath.Join(dir, "all.csv"))
	copied.Token("=cmd", "old")

	// A row that the owner's own constraint refuses takes the others with it.
	copied.SQL(`alter table usr_role add check (role_name <> 'root')`)
	file := client.File{Content: []byte(strings.ReplaceAll("user,password,role\na,HASH,x\nb,HASH,root\n", "HASH", strconv.Quote(hash)))}
	if _, err := admin.ImportUsers(t.Context(), copied.Name, client.UserImport{File: file}, nil); !refusedWith(err, http.StatusConflict) {
		t.Errorf("the import ended in %v, want a 409", err)
	}
	if _, err := admin.User(t.Context(), copied.Name, "a"); !refusedWith(err, http.StatusNotFound) {
		t.Errorf("a failed import left a user behind: %v", err)
	}

	harness.WantText(t, b.Run("audit", b.Name, "--type", "role", "--search", "MORE"), "key:first", "role.granted", "user foo, role more")
	for _, filter := range [][]string{{"--type", "role.revoked"}, {"--actor", "nobody"}, {"--search", "sub"}, {"--since", "1ns"}} {
		if got := b.Run(append([]string{"audit", b.Name, "--json"}, filter...)...); got != "[]\n" {
			t.Errorf("audit %v gave %s", filter, got)
		}
	}
}
