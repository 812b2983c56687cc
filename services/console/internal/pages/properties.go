package pages

import (
	"strings"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/console/internal/view"
)

func propertiesPage(r *request) error { return showProperties(r, nil) }

func showProperties(r *request, trial *client.AuthResult) error {
	var settings []client.Setting
	var secrets []string
	if err := gather(ask(r, contract.GetSettings, r.Backend, &settings), ask(r, contract.ListProperties, r.Backend, &secrets)); err != nil {
		return err
	}
	return r.render(view.Properties(r.Frame, settings, secrets, trial))
}

func setSetting(r *request) error {
	change := contract.SettingChange{Backend: r.Backend, Key: r.Field("key"), Value: r.text("value"), Operator: r.Principal.Operator}
	outcome, err := contract.SetSetting.Do(r.Context(), r.conn, change)
	if err != nil {
		return err
	}
	back := r.Link("/properties")
	if len(outcome.Warnings) > 0 {
		back += "#alerts" // and not the setting, which the browser would scroll to again
	}
	return r.done(back, "Set "+change.Key, outcome.Warnings...)
}

func tryQuery(r *request) error {
	trial := client.AuthTrial{
		Scheme: strings.TrimSuffix(r.Field("key"), "_query"), Query: r.text("value"), User: r.Field("user"), Password: r.Field("password"),
	}
	result, err := contract.TryAuthQuery.Do(r.Context(), r.conn, contract.AuthTrial{Backend: r.Backend, AuthTrial: trial})
	if err != nil {
		return err
	}
	return showProperties(r, &result)
}

func changeSecret(r *request) error {
	change, notice := contract.SetProperty, "Set property "
	if r.Field("remove") != "" {
		change, notice = contract.DeleteProperty, "Deleted property "
	}
	if err := do(r, change, contract.Property{Backend: r.Backend, Name: r.Field("name"), Value: r.Field("secret")}); err != nil {
		return err
	}
	return r.done(r.Link("/properties"), notice+r.Field("name"))
}
