package fault

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"testing"
)

func matches(t *testing.T, file, pattern string) [][]string {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return regexp.MustCompile(pattern).FindAllStringSubmatch(string(text), -1)
}

func TestManualListsEveryCode(t *testing.T) {
	var declared, listed []string
	for _, file := range []string{"fault.go", "reason.go"} {
		for _, match := range matches(t, file, `(?:Code|Reason) = "(\w+)"`) {
			declared = append(declared, match[1])
		}
	}
	for _, row := range matches(t, "../../docs/reference/errors.md", "(?m)^\\| `(\\w+)` \\| (\\d+) \\|") {
		listed = append(listed, row[1])
		if status, general := statuses[Code(row[1])]; general && strconv.Itoa(status) != row[2] {
			t.Errorf("%s has status %d, and the manual says %s", row[1], status, row[2])
		}
	}
	slices.Sort(declared)
	slices.Sort(listed)
	if len(declared) == 0 || !slices.Equal(declared, listed) {
		t.Errorf("the code has %v\nand the manual %v", declared, listed)
	}
}
