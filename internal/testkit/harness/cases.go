package harness

import (
	"maps"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

// Case is a row of a table: a request, and the answer that it must get.
type Case struct {
	Name string

	// Path is below the backend, as in /v1.0/note, or below the admin API, as in /backends.
	Method, Path, Auth string
	Header             http.Header
	Form               url.Values
	Body               string

	Status int
	// Code is the error's code, or an OAuth error's name. An answer of 400 or more must have it.
	Code string
	// Has is text that the body must hold, and Lacks is text that it must not.
	Has, Lacks []string
}

// Check sends each case to every node. The cases run in order, each as a subtest.
func (b *Backend) Check(t *testing.T, cases ...Case) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			for node := range b.Nodes {
				c.check(t, b.URL(node, ""))
			}
		})
	}
}

// CheckAdmin sends the cases to the admin API, in order. A case without Auth has the operator's key.
func (in *Installation) CheckAdmin(t *testing.T, cases ...Case) {
	t.Helper()
	for _, c := range cases {
		if c.Auth == "" {
			c.Auth = Bearer(in.AdminKey)
		}
		t.Run(c.Name, func(t *testing.T) { c.check(t, in.AdminURL+"/api/v1") })
	}
}

func (c Case) check(t *testing.T, base string) {
	t.Helper()
	request := Request{Method: c.Method, URL: base + c.Path, Auth: c.Auth, Header: http.Header{}, Form: c.Form, Body: c.Body}
	if c.Body != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	maps.Copy(request.Header, c.Header)
	response := request.Want(t, c.Status)
	if response.Status >= http.StatusBadRequest || c.Code != "" {
		failure := Decode[struct{ Code, Error string }](t, response.Body)
		if c.Code == "" || c.Code != failure.Code && c.Code != failure.Error {
			t.Errorf("want the code %q in: %s", c.Code, response.Body)
		}
	}
	WantText(t, response.Body, c.Has...)
	for _, text := range c.Lacks {
		if strings.Contains(response.Body, text) {
			t.Errorf("want no %q in: %s", text, response.Body)
		}
	}
}
