package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/portico-api/portico/internal/manifest"
	"github.com/portico-api/portico/pkg/client"
	"github.com/portico-api/portico/services/resource"
)

// sources is what the paths of a command hold.
type sources struct {
	files []client.File
	// manifest is nil without a portico.yaml.
	manifest *manifest.File
	// problems are those of reading the manifest.
	problems []client.Problem
}

func readSources(paths []string) (found sources, err error) {
	name, err := findManifest(paths)
	if err != nil {
		return found, err
	}
	if found.files, err = readFiles(paths, name); err != nil || name == "" {
		return found, err
	}
	content, err := readFile(name)
	if err == nil {
		found.manifest, found.problems = manifest.Parse(name, content, os.LookupEnv)
	}
	return found, err
}

// findManifest returns the portico.yaml that is named, or is at the top of a named folder, or "".
func findManifest(paths []string) (string, error) {
	var names []string
	for _, path := range paths {
		name := filepath.Clean(path)
		if isFolder(name) {
			name = filepath.Join(name, manifest.FileName)
		}
		if _, err := os.Lstat(name); filepath.Base(name) == manifest.FileName && !errors.Is(err, fs.ErrNotExist) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) > 1 {
		return "", fmt.Errorf("a deploy has one %s, but there are %s and %s", manifest.FileName, names[0], names[1])
	}
	return append(names, "")[0], nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func allFolders(paths []string) bool {
	return !slices.ContainsFunc(paths, func(path string) bool { return !isFolder(path) })
}

// check returns the problems that show without a server.
func (s sources) check() []client.Problem {
	problems := slices.Clone(s.problems)
	if s.manifest != nil && len(problems) == 0 {
		problems = manifest.Check(s.manifest.Manifest, nil, true)
		s.manifest.Locate(problems)
	}
	return append(problems, resource.Check(s.files)...)
}
