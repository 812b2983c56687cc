package users

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/feed"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/roles"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/identity/internal/authenticate/hashing"
)

const (
	maxListedRoles = 1000
	// maxUnpagedRoles bounds the memory that an owner's rows can take in one answer.
	maxUnpagedRoles = 100_000
)

// RoleList is a backend's roles as its owner sees them: those that someone
// holds, and those that were created to be handed out later.
type RoleList struct {
	db    *pgxpool.Pool
	users *Service
}

// NewRoleList returns the list.
func NewRoleList(db *pgxpool.Pool, users *Service) *RoleList { return &RoleList{db: db, users: users} }

// Register answers the calls.
func (l *RoleList) Register(server *bus.Server) {
	contract.ListRoles.Handle(server, func(ctx context.Context, backend string) ([]client.Role, error) {
		return l.list(ctx, contract.RoleFilter{Backend: backend})
	})
	contract.FilterRoles.Handle(server, l.list)
	contract.CreateRole.Handle(server, l.create)
	contract.DeleteRole.Handle(server, l.delete)
	contract.UnlistRole.Handle(server, l.unlist)
}

func (l *RoleList) list(ctx context.Context, filter contract.RoleFilter) ([]client.Role, error) {
	filter.Limit = cmp.Or(filter.Limit, maxUnpagedRoles+1)
	held, err := l.users.heldRoles(ctx, filter)
	if err != nil {
		return nil, err
	}
	rows, _ := l.db.Query(ctx, `
		select r.name, 0 from listed_role r join backend b on b.id = r.backend_id where b.name = $1 and b.state = 'ready'`, filter.Backend)
	// The held roles come first, so that a name which is in both keeps its count.
	all, err := pgx.AppendRows(held, rows, platformdb.RowToPublic[roleRow])
	if all = filter.Select(all); len(all) > maxUnpagedRoles {
		return nil, fault.New(fault.Invalid, "Backend %s has more than %d roles: ask for them in pages, with limit and after", filter.Backend, maxUnpagedRoles)
	}
	return all, err
}

func (l *RoleList) create(ctx context.Context, ref contract.RoleRef) (bus.None, error) {
	if err := checkName("role", ref.Role, ','); err != nil {
		return bus.None{}, err
	}
	backend, err := l.users.registry.Named(ctx, ref.Backend)
	if err != nil {
		return bus.None{}, err
	}
	return bus.None{}, pgx.BeginFunc(ctx, l.db, func(tx pgx.Tx) error {
		var added, listed int
		err := tx.QueryRow(ctx, `
			with added as (insert into listed_role values ($1, $2, $3) on conflict do nothing returning 1)
			select (select count(*) from added), (select count(*) from listed_role where backend_id = $1)`,
			backend.ID, roles.Fold(ref.Role), ref.Role).Scan(&added, &listed)
		if err != nil || added == 0 {
			return err
		}
		if listed >= maxListedRoles {
			return fault.New(fault.Conflict, "At most %d roles can be created ahead; granting a role needs no such step", maxListedRoles)
		}
		return feed.Record(ctx, tx, feed.Entry{BackendID: backend.ID, Type: feed.RoleCreated, Details: feed.Details{Role: ref.Role}})
	})
}

func (l *RoleList) delete(ctx context.Context, ref contract.RoleRef) (removal contract.Removal, err error) {
	if !hashing.Typeable(ref.Role) {
		return removal, fault.New(fault.Invalid, "That is not a role name")
	}
	backend, err := l.users.registry.Named(ctx, ref.Backend)
	if err != nil {
		return removal, err
	}
	if err := l.users.withdraw(ctx, ref.Backend, func(tx pgx.Tx) (err error) {
		removal, err = deleteRoles(ctx, tx, sameRole("$1"), ref.Role)
		return err
	}); err != nil {
		return removal, err
	}
	wasListed, err := l.removeListed(ctx, backend.ID, ref.Role)
	removal.Absent = removal.Absent && !wasListed
	return removal, err
}

func (l *RoleList) unlist(ctx context.Context, ref contract.RoleRef) (bus.None, error) {
	backend, err := l.users.registry.Named(ctx, ref.Backend)
	if err == nil {
		_, err = l.removeListed(ctx, backend.ID, ref.Role)
	}
	return bus.None{}, err
}

func (l *RoleList) removeListed(ctx context.Context, backendID, role string) (wasListed bool, err error) {
	err = pgx.BeginFunc(ctx, l.db, func(tx pgx.Tx) error {
		tag, err := tx.Exec(ctx, `delete from listed_role where backend_id = $1 and folded = $2`, backendID, roles.Fold(role))
		if wasListed = tag.RowsAffected() > 0; err != nil || !wasListed {
			return err
		}
		return feed.Record(ctx, tx, feed.Entry{BackendID: backendID, Type: feed.RoleDeleted, Details: feed.Details{Role: role}})
	})
	return wasListed, err
}
