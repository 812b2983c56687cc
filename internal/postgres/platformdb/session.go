package platformdb

import (
	"context"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

const sessionKey = "portico.platform"

// session is what a connection keeps from its start.
type session struct {
	pid uint32
	// afterLogin are the settings that RESET would lose.
	afterLogin map[string]string
}

func sessionOf(conn *pgconn.PgConn) session {
	s, _ := conn.CustomData()[sessionKey].(session)
	return s
}

// admit checks that a new connection leads to a primary, and applies the settings that a pooler has not passed on.
func (p *Primary) admit(ctx context.Context, conn *pgconn.PgConn, settings map[string]string, asPlatform, sentAtStart bool) error {
	sql := `select ` + stateSQL + `, pg_catalog.pg_backend_pid()`
	if asPlatform {
		// A crash must not take back a lease, a key, or the record of a token that has been handed out.
		sql += `, pg_catalog.set_config('synchronous_commit', pg_catalog.replace(pg_catalog.current_setting('synchronous_commit'), 'off', 'on'), false)`
	}
	result := conn.ExecParams(ctx, sql, nil, nil, nil, nil).Read()
	if result.Err != nil {
		return result.Err
	}
	row := result.Rows[0]
	// An owner may make their own role read-only.
	if err := writable(string(row[1]) == "t", asPlatform && string(row[2]) == "t"); err != nil {
		return err
	}
	pid, err := strconv.ParseUint(string(row[3]), 10, 32)
	if err != nil {
		return err
	}
	s := session{pid: uint32(pid)}
	if !sentAtStart || s.pid != conn.PID() {
		s.afterLogin = settings
		if err := conn.Exec(ctx, s.setSQL("all")).Close(); err != nil {
			return err
		}
	}
	conn.CustomData()[sessionKey] = s
	p.sockets.add(conn.Conn(), string(row[0]))
	return nil
}

// PID is the server process of a Session, also behind a pooler.
func PID(conn *pgconn.PgConn) uint32 { return sessionOf(conn).pid }

var escapeLiteral = strings.NewReplacer(`\`, `\\`, `'`, `''`)

// ResetSQL returns statements that put a setting, or "all", back to what the
// Session began with. Behind a pooler, RESET alone does not.
func ResetSQL(conn *pgconn.PgConn, setting string) string {
	return "reset " + setting + sessionOf(conn).setSQL(setting)
}

// setSQL returns statements that apply a setting of afterLogin, or "all". A semicolon comes before each.
func (s session) setSQL(setting string) (sql string) {
	for name, value := range s.afterLogin {
		if setting == "all" || setting == name {
			sql += "; select " + setConfig(name, value)
		}
	}
	return sql
}

// AfterResetColumns returns what a SELECT that follows RESET ALL must list, to put back
// what the Session began with. A comma comes before each column.
func AfterResetColumns(conn *pgconn.PgConn) (sql string) {
	for name, value := range sessionOf(conn).afterLogin {
		sql += ", " + setConfig(name, value)
	}
	return sql
}

func setConfig(name, value string) string {
	return "pg_catalog.set_config('" + name + "', E'" + escapeLiteral.Replace(value) + "', false)"
}
