package pages

import (
	"context"
	"io"
	"strings"

	"github.com/a-h/templ"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/console/internal/admin"
	"github.com/portico-api/portico/services/console/internal/view"
)

const (
	userPageSize   = 50
	suggestedUsers = 20
)

func (r *request) user() contract.UserRef {
	return contract.UserRef{Backend: r.Backend, User: r.Field("user")}
}

func (r *request) userPath() templ.SafeURL { return r.Link("/user", "user", r.Field("user")) }

// suggestUsers finds names for a field that completes them.
func (r *request) suggestUsers(into *[]client.User) func() error {
	filter := client.UserFilter{Search: r.Field("search"), Limit: suggestedUsers}
	return ask(r, contract.ListUsers, contract.UserQuery{Backend: r.Backend, UserFilter: filter}, into)
}

func usersPage(r *request) error {
	// One more than is shown tells whether the list goes on.
	filter := client.UserFilter{Search: r.Field("search"), Role: r.Field("role"), After: r.Field("after"), Before: r.Field("before"), Limit: userPageSize + 1}
	var list view.UserList
	if err := gather(
		ask(r, contract.ListUsers, contract.UserQuery{Backend: r.Backend, UserFilter: filter}, &list.Users),
		ask(r, contract.CountUsers, r.Backend, &list.Total),
	); err != nil {
		return err
	}
	more := len(list.Users) > userPageSize
	if filter.Before == "" {
		list.Users, list.Earlier, list.Later = list.Users[:min(len(list.Users), userPageSize)], filter.After != "", more
	} else {
		list.Users, list.Earlier, list.Later = list.Users[max(0, len(list.Users)-userPageSize):], more, true
	}
	return r.render(view.Users(r.Frame, list))
}

func userPage(r *request) error {
	var user client.User
	var roles []client.Role
	var tokens []client.Token
	if err := gather(
		ask(r, contract.GetUser, r.user(), &user),
		r.listRoles(client.Page{Limit: client.MaxPage}, &roles),
		ask(r, contract.ListTokens, contract.TokenQuery{Backend: r.Backend, TokenFilter: client.TokenFilter{User: r.Field("user")}}, &tokens),
	); err != nil {
		return err
	}
	return r.render(view.User(r.Frame, user, roles, tokens))
}

func addUser(r *request) error {
	r.Fields.Set("user", strings.TrimSpace(r.Field("user")))
	if err := do(r, contract.AddUser, contract.UserPassword{UserRef: r.user(), Password: r.Field("password")}); err != nil {
		return err
	}
	return r.done(r.userPath(), "Added user "+r.Field("user"))
}

func setPassword(r *request) error {
	if err := do(r, contract.SetPassword, contract.UserPassword{UserRef: r.user(), Password: r.Field("password")}); err != nil {
		return err
	}
	return r.done(r.userPath(), "Set the password of "+r.Field("user")+", which ended their tokens")
}

func deleteUser(r *request) error {
	if err := do(r, contract.DeleteUser, r.user()); err != nil {
		return err
	}
	return r.done(r.Link("/users"), "Deleted user "+r.Field("user"))
}

func revokeTokens(r *request) error {
	filter := client.TokenFilter{User: r.Field("user"), JTI: r.Field("jti")}
	revoked, err := contract.RevokeTokens.Do(r.Context(), r.conn, contract.TokenQuery{Backend: r.Backend, TokenFilter: filter})
	if err != nil {
		return err
	}
	return r.done(r.userPath(), "Revoked "+view.Count(revoked.Tokens, "token")+", on every node")
}

func exportUsers(r *request) error {
	// Without a byte-order mark, Excel reads the file in the local code page.
	return admin.ExportUsers(r.Context(), r.conn, r.w, contract.ExportQuery{Backend: r.Backend}, "\ufeff")
}

func importPage(r *request) error {
	if _, err := contract.BackendNamed(r.Context(), r.conn, r.Backend); err != nil {
		return err
	}
	return r.render(view.Import(r.Frame, templ.NopComponent))
}

// importUsers runs the import while its page is being sent, so the page shows its progress.
func importUsers(r *request) error {
	upload, header, err := r.FormFile("file")
	if err != nil {
		return fault.New(fault.Invalid, "Choose a file")
	}
	defer func() { _ = upload.Close() }()
	file := client.UserImport{File: client.File{Name: header.Filename}, Existing: client.OnExisting(r.Field("existing")), DryRun: r.Field("import") == ""}
	file.FirebaseHashConfig = strings.TrimSpace(r.text("firebase_hash_config"))
	if file.File.Content, err = io.ReadAll(upload); err != nil {
		return err
	}
	return r.render(view.Import(r.Frame, templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		shown := -1
		result, err := admin.ImportUsers(ctx, r.conn, r.Backend, file, func(p client.UserImportProgress) {
			if step := 200 * p.Done / max(p.Total, 1); step > shown {
				shown = step
				_ = view.ImportStep(p).Render(ctx, w) // a visitor who has gone ends ctx, and so the import
			}
			admin.KeepWriting(r.w)
		})
		if err != nil {
			return view.Alert(admin.Failure(r.Request, err, r.log)).Render(ctx, w)
		}
		return view.ImportOutcome(r.Frame, result, file.DryRun).Render(ctx, w)
	})))
}
