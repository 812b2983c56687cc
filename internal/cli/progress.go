package cli

import (
	"fmt"
	"os"
	"strings"
	"sync"

	"golang.org/x/term"
)

var drawsBar = func() bool { return term.IsTerminal(int(os.Stderr.Fd())) }

// progress tells on standard error how far a pass over a fleet has come: by a
// bar on a terminal, and otherwise by a line for each backend.
type progress struct {
	verb       string
	total      int
	bar, lines bool

	mu           sync.Mutex
	done, failed int
}

func newProgress(verb string, total int, json bool) *progress {
	p := &progress{verb: verb, total: total, bar: drawsBar(), lines: !json}
	if p.bar {
		p.draw()
	}
	return p
}

func (p *progress) step(t *target) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.done++; t.State == stateFailed {
		p.failed++
	}
	if p.bar {
		p.draw()
	} else if p.lines {
		fmt.Fprintf(os.Stderr, "[%d/%d] %s %s\n", p.done, p.total, printable(t.Backend), t.State)
	}
}

// draw needs no escape code, since the line never gets shorter.
func (p *progress) draw() {
	const width = 24
	filled := width * p.done / p.total
	line := fmt.Sprintf("\r%s [%s%s] %d/%d", p.verb, strings.Repeat("#", filled), strings.Repeat("-", width-filled), p.done, p.total)
	if p.failed > 0 {
		line += fmt.Sprintf(", %d failed", p.failed)
	}
	fmt.Fprint(os.Stderr, line)
}

func (p *progress) end() {
	if p.bar {
		fmt.Fprintln(os.Stderr)
	}
}
