package contract

import (
	"errors"
	"strings"
	"time"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
)

// RefreshTokenPrefix starts every refresh token.
const RefreshTokenPrefix = "portico_rt_"

// Refusals that a caller tells apart with IsRefusal. Their messages are part of the protocol.
var (
	ErrMalformedToken = fault.New(fault.Unauthenticated, "The token is malformed").Because(fault.TokenInvalid)
	ErrForeignToken   = fault.New(fault.Unauthenticated, "The token was not issued by this backend, or its signing key has been retired").Because(fault.TokenInvalid)
)

// IsRefusal is errors.Is for a fault that has come over NATS, and so is a copy.
func IsRefusal(err error, refusal *fault.Error) bool {
	return errors.Is(err, refusal.Code) && fault.From(err).Message == refusal.Message
}

// HasJWTForm reports whether text could be an access token. Anything else needs no call to be refused.
func HasJWTForm(text string) bool {
	return strings.HasPrefix(text, "eyJ") && strings.Count(text, ".") == 2
}

// TokenQuery selects a backend's tokens.
type TokenQuery struct {
	Backend string `json:"backend"`
	client.TokenFilter
}

// SubjectQuery asks who would log in for a token under a name.
type SubjectQuery struct {
	BackendID string `json:"backend_id"`
	User      string `json:"user"`
}

// FoundSubject answers a SubjectQuery.
type FoundSubject struct {
	// Subject is empty if the auth queries do not say.
	Subject string `json:"subject,omitempty"`
	// DefaultQueries is set for the default auth queries, under which a user's subject never changes.
	DefaultQueries bool `json:"stock,omitempty"`
	// CheckedByQuery is set if the auth query finds nobody without the password.
	CheckedByQuery bool `json:"typed,omitempty"`
}

// Calls that manage tokens.
var (
	ListTokens   = bus.Call[TokenQuery, []client.Token]{Name: "token.list"}
	RevokeTokens = mutation[TokenQuery, client.RevokeResult]("token.revoke")
	// RevokeAllTokens ends the access and refresh tokens of every backend, recorded or not.
	RevokeAllTokens = Mutation[bus.None, client.RevokeResult]{bus.Call[bus.None, client.RevokeResult]{Name: "token.revoke-all", Timeout: 5 * time.Minute}}
	FindSubject     = bus.Call[SubjectQuery, FoundSubject]{Name: "identity.subject.find", Timeout: 5 * time.Second, Hedge: time.Second}
)
