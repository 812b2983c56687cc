package gateway

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/access/guard"
)

// apiKeyUser is the name that wrong API keys are counted under. No user can have it.
const apiKeyUser = "\x00api key"

var errNeedsAPIKey = fault.New(fault.Unauthenticated, "Send an API key of this backend, as a Bearer token or as the client secret")

// oauthError is a fault whose OAuth error code does not follow from its own.
type oauthError struct {
	code  string
	cause *fault.Error
}

func (e oauthError) Error() string { return e.cause.Error() }
func (e oauthError) Unwrap() error { return e.cause }

// writeOAuthError answers as RFC 6749, 5.2 has it. failure is what fail made of err.
func writeOAuthError(x exchange, failure *fault.Error, err error) {
	code := "invalid_request"
	switch named, ok := errors.AsType[oauthError](err); {
	case ok:
		code = named.code
	case failure.Code == fault.Unauthenticated:
		code = "invalid_client"
		challengeClient(x)
	case failure.Code == fault.Throttled, failure.Code == fault.Unavailable:
		code = "temporarily_unavailable"
	case failure.Code.Status() >= http.StatusInternalServerError:
		code = "server_error"
	}
	failure.SetRetryAfter(x.w.Header())
	writeJSON(x, failure.Code.Status(), struct {
		Error       string `json:"error"`
		Description string `json:"error_description"`
		Code        string `json:"code"`
	}{code, strings.Map(descriptionRune, failure.Message), failure.PublicCode()})
}

// descriptionRune keeps error_description to the characters that RFC 6749, 5.2 allows.
func descriptionRune(r rune) rune {
	switch {
	case r == '"':
		return '\''
	case r < ' ' || r > '~' || r == '\\':
		return '?'
	}
	return r
}

// challengeClient offers Basic only to a client that used it, lest a browser open its login dialog.
func challengeClient(x exchange) {
	challenge := bearerChallenge(x)
	switch sent, _ := guard.Parse(x.r.Header["Authorization"]); sent.Scheme {
	case contract.Basic:
		challenge = basicChallenge(x)
	case contract.Bearer:
		challenge += `, error="invalid_token"`
	}
	x.w.Header().Set("WWW-Authenticate", challenge)
}

// oauthRevoke is RFC 7009. It answers once no node accepts the token.
func (g *Gateway) oauthRevoke(x exchange) error {
	fields, err := readOAuthForm(x, "token")
	if err != nil {
		return err
	}
	if _, err := g.authenticateClient(x, fields); err != nil {
		return err
	}
	if token := fields.form["token"]; contract.HasJWTForm(token) || strings.HasPrefix(token, contract.RefreshTokenPrefix) {
		if err := g.tryToken(x, func(ctx context.Context) (bool, error) {
			outcome, err := contract.RevokeHeldToken.Do(ctx, g.NATS, g.about(x, token))
			return outcome.Ignored, err
		}); err != nil {
			return undecided(err)
		}
	}
	writeJSON(x, http.StatusOK, struct{}{})
	return nil
}

func (g *Gateway) about(x exchange, token string) contract.TokenRef {
	return contract.TokenRef{BackendAt: g.Guard.At(x.backend.ID), Token: token}
}

// introspection is the answer of RFC 7662 about an active token.
type introspection struct {
	Active    bool     `json:"active"`
	Subject   string   `json:"sub"`
	Username  string   `json:"username"`
	Scope     string   `json:"scope"`
	Audience  []string `json:"aud"`
	Issuer    string   `json:"iss"`
	IssuedAt  int64    `json:"iat"`
	ExpiresAt int64    `json:"exp"`
	TokenType string   `json:"token_type,omitempty"`
	JTI       string   `json:"jti,omitempty"`
}

func (g *Gateway) oauthIntrospect(x exchange) error {
	fields, err := readOAuthForm(x, "token")
	if err != nil {
		return err
	}
	if err := g.requireAPIKey(x, fields.readings); err != nil {
		return err
	}
	token, err := contract.Introspect.Do(x.r.Context(), g.NATS, g.about(x, fields.form["token"]))
	if errors.Is(err, fault.Unauthenticated) || errors.Is(err, fault.Forbidden) {
		writeJSON(x, http.StatusOK, struct {
			Active bool `json:"active"`
		}{})
		return nil
	}
	if err != nil {
		return undecided(err)
	}
	answer := introspection{
		Active: true, Subject: token.Subject, Username: token.User, Scope: joinEscaped(token.Roles, " "), Audience: append([]string{}, token.Roles...),
		Issuer: g.backendURL(x), IssuedAt: token.Issued.Unix(), ExpiresAt: token.Expires.Unix(), JTI: token.JTI,
	}
	if token.JTI != "" {
		answer.TokenType = string(contract.Bearer)
	}
	writeJSON(x, http.StatusOK, answer)
	return nil
}

func (g *Gateway) requireAPIKey(x exchange, readings []clientCredentials) error {
	if header, err := guard.Parse(x.r.Header["Authorization"]); err == nil && header.Scheme == contract.Bearer {
		readings = []clientCredentials{{secret: header.Token()}}
	}
	if readings[0].secret == "" {
		return errNeedsAPIKey
	}
	return undecided(g.tryClient(x, apiKeyUser, readings, func(ctx context.Context, _ contract.BackendAt, client clientCredentials) error {
		holder, err := contract.CheckAPIKey.Do(ctx, g.NATS, client.secret)
		if errors.Is(err, fault.Unauthenticated) || err == nil && !holder.Manages(x.backend.Name) {
			return errNeedsAPIKey
		}
		return err
	}))
}

func (g *Gateway) publicKeys(x exchange) error {
	keys, err := x.backend.PublicKeys(x.r.Context(), func(ctx context.Context) ([]byte, error) {
		return contract.PublicKeys.Do(ctx, g.NATS, g.Guard.At(x.backend.ID))
	})
	if err != nil {
		return undecided(err)
	}
	writeJSON(x, http.StatusOK, json.RawMessage(keys))
	return nil
}

// metadata is RFC 8414. With no authorization endpoint, there are no response types.
func (g *Gateway) metadata(x exchange) error {
	issuer, clients := g.backendURL(x), []string{"client_secret_basic", "client_secret_post", "none"}
	writeJSON(x, http.StatusOK, struct {
		Issuer            string   `json:"issuer"`
		Keys              string   `json:"jwks_uri"`
		Token             string   `json:"token_endpoint"`
		TokenAuth         []string `json:"token_endpoint_auth_methods_supported"`
		Revocation        string   `json:"revocation_endpoint"`
		RevocationAuth    []string `json:"revocation_endpoint_auth_methods_supported"`
		Introspection     string   `json:"introspection_endpoint"`
		IntrospectionAuth []string `json:"introspection_endpoint_auth_methods_supported"`
		GrantTypes        []string `json:"grant_types_supported"`
		ResponseTypes     []string `json:"response_types_supported"`
	}{
		issuer, issuer + keysPath, issuer + tokenPath, clients, issuer + revokePath, clients,
		issuer + introspectPath, []string{"Bearer", "client_secret_basic", "client_secret_post"}, slices.Sorted(maps.Keys(grantTypes)), []string{},
	})
	return nil
}
