package feed

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
)

func typesIn(t *testing.T, glob string, pattern *regexp.Regexp) (types []Type) {
	t.Helper()
	files, _ := filepath.Glob(glob)
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range pattern.FindAllSubmatch(text, -1) {
			types = append(types, Type(match[1]))
		}
	}
	if len(types) == 0 {
		t.Fatalf("%s names no type", glob)
	}
	slices.Sort(types)
	return slices.Compact(types)
}

func TestReadersKnowThePublicTypes(t *testing.T) {
	if known := typesIn(t, "../../pkg/events/event.go", regexp.MustCompile(`Type = "(.+)"`)); !slices.Equal(known, PublicTypes()) {
		t.Errorf("pkg/events has %v, and the log publishes %v", known, PublicTypes())
	}
}

func TestSQLRecordsOnlyDeclaredTypes(t *testing.T) {
	for _, glob := range []string{"../postgres/platformdb/migrations/*.sql", "../../services/*/migrations/*.sql"} {
		for _, recorded := range typesIn(t, glob, regexp.MustCompile(`'([a-z_]+\.[a-z]+ed)'`)) {
			if _, ok := declared[recorded]; !ok {
				t.Errorf("%s records %s", glob, recorded)
			}
		}
	}
}

func TestOnlyWhatTheBackendIsMadeOfReloadsIt(t *testing.T) {
	for changed, want := range map[Type]bool{ResourceDeployed: true, ConfigChanged: true, RoleRevoked: false, APIKeyCreated: false, "session.ended": false} {
		if changed.ReloadsBackend() != want {
			t.Errorf("%s reloads the backend: %v", changed, !want)
		}
	}
}
