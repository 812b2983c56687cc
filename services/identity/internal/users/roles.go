package users

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/bus"
	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/identity/internal/password"
)

// sameRole is SQL that compares role_name with a parameter, ignoring ASCII case only.
func sameRole(parameter string) string {
	return `lower(role_name collate "C") = lower(` + parameter + `::text collate "C")`
}

func (s *Service) listRoles(ctx context.Context, backend string) (roles []client.Role, err error) {
	err = s.transact(ctx, backend, func(tx pgx.Tx) error {
		rows, _ := tx.Query(ctx, `
			select min(role_name::text), count(distinct user_id) from usr_role
			group by lower(role_name collate "C") order by lower(role_name collate "C") limit 10000`)
		roles, err = pgx.CollectRows(rows, pgx.RowToStructByPos[client.Role])
		return err
	})
	return roles, err
}

func (s *Service) grant(ctx context.Context, request contract.UserRole) (bus.None, error) {
	if err := checkName("role", request.Role, ','); err != nil {
		return bus.None{}, err
	}
	return s.changeUser(ctx, request.UserRef, `
		insert into usr_role (user_id, role_name)
		select $1::bigint, $2::text where not exists (select from usr_role where user_id = $1 and `+sameRole("$2")+`)`, request.Role)
}

// revoke takes any name that plain SQL could have granted.
func (s *Service) revoke(ctx context.Context, request contract.UserRole) (bus.None, error) {
	if !password.Typeable(request.Role) {
		return bus.None{}, fault.New(fault.Invalid, "That is not a role name")
	}
	return s.changeUser(ctx, request.UserRef, `delete from usr_role where user_id = $1 and `+sameRole("$2"), request.Role)
}
