package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/portico-api/portico/pkg/client"
)

type consoleCmd struct{ Admin }

func (consoleCmd) Run(ctx context.Context, s *session) error {
	link, err := s.CreateSignInLink(ctx)
	if err != nil {
		return err
	}
	if s.flags.JSON {
		return printJSON(link)
	}
	_, err = fmt.Println(link.URL)
	return err
}

type accountCmd struct {
	Admin
	Create accountCreateCmd `cmd:"" help:"Create an operator, or an owner of some backends."`
	Set    accountSetCmd    `cmd:"" help:"Replace what an account manages."`
	Passwd accountPasswdCmd `cmd:"" help:"Set an account's password, which ends its sessions."`
	List   accountListCmd   `cmd:"" help:"List accounts."`
	Delete accountDeleteCmd `cmd:"" help:"Delete an account."`
}

// OnAccount is the argument that names an account.
type OnAccount struct {
	Name string `arg:"" help:"The account's name."`
}

// WithRights is the flags that say what an account manages.
type WithRights struct {
	Operator bool     `xor:"rights" required:"" help:"Manages everything."`
	Backend  []string `xor:"rights" required:"" help:"A backend that it owns. Repeat it for several."`
}

func (w WithRights) rights() client.Rights {
	return client.Rights{Operator: w.Operator, Backends: w.Backend}
}

type accountCreateCmd struct {
	OnAccount
	WithRights
	Password string `help:"The password. Without it, a prompt or standard input."`
}

func (c accountCreateCmd) Run(ctx context.Context, s *session) error {
	password, err := readSecret(ctx, c.Password, "Password")
	if err != nil {
		return err
	}
	return s.done(s.CreateAccount(ctx, client.NewAccount{Name: c.Name, Password: password, Rights: c.rights()}), "Created account %s", c.Name)
}

type accountSetCmd struct {
	OnAccount
	WithRights
}

func (c accountSetCmd) Run(ctx context.Context, s *session) error {
	return s.done(s.SetAccountRights(ctx, c.Name, c.rights()), "Set the rights of %s", c.Name)
}

type accountPasswdCmd struct {
	OnAccount
	Password string `help:"The password. Without it, a prompt or standard input."`
}

func (c accountPasswdCmd) Run(ctx context.Context, s *session) error {
	password, err := readSecret(ctx, c.Password, "New password")
	if err != nil {
		return err
	}
	return s.done(s.SetAccountPassword(ctx, c.Name, password), "Set the password of %s", c.Name)
}

type accountListCmd struct{}

func (accountListCmd) Run(ctx context.Context, s *session) error {
	accounts, err := s.Accounts(ctx)
	if err != nil {
		return err
	}
	return printList(s, accounts, "NAME MANAGES CREATED", func(a client.Account) []string {
		if a.Operator {
			a.Backends = []string{"(operator)"}
		}
		return []string{a.Name, strings.Join(a.Backends, ","), formatTime(a.CreatedAt)}
	})
}

type accountDeleteCmd struct{ OnAccount }

func (c accountDeleteCmd) Run(ctx context.Context, s *session) error {
	if err := s.confirm(ctx, fmt.Sprintf("Delete account %q?", c.Name)); err != nil {
		return err
	}
	return s.done(s.DeleteAccount(ctx, c.Name), "Deleted account %s; API keys that it made stay, and `portico api-key list` shows them", c.Name)
}
