package batch

import (
	"context"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/portico-api/portico/internal/dialect"
	"github.com/portico-api/portico/internal/postgres/platformdb"
	"github.com/portico-api/portico/services/resource/internal/rest/prepared"
)

const (
	// quick is the most that a batched statement usually takes, its round trip included.
	quick = 2 * time.Millisecond
	// barFor is how long a statement runs alone after it was slow or large.
	barFor = 2 * time.Second
	// vettedFor is how long the server's word on a statement's effects holds.
	vettedFor  = 30 * time.Second
	maxRecords = 1024
)

// record is what is known of a statement. Queue.mu guards it.
type record struct {
	like      *prepared.Prepared
	likeUntil time.Time
	cost      time.Duration

	barredUntil, vettedUntil time.Time
	vetting                  bool
}

func (q *Queue) recordOf(statement *dialect.Statement) *record {
	r := q.records[statement]
	if r == nil {
		// Callers make new statements by choosing an order.
		if q.records == nil || len(q.records) == maxRecords {
			q.records = map[*dialect.Statement]*record{}
		}
		r = new(record)
		q.records[statement] = r
	}
	return r
}

func (r *record) isQuick(now time.Time) bool {
	return r.cost <= quick && now.Before(r.likeUntil) && now.After(r.barredUntil)
}

// weigh lets the cost fall at once and rise slowly: a busy node makes any statement look slow.
func (r *record) weigh(took time.Duration) {
	if r.cost == 0 || took < r.cost {
		r.cost = took
	} else {
		r.cost += (took - r.cost) / 16
	}
}

func (r *record) bar(d time.Duration) {
	if until := time.Now().Add(d); until.After(r.barredUntil) {
		r.barredUntil = until
	}
}

// Observe learns from a statement that has run alone, whose rows had that Size.
// The caller still holds the connection of p.
func (t *Turn) Observe(p *prepared.Prepared, took time.Duration, size int, err error) {
	r := t.record
	if r == nil {
		return
	}
	t.Queue.mu.Lock()
	defer t.Queue.mu.Unlock()
	if took > giveUpAfter || size > maxBytes {
		r.bar(barFor)
	}
	if err == nil {
		r.like, r.likeUntil = p, p.SharedUntil()
		r.weigh(took)
	}
}

// learn is Observe for a batch, which has ended with err.
func (q *Queue) learn(jobs []*job, took time.Duration, err error) {
	// The server holds results back, so it is unknown which statement was the slow one.
	// An error that is not the server's has cost the connection.
	lost := err != nil && platformdb.SQLState(err) == ""
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, j := range jobs {
		switch {
		case platformdb.SQLState(j.Err) == pgerrcode.ReadOnlySQLTransaction:
			j.record.bar(vettedFor)
		case j.size > maxBytes, lost && !j.Committed:
			j.record.bar(barFor)
		case err == nil:
			j.record.weigh(took / time.Duration(len(jobs)))
		}
	}
}

// vet asks the server whether the statement is free of effects.
func (q *Queue) vet(ctx context.Context, db Database, statement *dialect.Statement, r *record) {
	ctx, cancel := context.WithTimeout(ctx, vettedFor)
	defer cancel()
	var volatile bool
	err := db.Use(ctx, func(conn *pgx.Conn) (err error) {
		volatile, err = prepared.Of(conn).ReachesVolatile(ctx, statement)
		return err
	})
	q.mu.Lock()
	defer q.mu.Unlock()
	switch r.vetting = false; {
	case err != nil:
		r.bar(barFor)
	case volatile:
		r.bar(vettedFor)
	default:
		r.vettedUntil = time.Now().Add(vettedFor)
	}
}
