package client

import (
	"context"
	"net/http"
	"time"
)

// SigningKey describes a key whose tokens a backend accepts. The key itself is never given out.
type SigningKey struct {
	KID       string `json:"kid"`
	Algorithm string `json:"alg"`
	// Current marks the key that signs new tokens.
	Current   bool      `json:"current"`
	CreatedAt time.Time `json:"created_at"`
}

// Rotation says what becomes of the keys that a new one replaces.
type Rotation struct {
	// Retire ends their tokens at once. Without it, each lasts until it expires.
	Retire bool `json:"retire,omitempty"`
}

// SigningKeys lists a backend's signing keys, newest first.
func (c *Client) SigningKeys(ctx context.Context, backend string) ([]SigningKey, error) {
	return get[[]SigningKey](ctx, c, path("backends", backend, "signing-keys"))
}

// RotateSigningKey has a new key sign the backend's tokens, and returns it.
func (c *Client) RotateSigningKey(ctx context.Context, backend string, rotation Rotation) (SigningKey, error) {
	return call[SigningKey](ctx, c, http.MethodPost, path("backends", backend, "signing-keys"), rotation)
}

// RetireSigningKey ends a key and its tokens on every node. If it is the current key, a new one takes its place.
func (c *Client) RetireSigningKey(ctx context.Context, backend, kid string) error {
	return send(ctx, c, http.MethodDelete, path("backends", backend, "signing-keys", kid), none{})
}
