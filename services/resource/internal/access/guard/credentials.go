package guard

import (
	"encoding/base64"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
)

// ErrNoCredentials means that the request has no Authorization header.
var ErrNoCredentials = fault.New(fault.Unauthenticated, "No credentials: send an Authorization header, with Basic or Bearer").Because(fault.CredentialsMissing)

var (
	errMalformedHeader = fault.New(fault.Unauthenticated, "The Authorization header is malformed: send one, with Basic or Bearer").Because(fault.CredentialsMalformed)
	errMalformedBasic  = fault.New(fault.Unauthenticated, "The Basic credentials are malformed: send user:password in base64").Because(fault.CredentialsMalformed)
	errOversized       = fault.New(fault.Unauthenticated, "The credentials are malformed: they are longer than %d KiB", contract.MaxCredentialBytes>>10).Because(fault.CredentialsMalformed)
)

// Credentials is an Authorization header, split but not yet decoded.
type Credentials struct {
	Scheme contract.Scheme
	value  string
}

// Parse reads the values of a request's Authorization header.
func Parse(header []string) (Credentials, error) {
	if len(header) == 0 || len(header) == 1 && header[0] == "" {
		return Credentials{}, ErrNoCredentials
	}
	scheme, value, _ := strings.Cut(header[0], " ")
	c := Credentials{value: strings.TrimLeft(value, " ")}
	for _, known := range [...]contract.Scheme{contract.Basic, contract.Bearer} {
		// The lengths rule out the non-ASCII letters that EqualFold would accept.
		if len(scheme) == len(known) && strings.EqualFold(scheme, string(known)) {
			c.Scheme = known
		}
	}
	switch {
	case len(header) > 1 || c.Scheme == "" || c.value == "":
		return c, errMalformedHeader
	case len(c.value) > contract.MaxCredentialBytes:
		return c, errOversized
	}
	return c, nil
}

// Token returns the credentials of the Bearer scheme.
func (c Credentials) Token() string { return c.value }

// Basic decodes the credentials as RFC 7617 has it, with or without padding.
func (c Credentials) Basic() (user, password string, err error) {
	decoded, err := base64.RawStdEncoding.DecodeString(strings.TrimSuffix(strings.TrimSuffix(c.value, "="), "="))
	user, password, found := strings.Cut(AsText(string(decoded)), ":")
	if err != nil || !found {
		return "", "", errMalformedBasic
	}
	return user, password, nil
}

// AsText reads bytes as UTF-8 or else as Latin-1, which is what a browser's btoa sends.
func AsText(raw string) string {
	if utf8.ValidString(raw) {
		return raw
	}
	text, _ := charmap.ISO8859_1.NewDecoder().String(raw) // every byte is a character
	return text
}
