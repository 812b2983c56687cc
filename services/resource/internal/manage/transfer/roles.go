package transfer

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
)

// maxListedRoles is how many roles identity lets a backend create ahead.
const maxListedRoles = 1000

// listedRoles returns the roles that the rows of usr_role would not bring back.
func (s *Service) listedRoles(ctx context.Context, backend string) ([]string, error) {
	names, err := contract.ListCreatedRoles.Do(ctx, s.server.Conn(), backend)
	if !errors.Is(err, fault.Unavailable) {
		return names, err
	}
	// The identity service of release 0.1.0 lacks that call.
	roles, err := contract.ListRoles.Do(ctx, s.server.Conn(), backend)
	for _, role := range roles {
		if role.Users == 0 {
			names = append(names, role.Name)
		}
	}
	return names, err
}

// createRoles follows the commit, since identity's list cannot share the
// transaction. A listed role gives nobody access, so a failure is a warning.
func (s *Service) createRoles(ctx context.Context, backend string, roles []string) (warnings []string) {
	for i, role := range roles {
		if _, err := contract.CreateRole.Do(context.WithoutCancel(ctx), s.server.Conn(), contract.RoleRef{Backend: backend, Role: role}); err != nil {
			reason := "the call failed"
			if described, ok := errors.AsType[*fault.Error](err); ok {
				reason = described.Message
			}
			return []string{fmt.Sprintf("some roles are not listed (%s); `portico role create` these: %s", reason, strings.Join(roles[i:], ", "))}
		}
	}
	return nil
}
