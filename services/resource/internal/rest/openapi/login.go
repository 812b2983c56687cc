package openapi

import (
	"strconv"
)

const loginTag = "login"

// text returns an object of strings. The first of them, up to required, must be there.
func text(required int, names ...string) *schema {
	s := object()
	for _, name := range names {
		s.Properties[name] = &schema{Type: "string"}
	}
	s.Required = names[:required]
	return s
}

// addLoginRoutes describes the routes with which an app gets and ends its tokens.
func (d *document) addLoginRoutes() {
	d.addTag(tag{loginTag, "Getting and ending tokens"})
	d.Components.Schemas["OAuthError"] = text(3, "error", "error_description", "code")
	oauthFailure := &schema{Ref: "#/components/schemas/OAuthError"}

	grant := text(1, "grant_type", "username", "password", "refresh_token", "scope", "client_id", "client_secret")
	grant.Properties["grant_type"].Enum = enumOf("password", "refresh_token", "client_credentials")
	tokens := text(3, "access_token", "token_type", "scope", "refresh_token")
	tokens.Properties["expires_in"], tokens.Required = &schema{Type: "integer"}, []string{"access_token", "token_type", "scope", "expires_in"}
	metamug := text(3, "auth", "userid", "password")
	metamug.Properties["auth"].Enum = enumOf("bearer")

	for _, route := range []struct {
		path, id, description  string
		body, success, failure *schema
		status                 int
	}{
		{"/oauth/token", "getToken", "Get an access token and a refresh token.", grant, tokens, oauthFailure, 200},
		{"/oauth/revoke", "revokeToken", "End a token on every node.", text(1, "token", "client_id", "client_secret"), object(), oauthFailure, 200},
		{"/auth/password", "changePassword", "Change the user's own password.", text(3, "userid", "password", "new_password"), nil, failureSchema(), 204},
		{"/", "getMetamugToken", "Get a token as Metamug's clients do.", metamug, text(2, "token", "type"), failureSchema(), 200},
	} {
		success := responseObject{Description: "Done"}
		if route.success != nil {
			success.Content = map[string]media{typeJSON: {route.success}}
		}
		d.Paths[route.path] = map[string]*operation{"post": {
			OperationID: route.id, Description: route.description, Tags: []string{loginTag},
			RequestBody: &requestBody{Required: true, Content: map[string]media{typeJSON: {route.body}, typeForm: {route.body}}},
			Responses: map[string]responseObject{
				strconv.Itoa(route.status): success,
				"default":                  {Description: "The request failed", Content: map[string]media{typeJSON: {route.failure}}},
			},
		}}
	}
}
