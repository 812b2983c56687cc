package gateway

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
)

// issueToken is Metamug's token request.
func (g *Gateway) issueToken(x exchange) error {
	fields, err := readRequired(x, "auth", "userid", "password")
	if err != nil {
		return err
	}
	if !strings.EqualFold(fields["auth"], "bearer") {
		return fault.New(fault.Invalid, "The field auth must be bearer")
	}
	var token string
	err = g.tryPassword(x, fields["userid"], func(ctx context.Context, at contract.BackendAt) (err error) {
		token, err = contract.IssueToken.Do(ctx, g.NATS, contract.IssueRequest{
			BackendAt: at, User: fields["userid"], Password: fields["password"], Issuer: g.backendURL(x),
		})
		return err
	})
	if err != nil {
		return refuseForm(x, err)
	}
	writeJSON(x, http.StatusOK, struct {
		Token string `json:"token"`
		Type  string `json:"type"`
	}{token, string(contract.Bearer)})
	return nil
}

// changePassword answers once the old password and its tokens have ended on every node.
func (g *Gateway) changePassword(x exchange) error {
	fields, err := readRequired(x, "userid", "password", "new_password")
	if err != nil {
		return err
	}
	err = g.tryPassword(x, fields["userid"], func(ctx context.Context, at contract.BackendAt) error {
		_, err := contract.ChangePassword.Do(ctx, g.NATS, contract.PasswordChange{
			BackendAt: at, User: fields["userid"], Password: fields["password"], NewPassword: fields["new_password"],
		})
		return err
	})
	if err != nil {
		return refuseForm(x, err)
	}
	x.w.WriteHeader(http.StatusNoContent)
	return nil
}

// tryPassword makes a call that checks a secret. Every route makes such calls
// through it, so that none escapes the throttle.
func (g *Gateway) tryPassword(x exchange, user string, call func(context.Context, contract.BackendAt) error) error {
	return g.Guard.Try(x.r.Context(), &x.backend.Backend, g.Proxies.Client(x.r), user, call)
}

// tryToken makes a call that anyone can ask for; call reports whether it was made
// for nothing. Hanging up stops neither the count, nor a revocation.
func (g *Gateway) tryToken(x exchange, call func(context.Context) (bad bool, err error)) error {
	return g.Guard.TryToken(&x.backend.Backend, g.Proxies.Client(x.r), func() (bool, error) {
		return call(context.WithoutCancel(x.r.Context()))
	})
}

func refuseForm(x exchange, err error) error {
	if errors.Is(err, fault.Unauthenticated) {
		x.w.Header().Set("WWW-Authenticate", bearerChallenge(x))
	}
	return undecided(err)
}
