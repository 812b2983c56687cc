package examples_test

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
)

func TestTaskTracker(t *testing.T) {
	t.Parallel()
	b, files := stack.Shared(t).NewBackend(t), harness.Files{}
	names, err := filepath.Glob("tasks/*.[sx][qm]l")
	harness.Must(t, err)
	for _, name := range names {
		content, err := os.ReadFile(name)
		harness.Must(t, err)
		files[filepath.Base(name)] = string(content)
	}
	b.Deploy(files)
	login := func(name string) string {
		b.AddUser(name, "password", "user")
		return harness.Bearer(b.Token(name, "password"))
	}
	owner, member, stranger := login("owner"), login("member"), login("stranger")
	const picture = "\x89PNG\r\n\x1a\n\x00\xff"
	upload := "--b\r\nContent-Disposition: form-data; name=file; filename=plan.png\r\nContent-Type: image/png\r\n\r\n" + picture + "\r\n--b--\r\n"

	// The rows run in order: each builds on those before it.
	for _, row := range []struct {
		name, auth, method, path, body string
		status                         int
		has                            string
	}{
		{"a name that is taken", "", "POST", "/signup", `{"name": "owner", "password": "long enough!"}`, 409, "name_taken"},
		{"no login", "", "GET", "/task", "", 401, "credentials_missing"},
		{"a team", owner, "POST", "/team", `{"name": "Garden"}`, 201, `"id":1`},
		{"a task", owner, "POST", "/task", `{"team": 1, "title": "Dig", "tags": ["a", "b"]}`, 201, `"tags":["a","b"]`},
		{"a picture", owner, "POST", "/task/1/attachment", upload, 201, "plan.png"},
		{"joining uninvited", member, "PUT", "/inbox/1", "", 404, "no such invitation"},
		{"inviting nobody", owner, "POST", "/team/1/invitation", `{"name": "nobody"}`, 404, "no such user"},
		{"an invitation", owner, "POST", "/team/1/invitation", `{"name": "member"}`, 201, ""},
		{"a second invitation", owner, "POST", "/team/1/invitation", `{"name": "member"}`, 409, `"invited"`},
		{"invited, not yet in", member, "GET", "/task/1", "", 404, ""},
		{"the inbox", member, "GET", "/inbox", "", 200, "Garden"},
		{"accepting", member, "PUT", "/inbox/1", "", 204, ""},
		{"a member reads", member, "GET", "/task/1", "", 200, "plan.png"},
		{"a member downloads", member, "GET", "/task/1/attachment/1", "", 200, picture},
		{"a member removes the owner", member, "DELETE", "/team/1/member/1", "", 403, "Only an owner"},
		{"a member lists invitations", member, "GET", "/team/1/invitation", "", 403, "Only an owner"},
		{"an unknown status", member, "PATCH", "/task/1", `{"status": "later"}`, 400, "status"},
		{"an unknown column", member, "GET", "/task?sort=author", "", 400, "sort"},

		{"a stranger lists", stranger, "GET", "/task?team=1", "", 200, `"tasks":[],"total":0`},
		{"a stranger reads", stranger, "GET", "/task/1", "", 404, ""},
		{"a stranger changes", stranger, "PATCH", "/task/1", `{"title": "Mine"}`, 404, ""},
		{"a stranger deletes", stranger, "DELETE", "/task/1", "", 404, ""},
		{"a stranger adds", stranger, "POST", "/task", `{"team": 1, "title": "Dig"}`, 403, ""},
		{"a stranger downloads", stranger, "GET", "/task/1/attachment/1", "", 404, ""},
		{"a stranger uploads", stranger, "POST", "/task/1/attachment", upload, 403, ""},
		{"a stranger lists members", stranger, "GET", "/team/1/member", "", 404, "no such team"},

		{"the last owner leaves", owner, "DELETE", "/team/1/member/1", "", 422, "last_owner"},
		{"a member leaves", member, "DELETE", "/team/1/member/2", "", 204, ""},
		{"and sees nothing more", member, "GET", "/task", "", 200, `"total":0`},
		{"the owner still does", owner, "GET", "/task", "", 200, `"title":"Dig"`},
	} {
		contentType := "application/json"
		if row.body == upload {
			contentType = "multipart/form-data; boundary=b"
		}
		t.Run(row.name, func(t *testing.T) {
			request := harness.Request{
				Method: row.method, URL: b.URL(0, "/v1.0"+row.path), Auth: row.auth, Body: row.body, Header: http.Header{"Content-Type": {contentType}},
			}
			harness.WantText(t, request.Want(t, row.status).Body, row.has)
		})
	}
}
