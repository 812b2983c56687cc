// Package view renders the console's pages. It makes no calls. templ escapes
// every value, and the content security policy allows no inline script or style.
package view

//go:generate go -C ../../../../scripts/tools tool templ generate -path ../../services/console/internal/view

import (
	"net/url"
	"regexp"
	"strings"

	"github.com/a-h/templ"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/pkg/client"
)

// TokenField is where a form carries its Frame's FormToken.
const TokenField = "form_token"

// Frame is what every page has around its content.
type Frame struct {
	Principal contract.Principal
	// Backend is empty on a page about none.
	Backend   string
	FormToken string
	// Fields are those of the URL and the form that led here.
	Fields  url.Values
	Notice  Notice
	Failure *fault.Error
}

// Notice says what the last form did.
type Notice struct {
	Text     string
	Warnings []string
}

// Field returns one of Fields.
func (f Frame) Field(name string) string { return f.Fields.Get(name) }

// Link leads to a page of the backend, with the name and value pairs that have a value.
func (f Frame) Link(page string, pairs ...string) templ.SafeURL {
	query := url.Values{}
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		if pairs[1] != "" {
			query.Set(pairs[0], pairs[1])
		}
	}
	target := url.URL{Path: "/backends/" + f.Backend + page, RawQuery: query.Encode()}
	return templ.SafeURL(target.String())
}

// ResourceLink leads to the resource's editor.
func (f Frame) ResourceLink(r client.Resource) templ.SafeURL {
	return f.Link("/resource", "name", r.Name, "version", r.Version)
}

// failedIn reports whether the failure is that of the named part of the page, which then shows it.
func (f Frame) failedIn(part string) bool { return f.Failure != nil && f.Field("part") == part }

// typed returns what the part's field held when it was sent, or else fallback.
func (f Frame) typed(part, name, fallback string) string {
	if f.Field("part") == part {
		return f.Field(name)
	}
	return fallback
}

func (f Frame) who() string {
	if f.Principal.Account != "" {
		return f.Principal.Account
	}
	return "API key " + strings.TrimPrefix(f.Principal.Actor, "key:")
}

// Count writes a number with its noun.
func Count[N int | int64](n N, noun string) string {
	return number(n) + " " + noun + choose(n == 1, "", "s")
}

func number[N int | int64](n N) string { return message.NewPrinter(language.English).Sprint(n) }

func choose[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

var command = regexp.MustCompile("`(portico [^`]*)`")

// splitCommands returns a message's text, with the commands that it quotes at the odd places.
func splitCommands(text string) (parts []string) {
	end := 0
	for _, at := range command.FindAllStringSubmatchIndex(text, -1) {
		parts, end = append(parts, text[end:at[0]], text[at[2]:at[3]]), at[1]
	}
	return append(parts, text[end:])
}

func anchor(id string) templ.SafeURL { return templ.SafeURL("#" + url.PathEscape(id)) }
