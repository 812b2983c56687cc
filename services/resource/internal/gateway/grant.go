package gateway

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
)

// grantType is one way to get tokens from /oauth/token.
type grantType struct {
	required []string
	// byClient marks the grant whose login is the client's own.
	byClient bool
	issue    func(g *Gateway, x exchange, fields oauthForm, options contract.TokenOptions) (contract.Issued, error)
}

var grantTypes = map[string]grantType{
	"password":           {required: []string{"username", "password"}, issue: (*Gateway).passwordGrant},
	"refresh_token":      {required: []string{"refresh_token"}, issue: (*Gateway).refreshGrant},
	"client_credentials": {byClient: true, issue: (*Gateway).clientGrant},
}

// oauthToken is the token endpoint of RFC 6749.
func (g *Gateway) oauthToken(x exchange) error {
	fields, err := readOAuthForm(x, "grant_type", "username", "password", "refresh_token", "scope")
	if err != nil {
		return err
	}
	grant, known := grantTypes[fields.form["grant_type"]]
	if !known {
		return oauthError{"unsupported_grant_type", fault.New(fault.Invalid, "grant_type must be password, refresh_token or client_credentials")}
	}
	if err := fields.require(grant.required...); err != nil {
		return err
	}
	options := contract.TokenOptions{Issuer: g.backendURL(x)}
	if options.Roles, err = parseScope(fields.form["scope"]); err != nil {
		return err
	}
	if !grant.byClient {
		if options.Client, err = g.authenticateClient(x, fields); err != nil {
			return err
		}
	}
	issued, err := grant.issue(g, x, fields, options)
	if err != nil {
		return grant.refuse(err, options)
	}
	writeJSON(x, http.StatusOK, struct {
		AccessToken  string `json:"access_token"`
		TokenType    string `json:"token_type"`
		ExpiresIn    int64  `json:"expires_in"`
		RefreshToken string `json:"refresh_token,omitempty"`
		Scope        string `json:"scope"`
	}{issued.Access, string(contract.Bearer), int64(issued.Lifetime / time.Second), issued.Refresh, joinEscaped(issued.Roles, " ")})
	return nil
}

// refuse gives a refusal its name from RFC 6749, 5.2.
func (t grantType) refuse(err error, options contract.TokenOptions) error {
	unauthenticated, forbidden := errors.Is(err, fault.Unauthenticated), errors.Is(err, fault.Forbidden)
	switch {
	case unauthenticated && t.byClient, contract.IsRefusal(err, contract.ErrNoClient):
		return err
	case unauthenticated:
		return oauthError{"invalid_grant", fault.New(fault.Invalid, "%s", fault.From(err).Message).Because(fault.From(err).Reason)}
	case contract.IsRefusal(err, contract.ErrWiderScope):
		return oauthError{"invalid_scope", fault.New(fault.Invalid, "%s", contract.ErrWiderScope.Message)}
	case forbidden && len(options.Roles) > 0:
		return oauthError{"invalid_scope", fault.New(fault.Invalid, "None of the roles in the scope can be granted")}
	case forbidden && t.byClient:
		return oauthError{"unauthorized_client", fault.New(fault.Invalid, "The client holds no role that can be granted")}
	case forbidden:
		return oauthError{"invalid_grant", fault.New(fault.Invalid, "The user holds no role that can be granted")}
	}
	return undecided(err)
}

func (g *Gateway) passwordGrant(x exchange, fields oauthForm, options contract.TokenOptions) (issued contract.Issued, err error) {
	grant := contract.PasswordGrant{TokenOptions: options, User: fields.form["username"], Password: fields.form["password"], Refreshable: true}
	err = g.tryPassword(x, grant.User, func(ctx context.Context, at contract.BackendAt) (err error) {
		grant.BackendAt = at
		issued, err = contract.GrantByPassword.Do(ctx, g.NATS, grant)
		return err
	})
	return issued, err
}

func (g *Gateway) clientGrant(x exchange, fields oauthForm, options contract.TokenOptions) (issued contract.Issued, err error) {
	if fields.client().id == "" || fields.client().secret == "" {
		return issued, fault.New(fault.Unauthenticated, "client_credentials needs a client_id and a client_secret: a user of the backend, and its password")
	}
	err = g.tryClient(x, fields.client().id, fields.readings, func(ctx context.Context, at contract.BackendAt, client clientCredentials) (err error) {
		options.BackendAt = at
		issued, err = contract.GrantByPassword.Do(ctx, g.NATS, contract.PasswordGrant{TokenOptions: options, User: client.id, Password: client.secret})
		return err
	})
	return issued, err
}

func (g *Gateway) refreshGrant(x exchange, fields oauthForm, options contract.TokenOptions) (issued contract.Issued, err error) {
	options.BackendAt = g.Guard.At(x.backend.ID)
	err = g.tryToken(x, func(ctx context.Context) (bool, error) {
		issued, err = contract.GrantByRefresh.Do(ctx, g.NATS, contract.RefreshGrant{TokenOptions: options, Token: fields.form["refresh_token"]})
		return errors.Is(err, fault.Unauthenticated), err
	})
	return issued, err
}

// parseScope undoes joinEscaped.
func parseScope(scope string) (roles []string, err error) {
	for _, token := range strings.FieldsFunc(scope, func(r rune) bool { return r == ' ' }) {
		role, err := url.PathUnescape(token)
		if err != nil || !utf8.ValidString(role) || strings.ContainsRune(role, 0) {
			return nil, oauthError{"invalid_scope", fault.New(fault.Invalid, "scope is role names with blanks between; in a name, write a blank as %%20 and %% as %%25")}
		}
		roles = append(roles, role)
	}
	return roles, nil
}
