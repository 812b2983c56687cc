package client_test

import (
	"io"
	"net/http"
	"net/http/httptest"
)

const exampleKey = "an example's key"

type answer struct {
	status int
	body   string
}

// answering stands in for the admin port, since this package imports no server code.
// It knows only the given requests, each by its method and target.
func answering(answers map[string]answer) *httptest.Server {
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		known, ok := answers[r.Method+" "+r.RequestURI]
		if !ok || r.Header.Get("Authorization") != "Bearer "+exampleKey {
			http.NotFound(w, r)
			return
		}
		w.WriteHeader(known.status)
		_, _ = io.WriteString(w, known.body)
	}))
}
