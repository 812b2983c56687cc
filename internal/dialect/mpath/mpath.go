// Package mpath is the grammar of variables: $name and $a[0].b for a request's
// input, $[step][0].column for the result of an earlier step.
package mpath

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxIndexDigits keeps an index within an int on every platform.
const maxIndexDigits = 9

// Path is one variable. Exactly one of Name and Step is set.
type Path struct {
	Name     string
	Step     string
	Segments []Segment
	Facet    Facet
}

// Facet is what a variable tells of its parameter or step.
type Facet uint8

// The facets.
const (
	Content  Facet = iota
	Presence       // $?name: whether the request has the parameter
	Status         // $[step:status]: the HTTP status that an XRequest got
)

// WholeBody is the Name of $*, which no parameter can have.
const WholeBody = "*"

const statusSuffix = ":status]"

// Segment selects a member by Key or, when Key is empty, an element by Index.
type Segment struct {
	Key   string
	Index int
}

// Scan reads the variable at the start of text and returns its length in bytes,
// which is 0 if none starts there.
func Scan(text string) (Path, int) {
	rest, ok := strings.CutPrefix(text, "$")
	if !ok {
		return Path{}, 0
	}
	var path Path
	if n := nameLen(rest); n > 0 {
		path.Name, rest = rest[:n], rest[n:]
	} else if path.Step, rest = bracketed(rest, isStepRune); path.Step == "" {
		return Path{}, 0
	}
	path.Segments, rest = scanSegments(rest)
	return path, len(text) - len(rest)
}

// ScanOperand is Scan for SQL and conditions, which also know $?name, $* and
// $[step:status]. In text and in string literals those are plain characters.
func ScanOperand(text string) (Path, int) {
	if strings.HasPrefix(text, "$"+WholeBody) {
		return Path{Name: WholeBody}, len("$" + WholeBody)
	}
	if rest, ok := strings.CutPrefix(text, "$?"); ok && nameLen(rest) > 0 {
		n := nameLen(rest)
		segments, rest := scanSegments(rest[n:])
		return Path{Name: text[len("$?"):][:n], Segments: segments, Facet: Presence}, len(text) - len(rest)
	}
	if rest, ok := strings.CutPrefix(text, "$["); ok {
		if n := span(rest, isStepRune); n > 0 && strings.HasPrefix(rest[n:], statusSuffix) {
			return Path{Step: rest[:n], Facet: Status}, len("$[") + n + len(statusSuffix)
		}
	}
	return Scan(text)
}

// Input parses the name of a parameter, which is a variable without its dollar sign.
func Input(name string) (Path, bool) {
	path, n := Scan("$" + name)
	return path, n == len(name)+1 && path.Name != ""
}

// IsStepID reports whether $[id] is a variable.
func IsStepID(id string) bool {
	return id != "" && span(id, isStepRune) == len(id)
}

// String spells the variable as it is written in a file.
func (p Path) String() string {
	text := []byte("$" + p.Name)
	switch {
	case p.Facet == Presence:
		text = []byte("$?" + p.Name)
	case p.Facet == Status:
		text = append(text, "["+p.Step+statusSuffix...)
	case p.Step != "":
		text = append(text, "["+p.Step+"]"...)
	}
	for _, segment := range p.Segments {
		if segment.Key != "" {
			text = append(text, "."+segment.Key...)
		} else {
			text = append(text, "["+strconv.Itoa(segment.Index)+"]"...)
		}
	}
	return string(text)
}

// Parameter is the name by which the caller knows the variable.
func (p Path) Parameter() string {
	if p.Name != "" && len(p.Segments) == 0 && p.Facet == Content {
		return p.Name
	}
	return p.String()[1:]
}

func scanSegments(text string) (segments []Segment, rest string) {
	for {
		segment, after, ok := scanSegment(text)
		if !ok {
			return segments, text
		}
		segments, text = append(segments, segment), after
	}
}

func scanSegment(text string) (segment Segment, rest string, ok bool) {
	if after, dotted := strings.CutPrefix(text, "."); dotted {
		n := nameLen(after)
		return Segment{Key: after[:n]}, after[n:], n > 0
	}
	digits, rest := bracketed(text, func(r rune) bool { return '0' <= r && r <= '9' })
	index, err := strconv.Atoi(digits)
	return Segment{Index: index}, rest, err == nil && len(digits) <= maxIndexDigits
}

// bracketed reads "[inner]"; inner is empty if text starts otherwise.
func bracketed(text string, allowed func(rune) bool) (inner, rest string) {
	after, open := strings.CutPrefix(text, "[")
	n := span(after, allowed)
	if rest, closed := strings.CutPrefix(after[n:], "]"); open && closed {
		return after[:n], rest
	}
	return "", text
}

func nameLen(text string) int {
	if first, _ := utf8.DecodeRuneInString(text); first != '_' && !unicode.IsLetter(first) {
		return 0
	}
	return span(text, isNameRune)
}

func span(text string, allowed func(rune) bool) int {
	for i, r := range text {
		if !allowed(r) {
			return i
		}
	}
	return len(text)
}

func isNameRune(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func isStepRune(r rune) bool { return r == '-' || isNameRune(r) }
