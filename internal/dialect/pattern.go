package dialect

import (
	"regexp"
	"regexp/syntax"
)

// A pattern's size is that of its program, in which a{100} counts 100 times. Memory
// grows with the size, and matching with the size times the value's length.
const (
	maxPatternBytes = 1000
	maxPatternSize  = 20_000 // in a file
	maxMatchSteps   = 10_000_000
)

// Pattern matches a whole value.
type Pattern struct {
	*regexp.Regexp
	maxLength int
}

func (c *compiler) pattern(e element) *Pattern {
	source, line := e.raw("pattern"), e.line("pattern")
	if source == "" || c.patternSize > maxPatternSize {
		return nil
	}
	if len(source) > maxPatternBytes {
		c.errorf(line, "the pattern is longer than %d bytes: shorten it", maxPatternBytes)
		return nil
	}
	// Measured without the anchors, so that "a)|(b" cannot slip out of them.
	size, err := programSize(source)
	if c.patternSize += size; c.patternSize > maxPatternSize {
		c.errorf(line, "the patterns of this file are too large: write * or + with maxlength in place of a long {n,m}")
		return nil
	}
	var whole *regexp.Regexp
	if err == nil {
		whole, err = regexp.Compile("^(?:" + source + ")$")
	}
	if err != nil {
		c.errorf(line, "the pattern is not in RE2 syntax, which has no lookaround or backreferences: %v", err)
		return nil
	}
	return &Pattern{whole, maxMatchSteps / size}
}

func programSize(source string) (int, error) {
	parsed, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return 0, err
	}
	program, err := syntax.Compile(parsed.Simplify())
	if err != nil {
		return 0, err
	}
	return len(program.Inst), nil
}
