package secret

import (
	"errors"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestReseal(t *testing.T) {
	ctx := t.Context()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	box := func(current, previous string) *Box {
		b, err := NewBox(strings.Repeat(current, minKeyLength), strings.Repeat(previous, minKeyLength))
		must(err)
		return b
	}
	db, err := pgxpool.New(ctx, testenv.Postgres(t))
	must(err)
	defer db.Close()
	_, err = db.Exec(ctx, `create table kept as select 'b' as backend, 'k' as key, $1::bytea as sealed`, box("old", "").Seal([]byte("value"), "bk"))
	must(err)
	column := Column{Table: "kept", Name: "sealed", Backend: "backend", Key: "key", Purpose: func(backend, key string) string { return backend + key }}

	if err := box("new", "mistyped").Reseal(ctx, db, column); !errors.Is(err, ErrWrongKey) {
		t.Errorf("with a wrong previous key: %v", err)
	}
	must(box("new", "old").Reseal(ctx, db, column))
	var sealed []byte
	must(db.QueryRow(ctx, `select sealed from kept`).Scan(&sealed))
	if plain, err := box("new", "").Open(sealed, "bk"); string(plain) != "value" {
		t.Errorf("the new key opens %q: %v", plain, err)
	}
	if _, err := box("old", "").Open(sealed, "bk"); err == nil {
		t.Error("the old key still opens the value")
	}
}
