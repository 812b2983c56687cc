package localpg

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

const minMajor = 15

// ErrNotInstalled means that no usable PostgreSQL server was found.
var ErrNotInstalled = errors.New("PostgreSQL 15 or later is not installed: " +
	"run `sudo apt-get install postgresql` or `brew install postgresql@17`, or put its bin folder on PATH")

// packagedDirs are where package managers put the server without adding it to PATH.
var packagedDirs = []string{
	"/usr/lib/postgresql/*/bin",         // Debian, Ubuntu
	"/usr/pgsql-*/bin",                  // Red Hat
	"/opt/homebrew/opt/postgresql*/bin", // Homebrew on Apple silicon
	"/usr/local/opt/postgresql*/bin",    // Homebrew on Intel
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
}

var versionLine = regexp.MustCompile(`^postgres \(PostgreSQL\) (\d+)`)

// installation is a folder with the server's programs.
type installation struct {
	dir   string
	major int
}

// pathDirs lists the folders of the servers that are on PATH.
func pathDirs() []string {
	var dirs []string
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if server, err := filepath.EvalSymlinks(filepath.Join(dir, "postgres")); err == nil && filepath.IsAbs(dir) {
			dirs = append(dirs, filepath.Dir(server))
		}
	}
	return dirs
}

// candidateDirs lists folders that may hold an installation, PATH first.
func candidateDirs() []string {
	dirs := pathDirs()
	for _, pattern := range packagedDirs {
		matches, _ := filepath.Glob(pattern) // Fails only on a malformed pattern.
		dirs = append(dirs, matches...)
	}
	return dirs
}

// choose returns the installation of the wanted major version. If wanted is 0,
// it returns the first on PATH, or else the newest.
func choose(ctx context.Context, dirs []string, wanted int) (installation, error) {
	var best installation
	onPath := pathDirs()
	for _, dir := range dirs {
		major := majorVersion(ctx, dir)
		if major >= minMajor && major > best.major && (wanted == 0 || major == wanted) {
			best = installation{dir: dir, major: major}
			if slices.Contains(onPath, dir) {
				break
			}
		}
	}
	switch {
	case ctx.Err() != nil:
		return best, ctx.Err()
	case best.major != 0:
		return best, nil
	case wanted != 0:
		return best, fmt.Errorf("the data was written by PostgreSQL %d, which is not installed: install that version, or use a new data folder", wanted)
	default:
		return best, ErrNotInstalled
	}
}

// majorVersion returns 0 unless dir holds a whole, working server.
func majorVersion(ctx context.Context, dir string) int {
	for _, program := range []string{"initdb", "pg_ctl"} {
		if _, err := exec.LookPath(filepath.Join(dir, program)); err != nil {
			return 0
		}
	}
	out, err := exec.CommandContext(ctx, filepath.Join(dir, "postgres"), "--version").Output() //nolint:gosec // From PATH or a package's folder.
	match := versionLine.FindSubmatch(out)
	if err != nil || match == nil {
		return 0
	}
	major, _ := strconv.Atoi(string(match[1])) // Digits, by the pattern.
	return major
}
