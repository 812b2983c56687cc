package oauth

import (
	"net/http"
	"strings"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/access"
	"github.com/portico-api/portico/services/resource/internal/access/guard"
	"github.com/portico-api/portico/services/resource/internal/gateway"
)

// nameRefusal gives a refusal of that kind its OAuth name, unless whoever refused has named it.
func nameRefusal(err error, kind fault.Code, name fault.OAuthName) error {
	if err == nil || fault.From(err).Code != kind || fault.From(err).OAuth != "" {
		return err
	}
	return fault.From(err).InOAuth(name)
}

// refuseClient is for an error of checking the client's own credentials.
func refuseClient(err error) error {
	return nameRefusal(err, fault.Unauthenticated, fault.InvalidClient)
}

// writeError responds as RFC 6749, 5.2 has it. A refusal brings its name. The other
// errors come from parts that know nothing of OAuth, such as a rate limit.
func writeError(x gateway.Exchange, failure *fault.Error) {
	name := "invalid_request"
	switch {
	case failure.OAuth == fault.InvalidClient:
		name = string(failure.OAuth)
		challengeClient(x)
	case failure.OAuth != "":
		name, failure.Code = string(failure.OAuth), fault.Invalid
	case failure.Code == fault.Throttled, failure.Code == fault.Unavailable:
		name = "temporarily_unavailable"
	case failure.Code.Status() >= http.StatusInternalServerError:
		name = "server_error"
	}
	failure.SetRetryAfter(x.Writer.Header())
	gateway.WriteJSON(x, failure.Code.Status(), struct {
		Error       string `json:"error"`
		Description string `json:"error_description"`
		Code        string `json:"code"`
	}{name, strings.Map(descriptionRune, failure.Message), failure.PublicCode()})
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
func challengeClient(x gateway.Exchange) {
	challenge := access.BearerChallenge(x)
	switch sent, _ := guard.Parse(x.Request.Header["Authorization"]); sent.Scheme {
	case contract.Basic:
		challenge = access.BasicChallenge(x)
	case contract.Bearer:
		challenge += `, error="invalid_token"`
	}
	x.Writer.Header().Set("WWW-Authenticate", challenge)
}
