package engine_test

import (
	"cmp"
	"context"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/testkit/testenv"
	"github.com/portico-api/portico/services/resource/internal/rest/engine"
	"github.com/portico-api/portico/services/resource/internal/rest/route"
)

// backend serves one resource, r, and is its pool: of one connection.
type backend struct {
	t                      *testing.T
	config                 *pgx.ConnConfig
	conn                   *pgx.Conn
	lent                   bool
	engine                 *engine.Engine
	table                  *route.Table
	limits                 engine.Limits
	properties             map[string]string
	lastError              *fault.Error
	largeResults, released int
}

func newBackend(t *testing.T, schema string) *backend {
	t.Helper()
	t.Parallel()
	config, err := pgx.ParseConfig(testenv.Postgres(t))
	if err != nil {
		t.Fatal(err)
	}
	config.RuntimeParams = map[string]string{"DateStyle": "ISO", "TimeZone": "UTC", "IntervalStyle": "iso_8601"}
	b := &backend{
		t: t, config: config, limits: engine.Limits{BodyBytes: 1 << 16, ResultBytes: 1 << 20},
		engine: engine.New(engine.Config{AllowedNetworks: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}}),
	}
	b.exec(schema)
	t.Cleanup(func() { _ = b.conn.Close(context.Background()) })
	return b
}

func (b *backend) ReserveResult(context.Context) (release func(), err error) {
	b.largeResults++
	return func() { b.released++ }, nil
}

func (b *backend) Use(_ context.Context, fn func(*pgx.Conn) error) (err error) {
	if b.conn == nil || b.conn.IsClosed() {
		if b.conn, err = pgx.ConnectConfig(b.t.Context(), b.config); err != nil {
			return err
		}
	}
	b.lent = true
	err = fn(b.conn)
	b.lent = false
	if pg := b.conn.PgConn(); !pg.IsClosed() && (pg.IsBusy() || pg.TxStatus() != 'I') {
		b.t.Errorf("the connection came back busy, or in the state %c", pg.TxStatus())
	}
	return err
}

// exec runs SQL on a connection of its own, as another node would.
func (b *backend) exec(sql string) {
	b.t.Helper()
	conn, err := pgx.ConnectConfig(b.t.Context(), b.config)
	if err == nil {
		_, err = conn.Exec(b.t.Context(), sql)
	}
	if err != nil {
		b.t.Fatal(err)
	}
	if b.conn == nil {
		b.conn = conn
	} else {
		_ = conn.Close(b.t.Context())
	}
}

func (b *backend) compile(name, file string) *dialect.Resource {
	b.t.Helper()
	resource, problems := dialect.Compile(name, []byte(file))
	if resource == nil {
		b.t.Fatal(problems)
	}
	return resource
}

// serve makes the steps those of POST on the collection and on an item.
func (b *backend) serve(steps string) {
	b.t.Helper()
	b.table = route.NewTable([]*dialect.Resource{b.compile("r.xml",
		`<Resource v="1"><Request method="POST">`+steps+`</Request><Request method="POST" item="key">`+steps+`</Request></Resource>`)})
}

func (b *backend) send(r *http.Request) *httptest.ResponseRecorder {
	b.t.Helper()
	match, ok := b.table.Match(r.Method, r.URL.EscapedPath())
	if !ok || match.Request == nil {
		b.t.Fatalf("no route for %s %s", r.Method, r.URL)
	}
	w := httptest.NewRecorder()
	answer, err := b.engine.Run(r, engine.Call{Match: match, UID: "7", DB: b, MemoryBudget: b, Properties: b.properties, Limits: b.limits})
	if b.lastError = nil; err != nil {
		b.lastError = fault.From(err)
		b.lastError.Write(w)
	} else {
		answer.Write(w, r)
	}
	return w
}

// scenario is a request and its answer: the whole body on success, else a part.
type scenario struct {
	steps        string // replace those being served, if given
	target, json string
	accept       string
	status       int
	want         string
}

func (s scenario) request() *http.Request {
	r := httptest.NewRequest(http.MethodPost, "/v1.0/r"+s.target, strings.NewReader(s.json))
	r.Header.Set("Content-Type", "application/json")
	r.Header.Set("Accept", s.accept)
	return r
}

func (b *backend) run(scenarios ...scenario) {
	b.t.Helper()
	for i, s := range scenarios {
		if s.steps != "" {
			b.serve(s.steps)
		}
		w := b.send(s.request())
		got := w.Body.String()
		if w.Code != cmp.Or(s.status, http.StatusOK) || b.lastError == nil && got != s.want || !strings.Contains(got, s.want) {
			b.t.Errorf("scenario %d: %s %.80s %.80s\n got %d %.600s (%v)\nwant %d %s", i, s.steps, s.target, s.json, w.Code, got, b.lastError, s.status, s.want)
		}
	}
}
