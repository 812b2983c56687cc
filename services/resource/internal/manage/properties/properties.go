// Package properties keeps the values that {{name}} stands for in an XRequest,
// sealed under the master key. They can be set, and never read back.
package properties

import (
	"context"
	"regexp"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/secret"
)

const (
	maxProperties = 100
	maxValueBytes = 8 << 10
)

var validName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_.-]{0,63}$`)

// Store is the property table.
type Store struct {
	db   *pgxpool.Pool
	conn *nats.Conn
	box  *secret.Box
}

// New returns the store.
func New(db *pgxpool.Pool, conn *nats.Conn, box *secret.Box) *Store {
	return &Store{db: db, conn: conn, box: box}
}

// Register answers the calls about properties.
func (s *Store) Register(server *bus.Server) {
	contract.ListProperties.Handle(server, s.list)
	contract.SetProperty.Handle(server, s.set)
	contract.DeleteProperty.Handle(server, s.delete)
}

func purpose(backendID, name string) string { return "property " + backendID + " " + name }

// Reseal moves the properties off a previous master key.
func (s *Store) Reseal(ctx context.Context) error {
	return s.box.Reseal(ctx, s.db, secret.Column{Table: "property", Name: "sealed", Backend: "backend_id", Key: "name", Purpose: purpose})
}

// Load returns a backend's properties.
func (s *Store) Load(ctx context.Context, backendID string) (map[string]string, error) {
	values := map[string]string{}
	var name string
	var sealed []byte
	rows, _ := s.db.Query(ctx, `select name, sealed from property where backend_id = $1`, backendID)
	_, err := pgx.ForEachRow(rows, []any{&name, &sealed}, func() error {
		value, err := s.box.Open(sealed, purpose(backendID, name))
		values[name] = string(value)
		return err
	})
	return values, err
}

func (s *Store) list(ctx context.Context, backendName string) ([]string, error) {
	backend, err := contract.BackendNamed(ctx, s.conn, backendName)
	if err != nil {
		return nil, err
	}
	rows, _ := s.db.Query(ctx, `select name from property where backend_id = $1 order by name`, backend.ID)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

func (s *Store) set(ctx context.Context, p contract.Property) (bus.None, error) {
	if len(p.Value) > maxValueBytes {
		return bus.None{}, fault.New(fault.Invalid, "A property holds at most %d bytes", maxValueBytes)
	}
	return s.change(ctx, p, func(tx pgx.Tx, backendID string) error {
		tag, err := tx.Exec(ctx, `
			insert into property select $1::text, $2::text, $3
			where (select count(*) from property where backend_id = $1 and name <> $2) < $4
			on conflict (backend_id, name) do update set sealed = excluded.sealed`,
			backendID, p.Name, s.box.Seal([]byte(p.Value), purpose(backendID, p.Name)), maxProperties)
		if err == nil && tag.RowsAffected() == 0 {
			return fault.New(fault.Conflict, "A backend has at most %d properties: delete one first", maxProperties)
		}
		return err
	})
}

func (s *Store) delete(ctx context.Context, p contract.Property) (bus.None, error) {
	return s.change(ctx, p, func(tx pgx.Tx, backendID string) error {
		tag, err := tx.Exec(ctx, `delete from property where backend_id = $1 and name = $2`, backendID, p.Name)
		if err == nil && tag.RowsAffected() == 0 {
			return fault.New(fault.NotFound, "Backend %s has no property %q", p.Backend, p.Name)
		}
		return err
	})
}

func (s *Store) change(ctx context.Context, p contract.Property, write func(tx pgx.Tx, backendID string) error) (bus.None, error) {
	if !validName.MatchString(p.Name) {
		return bus.None{}, fault.New(fault.Invalid, "A property's name is up to 64 letters, digits, _, . or -, starting with a letter or _")
	}
	backend, err := contract.BackendNamed(ctx, s.conn, p.Backend)
	if err != nil {
		return bus.None{}, err
	}
	return bus.None{}, pgx.BeginFunc(ctx, s.db, func(tx pgx.Tx) error {
		if err := write(tx, backend.ID); err != nil {
			return err
		}
		return feed.Record(ctx, tx, feed.Entry{BackendID: backend.ID, Type: feed.ConfigChanged, Details: feed.Details{Key: "{{" + p.Name + "}}"}})
	})
}
