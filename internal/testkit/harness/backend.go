package harness

import (
	"fmt"
	"net/url"
	"sync/atomic"
	"testing"
)

var backends atomic.Int64

// Backend is one test's handle on a backend. Its methods end that test when they fail.
type Backend struct {
	Name string
	*Installation
	tb testing.TB
}

// NewBackend creates a backend with a name that no other test has.
func (in *Installation) NewBackend(tb testing.TB) *Backend {
	tb.Helper()
	b := in.Backend(tb, fmt.Sprintf("app%d", backends.Add(1)))
	b.Run("backend", "create", b.Name)
	return b
}

// Backend returns a handle on the named backend, and creates nothing.
func (in *Installation) Backend(tb testing.TB, name string) *Backend {
	return &Backend{Name: name, Installation: in, tb: tb}
}

// Run runs an admin command, and returns its standard output.
func (b *Backend) Run(args ...string) string {
	b.tb.Helper()
	return b.Command(args...).Run(b.tb)
}

// SQL runs statements through `portico sql`.
func (b *Backend) SQL(statements string) string {
	b.tb.Helper()
	return b.Run("sql", b.Name, "-c", statements)
}

// Set changes a setting.
func (b *Backend) Set(key, value string) {
	b.tb.Helper()
	b.Run("config", "set", b.Name, key, value)
}

// Deploy deploys the files as one folder.
func (b *Backend) Deploy(files Files) {
	b.tb.Helper()
	b.Run("deploy", b.Name, files.Write(b.tb))
}

// AddUser adds a user, and grants the roles.
func (b *Backend) AddUser(user, password string, roles ...string) {
	b.tb.Helper()
	b.Run("user", "add", b.Name, user, "--password", password)
	for _, role := range roles {
		b.Run("role", "grant", b.Name, user, role)
	}
}

// URL returns the address of a path of this backend, such as /v1.0/note, on a node.
func (b *Backend) URL(node int, path string) string { return b.Nodes[node] + "/" + b.Name + path }

// TokenRequest returns the request that asks a node for a token.
func (b *Backend) TokenRequest(node int, user, password string) Request {
	return Request{URL: b.URL(node, "/"), Form: url.Values{"auth": {"bearer"}, "userid": {user}, "password": {password}}}
}

// Token logs in on the first node, and returns the token.
func (b *Backend) Token(user, password string) string {
	b.tb.Helper()
	return Decode[struct{ Token string }](b.tb, b.TokenRequest(0, user, password).Want(b.tb, 200).Body).Token
}

// Want gets path from every node, once. Each must answer with one of the statuses.
func (b *Backend) Want(path, auth string, statuses ...int) {
	b.tb.Helper()
	for node := range b.Nodes {
		Request{URL: b.URL(node, path), Auth: auth}.Want(b.tb, statuses...)
	}
}

// Await gets path from every node, until it answers with one of the statuses.
func (b *Backend) Await(path, auth string, statuses ...int) {
	b.tb.Helper()
	for node := range b.Nodes {
		Eventually(b.tb, func() error {
			_, err := Request{URL: b.URL(node, path), Auth: auth}.Try(b.tb.Context(), statuses...)
			return err
		})
	}
}
