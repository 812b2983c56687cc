// Package keyring keeps each backend's signing keys, sealed under the master key.
package keyring

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"

	"github.com/golang-jwt/jwt/v5"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/internal/secret"
)

// Store is the signing_key table.
type Store struct {
	db  *pgxpool.Pool
	box *secret.Box
}

// New returns the store.
func New(db *pgxpool.Pool, box *secret.Box) *Store { return &Store{db: db, box: box} }

// Ring is the keys of one backend.
type Ring struct {
	current string
	keys    map[string]key
}

type key struct {
	method jwt.SigningMethod
	secret []byte
}

func purpose(backendID, kid string) string { return "signing key " + backendID + " " + kid }

// Load returns the backend's keys, and makes the first if there is none.
func (s *Store) Load(ctx context.Context, backendID string) (*Ring, error) {
	ring, err := s.read(ctx, backendID)
	if err != nil || ring.current != "" {
		return ring, err
	}
	kid, material := strings.ToLower(rand.Text()[:16]), make([]byte, 32)
	_, _ = rand.Read(material) // never fails
	// Of two replicas that get here at once, one wins, and both read its key.
	if _, err := s.db.Exec(ctx, `
		insert into signing_key (kid, backend_id, algorithm, sealed, current) values ($1, $2, $3, $4, true)
		on conflict do nothing`, kid, backendID, jwt.SigningMethodHS256.Name, s.box.Seal(material, purpose(backendID, kid))); err != nil {
		return nil, fmt.Errorf("store a signing key: %w", err)
	}
	return s.read(ctx, backendID)
}

func (s *Store) read(ctx context.Context, backendID string) (*Ring, error) {
	ring := &Ring{keys: map[string]key{}}
	var (
		kid, algorithm string
		sealed         []byte
		current        bool
	)
	rows, _ := s.db.Query(ctx, `select kid, algorithm, sealed, current from signing_key where backend_id = $1`, backendID)
	_, err := pgx.ForEachRow(rows, []any{&kid, &algorithm, &sealed, &current}, func() error {
		material, err := s.box.Open(sealed, purpose(backendID, kid))
		ring.keys[kid] = key{jwt.GetSigningMethod(algorithm), material}
		if current {
			ring.current = kid
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("read signing keys: %w", err)
	}
	return ring, nil
}

// CheckMasterKey fails if the stored keys were sealed under another master key.
func (s *Store) CheckMasterKey(ctx context.Context) error {
	var backendID string
	err := s.db.QueryRow(ctx, `select backend_id from signing_key limit 1`).Scan(&backendID)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	}
	if err == nil {
		_, err = s.read(ctx, backendID)
	}
	return err
}

// Purge removes a deleted backend's keys.
func (s *Store) Purge(ctx context.Context, backendID string) error {
	_, err := s.db.Exec(ctx, `delete from signing_key where backend_id = $1`, backendID)
	return err
}

// Sign returns a token signed with the current key.
func (r *Ring) Sign(claims jwt.Claims) (string, error) {
	k, ok := r.keys[r.current]
	if !ok {
		return "", errors.New("the backend has no signing key")
	}
	token := jwt.NewWithClaims(k.method, claims)
	token.Header["kid"] = r.current
	return token.SignedString(k.secret)
}

// Verifier is the jwt.Keyfunc for this backend's tokens. The key decides the
// algorithm; the token only has to agree.
func (r *Ring) Verifier(token *jwt.Token) (any, error) {
	kid, _ := token.Header["kid"].(string)
	k, ok := r.keys[kid]
	if !ok || token.Method != k.method {
		return nil, errors.New("no key of this backend has that kid and algorithm")
	}
	return k.secret, nil
}
