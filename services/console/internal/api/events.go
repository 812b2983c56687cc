package api

import (
	"context"
	"strconv"
	"time"

	"github.com/portico-api/portico/internal/contract"
	"github.com/portico-api/portico/internal/fault"
	"github.com/portico-api/portico/internal/retry"
)

const (
	// eventWait is short, so that a follower neither outlasts its key nor holds up a stop.
	eventWait = 2 * time.Second
	// storeWait lets an event that was just announced reach its stream.
	storeWait = 50 * time.Millisecond
)

var eventRoutes = []route{
	{"GET /backends/{backend}/events", owner, readEvents},
}

// readEvents holds an empty answer back until there is news. The news itself
// goes to the next request, whose key is checked anew.
func readEvents(r request) error {
	query := contract.EventQuery{Backend: r.backend()}
	if r.query("after") == "" || !contract.IsBackendName(query.Backend) {
		return forward(contract.ReadEvents, func(request) contract.EventQuery { return query })(r)
	}
	after, err := strconv.ParseUint(r.query("after"), 10, 64)
	if err != nil {
		return fault.New(fault.Invalid, "after must be the position of an event, or 0")
	}
	query.After = &after

	news, err := r.conn.SubscribeSync(contract.EventSubject(query.Backend, ">"))
	if err != nil {
		return fault.Wrap(err, fault.Unavailable, "NATS is not answering; try again shortly")
	}
	defer func() { _ = news.Unsubscribe() }()
	page, err := contract.ReadEvents.Do(r.Context(), r.conn, query)
	if err != nil {
		return err
	}
	if page.Next == after {
		wait, cancel := context.WithTimeout(r.Context(), eventWait)
		defer cancel()
		_, _ = news.NextMsgWithContext(wait)
		_ = retry.Sleep(wait, storeWait)
	}
	return respond(r, page)
}
