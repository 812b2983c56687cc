package harness

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/portico-api/portico/pkg/client"
)

var backends atomic.Int64

// Backend is one test's handle on a backend. Its methods end that test when they fail.
// Run starts the binary; the others call the admin API, which costs far less.
type Backend struct {
	Name string
	*Installation
	tb testing.TB
}

// NewBackend creates a backend with a name that no other test has.
func (in *Installation) NewBackend(tb testing.TB) *Backend {
	tb.Helper()
	b := in.Backend(tb, fmt.Sprintf("app%d", backends.Add(1)))
	_, err := in.Admin(tb).CreateBackend(context.Background(), b.Name)
	Must(tb, err)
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

// SQL runs statements as the backend's role. It returns their rows, a line
// each, with a tab between the values.
func (b *Backend) SQL(statements string) string {
	b.tb.Helper()
	result, err := b.Admin(b.tb).SQL(context.Background(), b.Name, statements)
	Must(b.tb, err)
	var lines []string
	for _, statement := range result.Statements {
		for _, row := range statement.Rows {
			values := make([]string, len(row))
			for i, value := range row {
				values[i] = *cmp.Or(value, new("NULL"))
			}
			lines = append(lines, strings.Join(values, "\t"))
		}
	}
	return strings.Join(lines, "\n")
}

// Set changes a setting.
func (b *Backend) Set(key, value string) {
	b.tb.Helper()
	_, err := b.Admin(b.tb).SetSetting(context.Background(), b.Name, key, value)
	Must(b.tb, err)
}

// Deploy deploys the files together.
func (b *Backend) Deploy(files Files) {
	b.tb.Helper()
	var deployment client.Deployment
	for _, name := range slices.Sorted(maps.Keys(files)) {
		deployment.Files = append(deployment.Files, client.File{Name: name, Content: []byte(files[name])})
	}
	if result, err := b.Admin(b.tb).Deploy(context.Background(), b.Name, deployment); err != nil {
		b.tb.Fatalf("%v: %v", err, result.Problems)
	}
}

// AddUser adds a user with a CheapHash of the password, and grants the roles.
func (b *Backend) AddUser(user, password string, roles ...string) {
	b.tb.Helper()
	_, err := b.Admin(b.tb).AddUser(context.Background(), b.Name, user, CheapHash(password))
	Must(b.tb, err)
	for _, role := range roles {
		b.Grant(user, role)
	}
}

// Grant gives a user a role.
func (b *Backend) Grant(user, role string) {
	b.tb.Helper()
	Must(b.tb, b.Admin(b.tb).GrantRole(context.Background(), b.Name, user, role))
}

// Revoke takes a role from a user.
func (b *Backend) Revoke(user, role string) {
	b.tb.Helper()
	Must(b.tb, b.Admin(b.tb).RevokeRole(context.Background(), b.Name, user, role))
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
