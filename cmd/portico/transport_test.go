package main

import (
	"testing"

	"github.com/portico-api/portico/internal/httpserve"
)

func TestWhatCountsAsInTheClear(t *testing.T) {
	t.Setenv("PGSSLMODE", "")
	remote := func(address string) bool { return !httpserve.IsLocal(address) }
	for _, row := range []struct {
		inTheClear func(string) bool
		address    string
		want       bool
	}{
		{remote, "[::]:7000", true},
		{remote, "192.0.2.1:4222", true},
		{remote, "127.0.0.1:7000", false},
		{remote, "[::1]:7000", false},
		{redisInTheClear, "redis://cache.test", true},
		{redisInTheClear, "redis+cluster://cache.test:6379", true},
		{redisInTheClear, "rediss+sentinel://cache.test?master_name=main", false},
		{redisInTheClear, "redis://localhost:6379", false},
		{redisInTheClear, "", false},
		{postgresInTheClear, "postgres://db.test/portico", true},
		{postgresInTheClear, "postgres://localhost,db.test/portico?sslmode=disable", true},
		{postgresInTheClear, "postgres://db.test/portico?sslmode=verify-full", false},
		{postgresInTheClear, "postgres:///portico?host=/run/postgresql", false},
	} {
		if got := row.inTheClear(row.address); got != row.want {
			t.Errorf("%q: in the clear %v, want %v", row.address, got, row.want)
		}
	}
}
