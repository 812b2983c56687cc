package localpg

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
)

// home is the folder that PostgreSQL's programs work in, and the account that
// they run as.
type home struct {
	dir     string
	account *syscall.Credential // nil: the caller's own
	handle  *os.File            // non-nil: the programs reach dir through this
}

func openHome(dir string) (*home, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	h := &home{dir: dir}
	if os.Geteuid() != 0 {
		return h, nil
	}
	var err error
	if h.account, err = unprivileged(dir); err != nil {
		return nil, err
	}
	if err := os.Chown(dir, int(h.account.Uid), int(h.account.Gid)); err != nil {
		return nil, err
	}
	if runtime.GOOS != "linux" {
		return h, enterable(filepath.Dir(dir))
	}
	// The account may be unable to walk to dir (through /root, say). A path that
	// starts at an inherited descriptor skips the walk, and opens nothing else up.
	h.handle, err = os.Open(dir) //nolint:gosec // The caller's own data folder.
	return h, err
}

// unprivileged picks the account for a server started by root, which
// PostgreSQL refuses to run as. A folder that has an owner keeps it.
func unprivileged(dir string) (*syscall.Credential, error) {
	info, err := os.Stat(dir)
	if err != nil {
		return nil, err
	}
	if stat, ok := info.Sys().(*syscall.Stat_t); ok && stat.Uid != 0 {
		return &syscall.Credential{Uid: stat.Uid, Gid: stat.Gid}, nil
	}
	for _, name := range []string{"postgres", "_postgres", "nobody"} {
		account, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
		gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
		if uidErr == nil && gidErr == nil && uid != 0 {
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, nil
		}
	}
	return nil, errors.New("PostgreSQL does not run as root, and there is no user postgres or nobody to run it as: run this as an ordinary user")
}

// enterable checks that every user may walk to dir.
func enterable(dir string) error {
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		info, err := os.Stat(dir)
		if err != nil {
			return err
		}
		if info.Mode()&fs.FileMode(0o001) == 0 {
			return fmt.Errorf("PostgreSQL does not run as root, and no other user may enter %[1]s: run this as an ordinary user, or run `chmod o+x %[1]s`", dir)
		}
	}
	return nil
}

// path returns the path of an entry of the home as its programs see it.
func (h *home) path(name string) string {
	if h.handle != nil {
		return "/proc/self/fd/3/" + name
	}
	return filepath.Join(h.dir, name)
}

func (h *home) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...) //nolint:gosec // One of PostgreSQL's own programs.
	cmd.Dir = "/"
	// The caller's PGDATA, PGOPTIONS and secrets are no business of this server.
	cmd.Env = []string{"PATH=/usr/bin:/bin", "LC_ALL=C", "TZ=UTC"}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: h.account}
	if h.handle != nil {
		cmd.ExtraFiles = []*os.File{h.handle}
	}
	return cmd
}

func (h *home) close() {
	if h.handle != nil {
		_ = h.handle.Close()
	}
}
