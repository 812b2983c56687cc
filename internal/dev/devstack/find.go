package devstack

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"go.uber.org/zap"
)

// ErrNotRunning means that Find found no `portico dev`.
var ErrNotRunning = errors.New("no `portico dev` is running")

const announcementFile = "running.json"

// announcement is kept in the data folder, and counts only while its writer
// holds a lock on it. So the key is never sent to whoever has the port after a crash.
type announcement struct {
	AdminURL string `json:"admin_url"`
	AdminKey string `json:"admin_key"`
}

// Announce records the admin API's address for Find, until Close. Call it once.
func (s *Stack) Announce(adminURL string) error {
	content, err := json.Marshal(announcement{AdminURL: adminURL, AdminKey: s.AdminKey})
	if err != nil {
		return err
	}
	path := filepath.Join(s.dir, announcementFile)
	file, err := writeLocked(path, content)
	if err != nil {
		return fmt.Errorf("record the admin address: %w", err)
	}
	s.onClose(func() error { return errors.Join(remove(path), unlock(file)) })

	if err := s.register(); err != nil {
		s.log.Warn("admin commands will need PORTICO_DATA to find this `portico dev`", zap.String("data", s.dir), zap.Error(err))
	}
	return nil
}

// registry holds a link to the data folder of each `portico dev` of this user.
func registry() string { return filepath.Join(userDir(), "running") }

func (s *Stack) register() error {
	dir, err := filepath.EvalSymlinks(s.dir)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(registry(), 0o700); err != nil {
		return err
	}
	digest := sha256.Sum256([]byte(dir))
	link := filepath.Join(registry(), hex.EncodeToString(digest[:8]))
	if err := os.Symlink(dir, link); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	s.onClose(func() error { return remove(link) })
	return nil
}

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Find returns the admin address and key of a running `portico dev`: the one in
// PORTICO_DATA if that is set, else the one in DefaultDir, else the only one
// that this user runs.
func Find() (adminURL, adminKey string, err error) {
	var found announcement
	if dir := os.Getenv("PORTICO_DATA"); dir != "" {
		if found, err = readAnnouncement(dir); errors.Is(err, ErrNotRunning) {
			err = fmt.Errorf("%w in %s, which PORTICO_DATA names", err, dir)
		}
	} else if found, err = readAnnouncement(DefaultDir()); errors.Is(err, ErrNotRunning) {
		found, err = onlyRegistered()
	}
	if errors.Is(err, ErrNotRunning) {
		err = fmt.Errorf("%w: start one, or give --admin-url and --admin-key", err)
	}
	return found.AdminURL, found.AdminKey, err
}

func onlyRegistered() (announcement, error) {
	links, err := os.ReadDir(registry())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return announcement{}, err
	}
	var found announcement
	var dirs []string
	for _, link := range links {
		dir, err := os.Readlink(filepath.Join(registry(), link.Name()))
		if err != nil {
			continue
		}
		if running, err := readAnnouncement(dir); err == nil {
			found, dirs = running, append(dirs, dir)
		}
	}
	switch len(dirs) {
	case 0:
		return announcement{}, ErrNotRunning
	case 1:
		return found, nil
	default:
		return announcement{}, fmt.Errorf("`portico dev` is running in several folders: set PORTICO_DATA to one of %s", strings.Join(dirs, ", "))
	}
}

func readAnnouncement(dir string) (announcement, error) {
	file, err := os.Open(filepath.Join(dir, announcementFile)) //nolint:gosec // In the user's own data folder.
	if errors.Is(err, fs.ErrNotExist) {
		return announcement{}, ErrNotRunning
	}
	if err != nil {
		return announcement{}, err
	}
	defer func() { _ = file.Close() }()
	switch err := flock(file, syscall.LOCK_SH); {
	case err == nil:
		return announcement{}, ErrNotRunning
	case !errors.Is(err, syscall.EWOULDBLOCK):
		return announcement{}, fmt.Errorf("check the lock on %s: %w", file.Name(), err)
	}
	var found announcement
	if err := json.NewDecoder(file).Decode(&found); err != nil {
		return announcement{}, fmt.Errorf("read %s: %w", file.Name(), err)
	}
	return found, nil
}
