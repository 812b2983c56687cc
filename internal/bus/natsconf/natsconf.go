// Package natsconf makes the secrets of the shipped NATS configuration, and
// loads it for a server that runs as a library.
package natsconf

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	shipped "github.com/portico-api/portico/deployments/nats"
)

// Secrets are what the configuration leaves open.
type Secrets struct {
	// Password is the services'.
	Password string
	// AuthSeed signs identity's answers to the auth callout, and Issuer is its public key.
	AuthSeed, Issuer string
}

// NewSecrets returns random ones.
func NewSecrets() (Secrets, error) {
	pair, err := nkeys.CreateAccount()
	if err != nil {
		return Secrets{}, err
	}
	seed, err := pair.Seed()
	if err != nil {
		return Secrets{}, err
	}
	issuer, err := pair.PublicKey()
	// The server would read a variable that starts with a digit as a number.
	return Secrets{Password: "p" + rand.Text(), AuthSeed: string(seed), Issuer: issuer}, err
}

// Environment returns the secrets as NAME=value.
func (s Secrets) Environment() []string {
	return []string{"PORTICO_NATS_PASSWORD=" + s.Password, "PORTICO_NATS_AUTH_ISSUER=" + s.Issuer, "PORTICO_NATS_AUTH_SEED=" + s.AuthSeed}
}

// URL is how the services reach the server at host:port.
func (s Secrets) URL(addr string) string {
	return (&url.URL{Scheme: "nats", User: url.UserPassword("portico", s.Password), Host: addr}).String()
}

// Options returns the configuration with these secrets, which stay out of the environment.
func (s Secrets) Options() (*server.Options, error) {
	options := new(server.Options)
	if err := options.ProcessConfigString(strings.NewReplacer(
		"$PORTICO_NATS_PASSWORD", strconv.Quote(s.Password),
		"$PORTICO_NATS_AUTH_ISSUER", strconv.Quote(s.Issuer),
	).Replace(shipped.Config)); err != nil {
		return nil, fmt.Errorf("read nats.conf: %w", err)
	}
	options.NoSigs = true
	return options, nil
}
