package streams

import (
	"context"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

// maxReadAhead is how many messages are asked for at once.
const maxReadAhead = 8

// Oldest returns the first messages on subject, up to limit. It reads ahead
// for as long as that pays, which is while few other subjects come between them.
func (v View) Oldest(ctx context.Context, subject string, limit int) (messages []*jetstream.RawStreamMsg, err error) {
	for from, width := uint64(1), 1; len(messages) < limit; {
		answers := make([]*jetstream.RawStreamMsg, min(width, limit-len(messages)))
		var reads errgroup.Group
		for i := range uint64(len(answers)) {
			reads.Go(func() (err error) {
				answers[i], err = v.Next(ctx, subject, from+i)
				return err
			})
		}
		if err := reads.Wait(); err != nil {
			return nil, err
		}
		// Only the answers that reading in turn would have asked for count. Another
		// may have been given later, and have jumped over a message that was just stored.
		before := len(messages)
		for first := from; from-first < uint64(len(answers)); {
			msg := answers[from-first]
			if msg == nil {
				return messages, nil
			}
			messages, from = append(messages, msg), msg.Sequence+1
		}
		width = min(2*(len(messages)-before), maxReadAhead)
	}
	return messages, nil
}
