package main

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// The pages for contributors quote the code, and name its files.
func TestContributorPagesMatchTheCode(t *testing.T) {
	page, err := os.ReadFile("../../docs/contributing/extending.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, quote := range regexp.MustCompile("```go\n +(.*)\n").FindAllSubmatch(page, -1) {
		pattern := strings.Join(strings.Fields(regexp.QuoteMeta(string(quote[1]))), " +")
		if exec.Command("grep", "-rqE", "--include=*.go", pattern, "../../internal", "../../services").Run() != nil {
			t.Errorf("the code does not hold %s", quote[1])
		}
	}
	for _, path := range regexp.MustCompile("`((?:internal|services|pkg|test)/[^`]+)`").FindAllSubmatch(page, -1) {
		if _, err := os.Stat("../../" + string(path[1])); err != nil {
			t.Error(err)
		}
	}
	if page, err = os.ReadFile("../../docs/contributing/code-map.md"); err != nil {
		t.Fatal(err)
	}
	for _, row := range regexp.MustCompile("(?m)^\\| (\\w+) \\| `(\\S+\\.go)` \\| `(\\w+)`").FindAllStringSubmatch(string(page), -1) {
		source, err := os.ReadFile("../../services/" + row[1] + "/internal/" + row[2])
		if err != nil || !regexp.MustCompile(`(?m)^func (\(.*\) )?`+row[3]+`\(`).Match(source) {
			t.Errorf("%s has no function %s: %v", row[2], row[3], err)
		}
	}
}
