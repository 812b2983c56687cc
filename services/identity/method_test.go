package identity_test

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"sync"
	"testing"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/stack"
	"github.com/portico-api/portico/services/identity"
	"github.com/portico-api/portico/services/identity/internal/authenticate"
)

// A second way of logging in, as a feature would add it: a code that works once.
var (
	codes       sync.Map // of user names
	loginByCode = bus.Call[codeLogin, contract.Authentication]{Name: "identity.login.code"}
)

type codeLogin struct {
	contract.BackendAt
	Code string
}

func init() {
	identity.AddMethod(func(server *bus.Server, core *authenticate.Authenticator) {
		loginByCode.Handle(server, func(ctx context.Context, login codeLogin) (contract.Authentication, error) {
			return core.FailClosed(redeemCode(ctx, core, login))
		})
	})
}

func redeemCode(ctx context.Context, core *authenticate.Authenticator, login codeLogin) (contract.Authentication, error) {
	user, known := codes.LoadAndDelete(login.Code)
	if !known {
		return contract.Authentication{}, authenticate.ErrWrongCredentials
	}
	attempt, err := core.Begin(ctx, login.BackendAt, contract.Bearer, user.(string))
	if err != nil {
		return contract.Authentication{}, err
	}
	stored, found, err := attempt.StoredPassword(ctx)
	if err != nil {
		return contract.Authentication{}, err
	}
	if !found {
		return contract.Authentication{}, authenticate.ErrWrongCredentials
	}
	return attempt.Vouch(ctx, stored)
}

func TestSecondMethodGetsTokensThatCanBeWithdrawn(t *testing.T) {
	t.Parallel()
	s := stack.Start(t, stack.Config{Resources: 2})
	ctx, conn, b := t.Context(), s.Connect(t), s.NewBackend(t)
	b.AddUser("foo", "never typed", "editor", "reader")
	backend, err := contract.BackendNamed(ctx, conn, b.Name)
	harness.Must(t, err)
	at, code := contract.BackendAt{BackendID: backend.ID}, rand.Text()
	codes.Store(code, "foo")

	auth, err := loginByCode.Do(ctx, conn, codeLogin{at, code})
	harness.Must(t, err)
	issued, err := contract.GrantByProof.Do(ctx, conn, contract.ProofGrant{BackendAt: at, Proof: auth.Proof, TokenOptions: contract.TokenOptions{Issuer: b.URL(0, "")}})
	harness.Must(t, err)
	token := harness.Bearer(issued.Access)
	b.Want("/auth/check?role=editor", token, 200)

	b.Revoke("foo", "editor")
	b.Want("/auth/check?role=editor", token, 403)
	b.Want("/auth/check?role=reader", token, 200)
	b.Check(t, harness.Case{
		Name: "a refresh", Path: "/oauth/token", Form: url.Values{"grant_type": {"refresh_token"}, "refresh_token": {issued.Refresh}},
		Status: 200, Has: []string{`"scope":"reader"`},
	})

	for _, stamp := range []string{"", "made up", "@1.1"} {
		forged := contract.Proof{User: auth.User, Subject: auth.Subject, Stamp: stamp}
		_, err := contract.GrantByProof.Do(ctx, conn, contract.ProofGrant{BackendAt: at, Proof: forged})
		if !errors.Is(err, fault.Unauthenticated) && !errors.Is(err, fault.Forbidden) {
			t.Errorf("a proof with the stamp %q: %v", stamp, err)
		}
	}
}
