package devstack

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// lockFolder takes a lock that the kernel drops when this process ends, so
// none is ever stale.
func (s *Stack) lockFolder() error {
	var file *os.File
	err := os.MkdirAll(s.dir, 0o700)
	if err == nil {
		file, err = os.OpenFile(filepath.Join(s.dir, "lock"), os.O_CREATE|os.O_RDWR, 0o600)
	}
	if err != nil {
		return fmt.Errorf("cannot use the data folder (choose another with --data): %w", err)
	}
	if err := flock(file, syscall.LOCK_EX); err != nil {
		_ = file.Close()
		if errors.Is(err, syscall.EWOULDBLOCK) {
			return fmt.Errorf("another `portico dev` is using %s: stop it, or choose another folder with --data", s.dir)
		}
		return fmt.Errorf("lock %s: %w", s.dir, err)
	}
	s.onClose(func() error { return unlock(file) })
	return nil
}

func flock(file *os.File, how int) error {
	return syscall.Flock(int(file.Fd()), how|syscall.LOCK_NB)
}

// unlock does not rely on Close alone: a child between fork and exec shares the lock.
func unlock(file *os.File) error {
	return errors.Join(flock(file, syscall.LOCK_UN), file.Close())
}

// keptSecret returns the secret in the file at path, and makes one if there is no file.
func keptSecret(path string) (string, error) {
	text, err := os.ReadFile(path) //nolint:gosec // In the user's own data folder.
	if errors.Is(err, fs.ErrNotExist) {
		secret := rand.Text() + rand.Text()
		file, err := writeLocked(path, []byte(secret+"\n"))
		if err != nil {
			return "", err
		}
		return secret, file.Close()
	}
	if err != nil {
		return "", err
	}
	secret := strings.TrimSpace(string(text))
	if secret == "" {
		return "", fmt.Errorf("%s is empty: put the key back, or use a new data folder", path)
	}
	return secret, nil
}

// writeLocked replaces the file at path in one step, with one that only its
// owner can read. The file is locked from before it appears until it is closed.
func writeLocked(path string, content []byte) (*os.File, error) {
	file, err := os.CreateTemp(filepath.Dir(path), ".draft-")
	if err != nil {
		return nil, err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Sync(), flock(file, syscall.LOCK_EX)); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close(), os.Remove(file.Name()))
	}
	return file, nil
}
