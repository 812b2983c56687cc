// Package roles compares role names, which match without regard to ASCII case.
package roles

import (
	"cmp"
	"slices"
	"strings"
)

// Fold lowers ASCII letters alone. Unicode folding would let the Kelvin sign pass for a K.
func Fold(role string) string { return strings.Map(lower, role) }

func lower[Char byte | rune](c Char) Char {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

// compare orders names as their folded forms, without making those.
func compare(a, b string) int {
	for i := range min(len(a), len(b)) {
		if order := cmp.Compare(lower(a[i]), lower(b[i])); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

// Set is the roles that a caller holds.
type Set struct {
	names []string // sorted by compare
}

// NewSet returns the set of these names.
func NewSet(names []string) Set {
	return Set{slices.SortedStableFunc(slices.Values(names), compare)}
}

// Names returns the roles as they were spelled. The slice must not be changed.
func (s Set) Names() []string { return s.names }

// Has reports whether the set holds the role.
func (s Set) Has(role string) bool {
	_, found := slices.BinarySearchFunc(s.names, role, compare)
	return found
}

// HasAny reports whether the set holds one of the roles.
func (s Set) HasAny(roles []string) bool { return slices.ContainsFunc(roles, s.Has) }

// Within returns those of the held roles that are among the allowed ones.
func Within(held, allowed []string) []string {
	set := NewSet(allowed)
	return slices.DeleteFunc(slices.Clone(held), func(role string) bool { return !set.Has(role) })
}

// Bytes is about how much memory the set takes.
func (s Set) Bytes() int {
	const stringHeader = 16
	size := stringHeader * cap(s.names)
	for _, name := range s.names {
		size += len(name)
	}
	return size
}
