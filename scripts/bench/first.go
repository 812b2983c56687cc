package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// firstRelease is the commit that the trials named …/first measure.
const firstRelease = "38fb469"

// startFirst starts the first release on servers of its own, and returns a plan for those.
func (s *stack) startFirst(ctx context.Context) (*plan, error) {
	source := filepath.Join(s.dir, "first")
	if err := os.Mkdir(source, 0o700); err != nil {
		return nil, err
	}
	for _, command := range [][]string{
		{"git", "-C", "../..", "archive", "--output", source + ".tar", firstRelease},
		{"tar", "-xf", source + ".tar", "-C", source},
	} {
		if output, err := exec.CommandContext(ctx, command[0], command[1:]...).CombinedOutput(); err != nil { //nolint:gosec // Our own commands.
			return nil, fmt.Errorf("check out %s (the clone needs its history): %w\n%s", firstRelease, err, output)
		}
	}
	binary, err := s.build(ctx, source, "./cmd/portico", "portico-first")
	if err != nil {
		return nil, err
	}
	s.first = &stack{programs: s.programs}
	return newPlan(ctx, s.first), s.first.start(ctx, binary)
}

// lone is one caller, who sends each request when the last has been answered.
func (p *plan) lone() (measure, error) {
	return with(p.single, func(b *backend) (measure, error) {
		return load{p.node, oneRow.requests(b.path("guarded"), b.tokens...), 1}.measure, nil
	})()
}
