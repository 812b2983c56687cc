package streams

import (
	"strings"
	"sync"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	// shareOfFree is the part of the free space that one backend may hold. Each
	// backend that takes its share leaves the next nearly as much.
	shareOfFree = 64
	// commandBytes is the most that the usual stream spends on a command, with its subject.
	commandBytes = maxCommandBytes + 256
)

// shares divides a stream of commands that is half full among the backends.
// JetStream counts a subject's messages and not its bytes, so each command
// is taken to be as large as one can be.
type shares struct {
	mu      sync.Mutex
	limited bool
	// free is in commands, like the values of waiting.
	free    int64
	waiting map[string]int64
}

// filled reports whether at least one part in so many of the stream is in use.
func filled(config jetstream.StreamConfig, used, parts uint64) bool {
	return config.MaxBytes > 0 && used >= uint64(config.MaxBytes)/parts
}

// reset takes the stream's state: its bytes, and its messages by subject.
func (s *shares) reset(config jetstream.StreamConfig, used uint64, subjects map[string]uint64) {
	waiting := map[string]int64{}
	for subject, count := range subjects {
		backend, _, _ := strings.Cut(strings.TrimPrefix(subject, commandPrefix), ".")
		waiting[backend] += int64(count) //nolint:gosec // Bounded by the disk.
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.limited, s.waiting = filled(config, used, 2), waiting
	s.free = (config.MaxBytes - int64(used)) / commandBytes //nolint:gosec // As above.
}

// take counts one more command of the backend, unless that is beyond its share.
// A backend with nothing waiting always has a share.
func (s *shares) take(backend string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.limited && s.waiting[backend] > max(s.free, 0)/shareOfFree {
		return false
	}
	s.waiting[backend]++
	s.free--
	return true
}
