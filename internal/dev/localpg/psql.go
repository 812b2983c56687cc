package localpg

import (
	"os/exec"
	"path/filepath"
)

// PSQL returns the psql of the server's own version, or else the name to look for on PATH.
func (c *Cluster) PSQL() string {
	if program, err := exec.LookPath(filepath.Join(c.bin.dir, "psql")); err == nil {
		return program
	}
	return "psql"
}
