package dialect

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/surface"
)

func TestSurface(t *testing.T) {
	var lines []string
	for name, allowed := range grammar {
		element := "grammar <" + name + ">"
		for _, attribute := range allowed.attributes {
			lines = append(lines, element+" "+attribute+"=")
		}
		for _, child := range allowed.children {
			lines = append(lines, element+" <"+child+">")
		}
		if allowed.text {
			lines = append(lines, element+" text")
		}
	}
	for _, attribute := range harmless {
		lines = append(lines, "grammar any "+attribute+"=")
	}
	surface.Check(t, lines, "grammar")
}
