package value

import (
	"cmp"
	"slices"
	"strconv"
)

// NotText is the problem of a binary file in a place that takes text.
const NotText = "is not UTF-8 text"

// File is a file of a multipart form.
type File struct {
	Name, Type string
	// Data is the content, byte for byte.
	Data string
	// Binary is set if Data cannot be read as text. The field's text then only stands in for it.
	Binary bool
}

// Unchosen reports whether the file is what a browser sends for a file input that was left empty.
func (f *File) Unchosen() bool { return f != nil && f.Name == "" && len(f.Data) == 0 }

// memberOrAttribute lets a form name its file and its type, as the caller does anyway, but not state its size.
func (f *Field) memberOrAttribute(key string) *Field {
	if key == "size" {
		return cmp.Or(f.File().attribute(key), f.Member(key))
	}
	return cmp.Or(f.Member(key), f.File().attribute(key))
}

// attribute returns $photo.name and its like, or nil.
func (f *File) attribute(key string) *Field {
	switch {
	case f == nil, f.Unchosen():
		return nil
	case key == "name":
		return &Field{Texts: []string{f.Name}}
	case key == "type":
		return &Field{Texts: []string{f.Type}}
	case key == "size":
		return &Field{Texts: []string{strconv.Itoa(len(f.Data))}}
	default:
		return nil
	}
}

// File returns the file that the field's first text came as, or nil. The field may be nil.
func (f *Field) File() *File {
	if f == nil || len(f.Files) == 0 {
		return nil
	}
	return f.Files[0]
}

// HoldsBinary reports whether a binary file is anywhere in the field, which may be nil.
func (f *Field) HoldsBinary() bool {
	return f != nil && (slices.ContainsFunc(f.Files, func(file *File) bool { return file != nil && file.Binary }) ||
		slices.ContainsFunc(f.List, (*Field).HoldsBinary) ||
		slices.ContainsFunc(f.Members, func(m Member) bool { return m.HoldsBinary() }))
}
