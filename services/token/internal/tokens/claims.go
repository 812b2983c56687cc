package tokens

import (
	"encoding/json"
	"errors"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/portico-api/portico/internal/clock"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/settings"
	"github.com/portico-api/portico/services/token/internal/keyring"
)

// claims is a token's payload. Tokens outlive a release, so fields are only added.
type claims struct {
	jwt.RegisteredClaims
	// Roles stands in for RegisteredClaims.Audience, which writes one role as an array.
	Roles audience `json:"aud,omitempty"`
	// Login and Stamp are the proof that identity rechecks.
	Login string `json:"login"`
	Stamp string `json:"stamp"`

	// kid is from the header.
	kid string
}

// audience is a string for one role and an array for several.
type audience []string

func (a audience) MarshalJSON() ([]byte, error) {
	if len(a) == 1 {
		return json.Marshal(a[0])
	}
	return json.Marshal([]string(a))
}

func (a *audience) UnmarshalJSON(data []byte) error {
	return (*jwt.ClaimStrings)(a).UnmarshalJSON(data)
}

// The issuer is not compared: the key belongs to one backend alone, and a new
// --public-url should log nobody out. Nor is iat, which a replica whose clock is
// ahead sets in the future.
func newParser(now clock.Clock) *jwt.Parser {
	return jwt.NewParser(
		jwt.WithTimeFunc(now.Now),
		jwt.WithValidMethods(settings.SigningAlgorithms),
		jwt.WithExpirationRequired(),
		jwt.WithStrictDecoding(),
	)
}

var (
	errExpired = fault.New(fault.Unauthenticated, "The token has expired").Because(fault.TokenExpired)
	errRevoked = fault.New(fault.Unauthenticated, "The token has been revoked").Because(fault.TokenRevoked)
)

// parse checks the signature and the expiry. For a key that the ring lacks, it
// returns contract.ErrForeignToken with the kid alone.
func parse(parser *jwt.Parser, token string, ring *keyring.Ring) (claims, error) {
	var c claims
	parsed, err := parser.ParseWithClaims(token, &c, ring.Verifier)
	switch {
	case err == nil && (c.IssuedAt == nil || uuid.Validate(c.ID) != nil):
		return claims{}, contract.ErrMalformedToken
	case err == nil:
		c.kid = keyring.KID(parsed)
		return c, nil
	case errors.Is(err, keyring.ErrUnknownKey):
		return claims{kid: keyring.KID(parsed)}, contract.ErrForeignToken
	case errors.Is(err, jwt.ErrTokenExpired):
		return claims{}, errExpired
	case errors.Is(err, jwt.ErrTokenUnverifiable), errors.Is(err, jwt.ErrTokenSignatureInvalid):
		return claims{}, contract.ErrForeignToken
	}
	return claims{}, contract.ErrMalformedToken
}
