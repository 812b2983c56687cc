package response

import (
	"context"
	"io"
	"slices"
	"time"
)

// PieceBytes is how much of a response is worked on between calls of a Pacer.
const PieceBytes = 64 << 10

// Pacer holds a backend's large responses to their share of the CPU.
type Pacer interface {
	// Pace follows a piece of work, and may pause.
	Pace(ctx context.Context, took time.Duration, bytes int)
}

// feed writes body to a hash or a compressor, which takes every write. pacer may be nil.
func feed(ctx context.Context, pacer Pacer, to io.Writer, body []byte) {
	if pacer == nil || len(body) < PieceBytes {
		_, _ = to.Write(body)
		return
	}
	for piece := range slices.Chunk(body, PieceBytes) {
		began := time.Now()
		_, _ = to.Write(piece)
		pacer.Pace(ctx, time.Since(began), len(piece))
	}
}
