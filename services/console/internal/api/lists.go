package api

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/console/internal/admin"
)

// page reads ?after and ?limit. Without either it is zero, which asks for the whole list.
func (r request) page() (client.Page, error) {
	page := client.Page{After: r.query("after")}
	if !utf8.ValidString(page.After) || strings.ContainsRune(page.After, 0) {
		return page, fault.New(fault.Invalid, "after is the last name of the page before")
	}
	if limit := r.query("limit"); limit != "" {
		var err error
		if page.Limit, err = strconv.Atoi(limit); err != nil || page.Limit < 1 || page.Limit > client.MaxPage {
			return page, fault.New(fault.Invalid, "limit is a number from 1 to %d", client.MaxPage)
		}
	} else if page.After != "" {
		page.Limit = client.MaxPage
	}
	return page, nil
}

func listBackends(r request) error {
	page, err := r.page()
	if err != nil {
		return err
	}
	backends, err := admin.Backends(r.Context(), r.conn, r.principal, contract.BackendFilter{Page: page})
	if err != nil {
		return err
	}
	return respond(r, backends)
}

func listRoles(r request) error {
	page, err := r.page()
	if err != nil {
		return err
	}
	roles, err := contract.Roles(r.Context(), r.conn, contract.RoleFilter{Backend: r.backend(), Page: page})
	if err != nil {
		return err
	}
	return respond(r, roles)
}
