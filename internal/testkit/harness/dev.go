package harness

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/portico-api/portico/internal/testkit/testenv"
)

const nobody = 65534

// DevConfig describes a `portico dev`.
type DevConfig struct {
	Flags []string
	// OwnKey leaves out --admin-key. Commands must then find the key, through Dev.Home.
	OwnKey bool
	// Unprivileged runs it as an ordinary user even if the tests run as root.
	Unprivileged bool
}

// Dev is a `portico dev` with a home, a data folder and ports of its own.
type Dev struct {
	*Installation
	*Process
	Home, Data string
	NATSAddr   string
}

// StartDev starts `portico dev`, and waits until it says that it is ready.
func StartDev(tb testing.TB, cfg DevConfig) *Dev {
	tb.Helper()
	d := NewDev(tb, cfg)
	d.Start()
	return d
}

// NewDev prepares a `portico dev`, and does not start it.
func NewDev(tb testing.TB, cfg DevConfig) *Dev {
	tb.Helper()
	public, admin, home := testenv.Addr(tb), testenv.Addr(tb), testenv.Dir(tb)
	d := &Dev{
		Installation: &Installation{AdminURL: "http://" + admin, Nodes: []string{"http://" + public}},
		Home:         home, Data: filepath.Join(home, "data"), NATSAddr: testenv.Addr(tb),
	}
	d.Process = newProcess(tb, "dev", home)
	d.URL = d.Nodes[0]
	d.Args = append([]string{
		"dev", "--data", d.Data, "--listen", public, "--admin-listen", admin, "--nats-listen", d.NATSAddr,
	}, cfg.Flags...)
	if !cfg.OwnKey {
		d.AdminKey = rand.Text()
		d.Args = append(d.Args, "--admin-key", d.AdminKey)
		d.secrets = []string{d.AdminKey}
	}
	if cfg.Unprivileged && os.Geteuid() == 0 {
		d.account = &syscall.Credential{Uid: nobody, Gid: nobody}
		Must(tb, os.Chown(home, nobody, nobody))
	}
	d.ready = func() error {
		if !strings.Contains(d.Output(), "Portico is ready") {
			return errors.New("it has not said so")
		}
		return nil
	}
	return d
}
