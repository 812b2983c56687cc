package gateway

import (
	"net/http"
	"testing"
)

func TestMetadataIsWhereRFC8414PutsIt(t *testing.T) {
	const metadataPath = "/.well-known/oauth-authorization-server"
	routes := NewRoutes(nil)
	routes.Mount(Route{Path: metadataPath, AlsoBeforeBackend: true})
	for _, row := range []struct{ publicURL, issuerPath string }{
		{"https://example.com", "/movie"},
		{"https://example.com", "/movie/"},
		{"https://example.com/api", "/api/movie"},
		{"https://example.com/my%20api/v2", "/my%20api/v2/movie/"},
		{"https://example.com/movie", "/movie/movie"},
		// A proxy may have taken the prefix out.
		{"https://example.com/movie", "/movie"},
		{"https://example.com/mo", "/movie"},
	} {
		g := Gateway{PublicURL: row.publicURL, Routes: routes}
		if backend, rest := g.splitPath(metadataPath + row.issuerPath); backend != "movie" || rest != metadataPath {
			t.Errorf("%+v: backend %q, route %q", row, backend, rest)
		}
	}
}

func TestMountedRoutesMatch(t *testing.T) {
	const resources = "resources"
	routes := NewRoutes(nil)
	routes.resources.Path = resources
	routes.Mount(Route{Path: ""}, Route{Path: "/auth/things"}, Route{Path: "/auth/things/{id}"}, Route{Path: "/auth/things/{id}/parts"})
	for _, row := range []struct{ path, route, id string }{
		{"", "", ""},
		{"/", "", ""},
		{"/auth/things/", "/auth/things", ""},
		{"/auth/things/a%2Fb", "/auth/things/{id}", "a/b"},
		{"/auth/things/7/parts", "/auth/things/{id}/parts", "7"},
		{"/auth/things/7/other", resources, ""},
		{"/auth/things//parts", resources, ""},
		{"/auth/things/%zz", resources, ""},
		{"/auth", resources, ""},
		{"/v1.0/things", resources, ""},
	} {
		r := new(http.Request)
		if got := routes.match(r, row.path); got.Path != row.route || r.PathValue("id") != row.id {
			t.Errorf("%+v: route %q, id %q", row, got.Path, r.PathValue("id"))
		}
	}
}
