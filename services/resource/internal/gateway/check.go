package gateway

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/fault"
)

var errCheckQuery = fault.New(fault.Invalid, "Ask with role=NAME, with several names between commas, or with no query at all")

// check tells a reverse proxy whether to let a request through.
func (g *Gateway) check(x exchange) error {
	anyOf, err := askedRoles(x.r.URL.RawQuery)
	if err != nil {
		return err
	}
	caller, err := g.authorize(x, anyOf)
	if err != nil {
		return err
	}
	header := x.w.Header()
	header.Set("X-Portico-User", escape(caller.Subject))
	header.Set("X-Portico-Roles", joinEscaped(caller.Roles.Names(), ","))
	header.Set("Cache-Control", "no-store")
	x.w.WriteHeader(http.StatusOK)
	return nil
}

// askedRoles refuses a query that names no role, since a slip in the proxy's
// configuration (roles=, or a variable that is not set) would admit every user.
func askedRoles(rawQuery string) ([]string, error) {
	if rawQuery == "" {
		return nil, nil
	}
	query, err := url.ParseQuery(rawQuery)
	names := strings.Split(strings.Join(query["role"], ","), ",")
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
	}
	if err != nil || slices.Contains(names, "") {
		return nil, errCheckQuery
	}
	return names, nil
}

// escape percent-encodes all that could end a header or an item of a list, or
// be trimmed on the way. What is left is also a scope token (RFC 6749, 3.3).
func escape(text string) string {
	special := func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`%,"\`, r) }
	if !strings.ContainsFunc(text, special) {
		return text
	}
	var escaped []byte
	for _, c := range []byte(text) {
		if special(rune(c)) {
			escaped = fmt.Appendf(escaped, "%%%02X", c)
		} else {
			escaped = append(escaped, c)
		}
	}
	return string(escaped)
}

func joinEscaped(names []string, separator string) string {
	escaped := make([]string, len(names))
	for i, name := range names {
		escaped[i] = escape(name)
	}
	return strings.Join(escaped, separator)
}
