package client

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
)

// MaxPage is the most entries that a page holds.
const MaxPage = 1000

// Page selects a part of a list that is sorted by name. A page that holds fewer
// entries than Limit is the last.
type Page struct {
	// After is the last name of the page before.
	After string `json:"after,omitempty"`
	// Limit is MaxPage when zero, and at most.
	Limit int `json:"limit,omitempty"`
}

// BackendsPage returns a page of the backends that the key may manage.
func (c *Client) BackendsPage(ctx context.Context, page Page) ([]Backend, error) {
	return c.backendList().page(ctx, page)
}

// RolesPage returns a page of a backend's roles. Their order ignores ASCII case.
func (c *Client) RolesPage(ctx context.Context, backend string, page Page) ([]Role, error) {
	return c.roleList(backend).page(ctx, page)
}

// UsagePage returns the usage of a page of the backends that the key may manage.
func (c *Client) UsagePage(ctx context.Context, page Page) ([]Usage, error) {
	return c.usageList().page(ctx, page)
}

func (c *Client) backendList() list[Backend] {
	return list[Backend]{c, path("backends"), func(b Backend) string { return b.Name }}
}

func (c *Client) roleList(backend string) list[Role] {
	return list[Role]{c, path("backends", backend, "roles"), func(r Role) string { return r.Name }}
}

func (c *Client) usageList() list[Usage] {
	return list[Usage]{c, path("usage"), func(u Usage) string { return u.Backend }}
}

// list is a route that answers in pages.
type list[Entry any] struct {
	client *Client
	target string
	name   func(Entry) string
}

// from returns the page or, from an older server, which knows no pages, all that follows page.After.
func (l list[Entry]) from(ctx context.Context, page Page) ([]Entry, error) {
	entries, err := get[[]Entry](ctx, l.client, l.target+query("after", page.After, "limit", strconv.Itoa(page.Limit)))
	slices.SortFunc(entries, func(a, b Entry) int { return compareNames(l.name(a), l.name(b)) })
	return slices.DeleteFunc(entries, func(e Entry) bool { return page.After != "" && compareNames(l.name(e), page.After) <= 0 }), err
}

func (l list[Entry]) page(ctx context.Context, page Page) ([]Entry, error) {
	page.Limit = cmp.Or(page.Limit, MaxPage)
	entries, err := l.from(ctx, page)
	return entries[:max(0, min(len(entries), page.Limit))], err
}

func (l list[Entry]) all(ctx context.Context) ([]Entry, error) {
	all := []Entry{}
	for page := (Page{Limit: MaxPage}); ; page.After = l.name(all[len(all)-1]) {
		entries, err := l.from(ctx, page)
		if err != nil {
			return nil, err
		}
		if all = append(all, entries...); len(entries) != page.Limit {
			return all, nil
		}
	}
}

// compareNames is the server's order: by bytes, with ASCII letters in lower case.
func compareNames(a, b string) int {
	lower := func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}
	return strings.Compare(strings.Map(lower, a), strings.Map(lower, b))
}
