package catalog

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/settings"
)

func TestAllowedOrigins(t *testing.T) {
	for _, row := range []struct {
		setting          string
		allowLocal       bool
		allowed, refused string
	}{
		{"http://localhost:*", false, "http://localhost:5173 http://localhost", "https://localhost:5173 http://localhost.example.com http://127.0.0.1:5173"},
		{"", true, "http://localhost:5173 https://app.localhost http://127.0.0.1:3000 http://[::1]:80 capacitor://localhost",
			"null https://example.com http://localhost.example.com http://notlocalhost http://127.0.0.1.example.com"},
		{"https://*.example.com", true, "https://app.example.com http://localhost:1", "https://example.org"},
		{"*", true, "https://example.org http://localhost:1", ""},
	} {
		policy := newCORS(settings.Stored{"cors_origins": row.setting}.Values().CORSOrigins, row.allowLocal)
		for want, origins := range map[bool]string{true: row.allowed, false: row.refused} {
			for origin := range strings.FieldsSeq(origins) {
				w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil)
				r.Header.Set("Origin", origin)
				if policy.HandlerFunc(w, r); (w.Header().Get("Access-Control-Allow-Origin") != "") != want {
					t.Errorf("%q, local %v: %s allowed is %v", row.setting, row.allowLocal, origin, !want)
				}
			}
		}
	}
}
