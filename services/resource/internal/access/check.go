package access

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/services/resource/internal/gateway"
)

var errCheckQuery = fault.New(fault.Invalid, "Ask with role=NAME, with several names between commas, or with no query at all")

// Routes returns the route that reverse proxies ask.
func (c Checker) Routes() []gateway.Route {
	// A proxy takes any 2xx for a yes, so OPTIONS is checked like any other method.
	return []gateway.Route{{Path: "/auth/check", Serve: c.check, NoPreflight: true}}
}

// check tells a reverse proxy whether to let a request through.
func (c Checker) check(x gateway.Exchange) error {
	anyOf, err := askedRoles(x.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	caller, err := c.Authorize(x, anyOf)
	if err != nil {
		return err
	}
	header := x.Writer.Header()
	header.Set("X-Portico-User", escape(caller.Subject))
	header.Set("X-Portico-Roles", JoinEscaped(caller.Roles.Names(), ","))
	header.Set("Cache-Control", "no-store")
	x.Writer.WriteHeader(http.StatusOK)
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

// JoinEscaped makes a list of names that is safe in a header and in an OAuth scope.
func JoinEscaped(names []string, separator string) string {
	escaped := make([]string, len(names))
	for i, name := range names {
		escaped[i] = escape(name)
	}
	return strings.Join(escaped, separator)
}
