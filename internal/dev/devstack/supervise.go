package devstack

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/portico-api/portico/internal/retry"
)

const (
	checkEvery = time.Second
	// probeBytes is the room that a server needs for a start to be worth trying.
	probeBytes = 4 << 20
)

// supervise restarts a server whenever it has failed, until the stack closes.
// Call it after the server's own onClose, so that it ends first.
func (s *Stack) supervise(name string, failure func() error, restart func(context.Context) error) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	s.onClose(func() error {
		cancel()
		running.Wait()
		return nil
	})
	running.Go(func() {
		for retry.Sleep(ctx, checkEvery) == nil {
			cause := failure()
			if cause == nil {
				continue
			}
			s.log.Warn(name+" has failed; starting it again", zap.Error(cause))
			if retry.Until(ctx, s.log, name, func() error {
				if err := s.checkDisk(); err != nil {
					return err
				}
				return restart(ctx)
			}) == nil {
				s.log.Warn(name + " is running again")
			}
		}
	})
}

// checkDisk writes a file, since a quota does not show in a disk's free space.
func (s *Stack) checkDisk() error {
	file, err := os.CreateTemp(s.dir, ".probe-")
	if err == nil {
		// Random, so that a file system that compresses needs the room too.
		probe := make([]byte, probeBytes)
		_, _ = rand.Read(probe) // never fails
		if err = os.Remove(file.Name()); err == nil {
			_, err = file.Write(probe)
		}
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return fmt.Errorf("the disk of %s is full or cannot be written; free some space, or choose another folder with --data: %w", s.dir, err)
	}
	return nil
}
