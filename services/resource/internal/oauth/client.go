package oauth

import (
	"context"
	"errors"
	"net/url"
	"slices"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/access/guard"
	"github.com/portico-api/portico/services/resource/internal/gateway"
	"github.com/portico-api/portico/services/resource/internal/gateway/form"
)

// maxBodyBytes has room for the longest token.
const maxBodyBytes = contract.MaxCredentialBytes + form.MaxBytes

// clientCredentials is an OAuth client's id and secret. Either may be empty.
type clientCredentials struct{ id, secret string }

// request is the body of an OAuth request, with its client.
type request struct {
	form.Fields
	// readings are what the client may have meant, the likeliest first. There is at least one.
	readings []clientCredentials
}

func (f request) client() clientCredentials { return f.readings[0] }

// readRequest takes the client's credentials from the body or from a Basic header.
func readRequest(x gateway.Exchange, required string, optional ...string) (request, error) {
	fields, err := form.Read(x, maxBodyBytes, append(optional, required, "client_id", "client_secret")...)
	if err == nil {
		err = fields.Require(required)
	}
	inBody := clientCredentials{fields["client_id"], fields["client_secret"]}
	header, malformed := guard.Parse(x.Request.Header["Authorization"])
	if err != nil || header.Scheme != contract.Basic {
		return request{fields, []clientCredentials{inBody}}, err
	}
	id, secret, undecodable := header.Basic()
	if malformed != nil || undecodable != nil {
		return request{}, refuseClient(errors.Join(malformed, undecodable))
	}
	// RFC 6749, 2.3.1 has a client form-encode both. `curl -u` and many libraries do not.
	readings := slices.Compact([]clientCredentials{{formDecode(id), formDecode(secret)}, {id, secret}})
	readings = slices.DeleteFunc(readings, func(c clientCredentials) bool {
		return inBody.id != "" && inBody.id != c.id || inBody.secret != "" && inBody.secret != c.secret
	})
	if len(readings) == 0 {
		return request{}, fault.New(fault.Invalid, "The body and the Authorization header disagree on client_id or client_secret")
	}
	return request{fields, readings}, nil
}

// formDecode leaves text alone that cannot be the result of form encoding.
func formDecode(text string) string {
	if decoded, err := url.QueryUnescape(text); err == nil {
		return guard.AsText(decoded)
	}
	return text
}

// tryClient is TryPassword for a client's readings. Together they count as one
// login, or a client that does not encode would use up its limit with the right secret.
func (h handler) tryClient(x gateway.Exchange, user string, readings []clientCredentials, call func(context.Context, contract.BackendAt, clientCredentials) error) error {
	return h.access.TryPassword(x, user, func(ctx context.Context, at contract.BackendAt) (err error) {
		for _, client := range readings {
			if err = call(ctx, at, client); !errors.Is(err, fault.Unauthenticated) {
				break
			}
		}
		return err
	})
}

// authenticateClient returns the user name of a client that sent its secret. For
// a public client, whose id proves nothing, it returns "".
func (h handler) authenticateClient(x gateway.Exchange, fields request) (name string, err error) {
	if fields.client().secret == "" {
		return "", nil
	}
	err = h.tryClient(x, fields.client().id, fields.readings, func(ctx context.Context, at contract.BackendAt, client clientCredentials) error {
		auth, err := contract.Login.Do(ctx, h.conn, contract.LoginRequest{BackendAt: at, Scheme: contract.Bearer, User: client.id, Password: client.secret})
		name = auth.User
		return err
	})
	return name, gateway.RefusalOr503(refuseClient(err))
}
