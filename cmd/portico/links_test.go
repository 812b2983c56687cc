package main

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeBlock   = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	headingLine = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// page is what a Markdown file offers to links, and where its own relative links lead.
type page struct {
	anchors []string
	links   []link
}

// link has a path from the repository's root.
type link struct{ file, anchor string }

func parsePage(name, text string) (p page) {
	text = codeBlock.ReplaceAllString(text, "")
	for _, heading := range headingLine.FindAllStringSubmatch(text, -1) {
		anchor := notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), "")
		p.anchors = append(p.anchors, strings.ReplaceAll(anchor, " ", "-"))
	}
	for _, target := range linkTarget.FindAllStringSubmatch(codeSpan.ReplaceAllString(text, ""), -1) {
		switch file, anchor, _ := strings.Cut(target[1], "#"); {
		case file == "":
			p.links = append(p.links, link{name, anchor})
		case !strings.Contains(file, ":"):
			p.links = append(p.links, link{path.Join(path.Dir(name), file), anchor})
		}
	}
	return p
}

// readPages parses every Markdown file outside hidden folders and built packages.
func readPages(t *testing.T, root fs.FS) map[string]page {
	t.Helper()
	pages := map[string]page{}
	if err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (name == "dist" || name != "." && strings.HasPrefix(entry.Name(), ".")) {
			return fs.SkipDir
		}
		if err != nil || path.Ext(name) != ".md" {
			return err
		}
		text, err := fs.ReadFile(root, name)
		pages[name] = parsePage(name, string(text))
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return pages
}

func TestManualLinksResolve(t *testing.T) {
	t.Parallel()
	root := os.DirFS("../..")
	pages := readPages(t, root)
	if len(pages["README.md"].links) == 0 {
		t.Fatal("found no links in README.md")
	}
	for name, p := range pages {
		for _, l := range p.links {
			if _, err := fs.Stat(root, l.file); err != nil {
				t.Errorf("%s links to %s, which does not exist", name, l.file)
			} else if l.anchor != "" && !slices.Contains(pages[l.file].anchors, l.anchor) {
				t.Errorf("%s links to #%s, which is no heading of %s", name, l.anchor, l.file)
			}
		}
	}
}

func TestManualIndexListsEveryPage(t *testing.T) {
	t.Parallel()
	const index = "docs/README.md"
	pages := readPages(t, os.DirFS("../.."))
	if len(pages[index].links) == 0 {
		t.Fatal("found no links in " + index)
	}
	for name := range pages {
		if strings.HasPrefix(name, "docs/") && name != index && !slices.Contains(pages[index].links, link{file: name}) {
			t.Errorf("%s does not list %s", index, name)
		}
	}
}
