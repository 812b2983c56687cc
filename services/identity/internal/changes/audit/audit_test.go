package audit

import (
	"os"
	"testing"

	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/internal/testkit/testenv"
)

func TestPruneKeepsWhatEachBackendAsksFor(t *testing.T) {
	db, err := platformdb.Open(t.Context(), testenv.Postgres(t), platformdb.Service{Name: "identity", Migrations: os.DirFS("../../.."), Connections: 1}, zap.NewNop())
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.Exec(t.Context(), `
		insert into backend (id, name, state, password, stamp_key, settings)
		select id, id, 'ready', '', '', settings::jsonb
		from (values ('brief', '{"audit_retention": "2d"}'), ('default', '{}'), ('long', '{"audit_retention": "365d"}')) b(id, settings);
		insert into change_log (seq, backend_id, backend, type, keys, data, actor, at)
		select row_number() over (order by days desc), id, id, 'user.created', '{}', '{}', days::text, now() - days * interval '1 day'
		from backend, unnest(array[1, 3, 100, 400]) days`); err != nil {
		t.Fatal(err)
	}
	if err := Prune(t.Context(), db.Pool); err != nil {
		t.Fatal(err)
	}
	var kept string
	err = db.QueryRow(t.Context(), `select string_agg(backend || ':' || actor, ' ' order by backend, seq desc) from change_log`).Scan(&kept)
	if want := "brief:1 default:1 default:3 long:1 long:3 long:100"; err != nil || kept != want {
		t.Errorf("kept %q (%v), want %q", kept, err, want)
	}
}
