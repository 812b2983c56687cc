package platformdb

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/ops/finding"
	"github.com/portico-api/portico/pkg/client"
)

// sessionDefault is a setting that a server, a database or a role can impose on Portico's sessions.
type sessionDefault struct {
	name string
	// harmless lists the spellings of the values that do no harm, the usual value first.
	harmless []string
	severity client.Severity
	effect   string
}

var (
	spellingsOfOff  = []string{"off", "false", "no", "0", "f", "n"}
	spellingsOfOn   = []string{"on", "true", "yes", "1", "t", "y"}
	spellingsOfZero = []string{"0", "0ms", "0s", "0min"}
)

var sessionDefaults = []sessionDefault{
	{"session_replication_role", []string{"origin", "local"}, client.SeverityProblem, "triggers do not fire, and withdrawn access would stay"},
	{"default_transaction_read_only", spellingsOfOff, client.SeverityProblem, "nothing can be written"},
	{"default_transaction_isolation", []string{"read committed", "read uncommitted"}, client.SeverityWarning, "backends' concurrent writes can fail to serialize"},
	{"row_security", spellingsOfOn, client.SeverityWarning, "a query fails on a table whose policies apply to it"},
	{"statement_timeout", spellingsOfZero, client.SeverityWarning, "scripts, exports and requests can end before Portico's own time limits"},
	{"transaction_timeout", spellingsOfZero, client.SeverityWarning, "scripts, exports and requests can end before Portico's own time limits"},
	{"lock_timeout", spellingsOfZero, client.SeverityWarning, "changes that wait for each other can fail"},
}

// defaultsSQL gives each setting as this session has it, and as the database has
// it for other roles: a value on the platform's role can hide what backends get.
const defaultsSQL = `
	select name, setting || coalesce(unit, ''), source from pg_settings where name = any($1) and source <> 'session'
	union
	(select distinct on (name) name, value, 'database'
	 from pg_db_role_setting, unnest(setconfig) entry, split_part(entry, '=', 1) name, split_part(entry, '=', 2) value
	 where name = any($1) and setrole = 0 and setdatabase in (0, (select oid from pg_database where datname = current_database()))
	 order by name, setdatabase desc)
	order by 1, 3, 2`

func checkDefaults(ctx context.Context, conn *pgx.Conn, db databaseFacts) ([]client.Finding, error) {
	byName, names := map[string]sessionDefault{}, []string{}
	for _, setting := range sessionDefaults {
		byName[setting.name], names = setting, append(names, setting.name)
	}
	var found []client.Finding
	var name, value, source string
	rows, _ := conn.Query(ctx, defaultsSQL, names)
	_, err := pgx.ForEachRow(rows, []any{&name, &value, &source}, func() error {
		setting := byName[name]
		if slices.Contains(setting.harmless, strings.ToLower(value)) {
			return nil
		}
		f := finding.PostgreSQL.Problem(fmt.Sprintf("%s is %s, so %s.", name, value, setting.effect), setting.fix(source, db))
		f.Severity = setting.severity
		if !slices.ContainsFunc(found, func(other client.Finding) bool { return other.SQL != "" && other.SQL == f.SQL }) {
			found = append(found, f)
		}
		return nil
	})
	return found, err
}

// fix undoes the setting for Portico alone, given pg_settings.source.
func (s sessionDefault) fix(source string, db databaseFacts) finding.Fix {
	var fix finding.Fix
	switch source {
	case "client":
		return finding.Do("Remove %s from --postgres-url and from PGOPTIONS.", s.name)
	case "user":
		fix = finding.RunSQL("alter role %s reset %s;", db.Role, s.name)
	case "database user":
		fix = finding.RunSQL("alter role %s in database %s reset %s;", db.Role, db.Database, s.name)
	default:
		fix = finding.RunSQL("alter database %s set %s = '%s';", db.Database, s.name, s.harmless[0])
	}
	if s.name == "default_transaction_read_only" {
		// The superuser's own session may be read-only too.
		fix.SQL = "begin read write; " + fix.SQL + " commit;"
	}
	return fix
}
