package api

import (
	"testing"

	"github.com/portico-api/portico/internal/testkit/surface"
)

func TestSurface(t *testing.T) {
	var lines []string
	for _, rt := range routes {
		lines = append(lines, "admin route "+rt.pattern)
	}
	surface.Check(t, lines, "admin route")
}
