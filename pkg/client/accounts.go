package client

import (
	"context"
	"net/http"
	"strings"
	"time"
)

// Rights say what an account manages: everything, or the backends that it owns.
type Rights struct {
	Operator bool     `json:"operator"`
	Backends []string `json:"backends"`
}

// Account is someone who signs in to the console.
type Account struct {
	Name string `json:"name"`
	Rights
	CreatedAt time.Time `json:"created_at"`
}

// NewAccount describes an account to create.
type NewAccount struct {
	Name     string `json:"name"`
	Password string `json:"password"`
	Rights
}

// SignInLink opens the console once, with the rights of the key that made it.
type SignInLink struct {
	// URL is relative to the admin port in the API's answer, and absolute in the Client's.
	URL       string    `json:"url"`
	ExpiresAt time.Time `json:"expires_at"`
}

// Accounts lists the console's accounts.
func (c *Client) Accounts(ctx context.Context) ([]Account, error) {
	return get[[]Account](ctx, c, path("accounts"))
}

// CreateAccount makes an account.
func (c *Client) CreateAccount(ctx context.Context, account NewAccount) error {
	return send(ctx, c, http.MethodPost, path("accounts"), account)
}

// SetAccountRights replaces what an account manages, from its next request on.
func (c *Client) SetAccountRights(ctx context.Context, name string, rights Rights) error {
	return send(ctx, c, http.MethodPut, path("accounts", name, "rights"), rights)
}

// SetAccountPassword replaces an account's password, which ends its sessions.
func (c *Client) SetAccountPassword(ctx context.Context, name, password string) error {
	return send(ctx, c, http.MethodPut, path("accounts", name, "password"), map[string]string{"password": password})
}

// DeleteAccount removes an account and its sessions.
func (c *Client) DeleteAccount(ctx context.Context, name string) error {
	return send(ctx, c, http.MethodDelete, path("accounts", name), none{})
}

// CreateSignInLink makes a one-time link to the console.
func (c *Client) CreateSignInLink(ctx context.Context) (SignInLink, error) {
	link, err := call[SignInLink](ctx, c, http.MethodPost, path("sign-in-links"), none{})
	if err == nil {
		link.URL = strings.TrimSuffix(c.base, apiPrefix) + link.URL
	}
	return link, err
}
