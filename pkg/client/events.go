package client

import (
	"context"
	"strconv"

	"github.com/portico-api/portico/pkg/events"
)

// EventPosition returns the position of a backend's latest event.
func (c *Client) EventPosition(ctx context.Context, backend string) (uint64, error) {
	page, err := get[events.Page](ctx, c, path("backends", backend, "events"))
	return page.Next, err
}

// Events returns the events after a position. If there are none it waits a
// moment before it says so, so that calling it in a loop follows the backend.
func (c *Client) Events(ctx context.Context, backend string, after uint64) (events.Page, error) {
	return get[events.Page](ctx, c, path("backends", backend, "events")+query("after", strconv.FormatUint(after, 10)))
}
