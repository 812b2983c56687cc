package localpg

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/url"
	"time"

	"github.com/jackc/pgx/v5"
)

const pingLimit = 5 * time.Second

// Database returns the URL of the named database, which it creates if need be.
// The URL logs in as the database's owner: a role of the same name that has
// CREATEROLE and is no superuser, as on managed PostgreSQL.
func (c *Cluster) Database(ctx context.Context, name string) (string, error) {
	conn, err := pgx.Connect(ctx, c.SuperuserURL("postgres"))
	if err != nil {
		return "", err
	}
	defer func() { _ = conn.Close(ctx) }()

	var hasRole, hasDatabase bool
	if err := conn.QueryRow(ctx, `
		select exists (select from pg_roles where rolname = $1),
		       exists (select from pg_database where datname = $1)`, name).Scan(&hasRole, &hasDatabase); err != nil {
		return "", err
	}
	quoted, password := pgx.Identifier{name}.Sanitize(), c.rolePassword(name)
	if !hasRole {
		if _, err := conn.Exec(ctx, "create role "+quoted+" login createrole password '"+password+"'"); err != nil {
			return "", fmt.Errorf("create role %s: %w", quoted, err)
		}
	}
	if !hasDatabase {
		if _, err := conn.Exec(ctx, "create database "+quoted+" owner "+quoted); err != nil {
			return "", fmt.Errorf("create database %s: %w", quoted, err)
		}
	}
	return connectionURL(c.port.Addr(), name, password, name), nil
}

// SuperuserURL returns a URL that logs in to a database as the superuser.
func (c *Cluster) SuperuserURL(database string) string {
	return connectionURL(c.port.Addr(), superuser, c.password, database)
}

// rolePassword derives a role's password, so that there is one secret to keep.
func (c *Cluster) rolePassword(role string) string {
	mac := hmac.New(sha256.New, []byte(c.password))
	mac.Write([]byte(role))
	return hex.EncodeToString(mac.Sum(nil)[:16])
}

// ping succeeds if this cluster's server answers at addr: with SCRAM the server
// proves that it knows the password too.
func (c *Cluster) ping(ctx context.Context, addr string) error {
	ctx, cancel := context.WithTimeout(ctx, pingLimit)
	defer cancel()
	conn, err := pgx.Connect(ctx, connectionURL(addr, superuser, c.password, "postgres")+"&require_auth=scram-sha-256")
	if err != nil {
		return err
	}
	return conn.Close(ctx)
}

func connectionURL(addr, user, password, database string) string {
	u := url.URL{Scheme: "postgres", User: url.UserPassword(user, password), Host: addr, Path: "/" + database, RawQuery: "sslmode=disable"}
	return u.String()
}
