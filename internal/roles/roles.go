// Package roles compares role names, which match without regard to ASCII case.
package roles

import (
	"slices"
	"strings"
)

// Fold lowers ASCII letters alone. Unicode folding would let the Kelvin sign pass for a K.
func Fold(role string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}, role)
}

// Set is the roles that a caller holds.
type Set struct {
	folded []string // sorted
}

// NewSet returns the set of these names.
func NewSet(names []string) Set {
	folded := make([]string, len(names))
	for i, name := range names {
		folded[i] = Fold(name)
	}
	slices.Sort(folded)
	return Set{folded}
}

// Has reports whether the set holds the role.
func (s Set) Has(role string) bool {
	_, found := slices.BinarySearch(s.folded, Fold(role))
	return found
}

// HasAny reports whether the set holds one of the roles.
func (s Set) HasAny(roles []string) bool { return slices.ContainsFunc(roles, s.Has) }

// Bytes is about how much memory the set takes.
func (s Set) Bytes() int {
	const stringHeader = 16
	size := 0
	for _, name := range s.folded {
		size += stringHeader + len(name)
	}
	return size
}
