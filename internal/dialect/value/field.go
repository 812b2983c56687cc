package value

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
)

// Field is all that a form or a query string holds under one name.
type Field struct {
	// Texts are the values of a=1&a=2.
	Texts []string
	// Files has the file that each of Texts came as, or nil for one that did not.
	Files []*File
	// List are the elements of a[]=1&a[]=2.
	List []*Field
	// Members are those of a[b]=1 and a.b=1, and of a[0]=1.
	Members []Member
}

// Member is a field inside another.
type Member struct {
	Key string
	*Field
}

// Member returns the field of that key, or nil.
func (f *Field) Member(key string) *Field {
	if i := slices.IndexFunc(f.Members, func(m Member) bool { return m.Key == key }); i >= 0 {
		return f.Members[i].Field
	}
	return nil
}

// At follows a path into the field.
func (f *Field) At(path []mpath.Segment) (Value, bool) {
	for _, segment := range path {
		switch index := segment.Index; {
		case segment.Key != "":
			f = f.memberOrAttribute(segment.Key)
		case len(f.Members) > 0:
			f = f.Member(strconv.Itoa(index))
		case index < len(f.List):
			f = f.List[index]
		case index < len(f.Texts):
			f = f.only(index)
		default:
			f = nil
		}
		if f == nil {
			return Value{}, false
		}
	}
	return f.Value(), true
}

// only returns the field of one of the Texts.
func (f *Field) only(i int) *Field {
	one := &Field{Texts: f.Texts[i : i+1]}
	if i < len(f.Files) {
		one.Files = f.Files[i : i+1]
	}
	return one
}

// Value is the field's first text, or else the array or object that it holds.
func (f *Field) Value() Value {
	if f.isText() {
		return Value{Kind: Untyped, Text: f.Texts[0], Field: f}
	}
	v := FromJSON(string(f.appendJSON(nil)))
	v.Field = f
	return v
}

// isText is false for the empty hidden field that stands in for a list with no box ticked.
func (f *Field) isText() bool {
	return len(f.Texts) > 0 && (f.Texts[0] != "" || len(f.List)+len(f.Members) == 0)
}

// Repeated reports whether Value gives the first of several values. The field may be nil.
func (f *Field) Repeated() bool {
	return f != nil && f.isText() && len(f.Texts)+len(f.List) > 1
}

// IsList reports whether All leaves nothing out: every key is an index.
func (f *Field) IsList() bool {
	return !slices.ContainsFunc(f.Members, func(m Member) bool { return m.Key == "" || strings.Trim(m.Key, "0123456789") != "" })
}

// All yields each value of a field that is repeated, a list or indexed.
func (f *Field) All() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for _, element := range f.elements() {
			if !yield(element.Value()) {
				return
			}
		}
	}
}

func (f *Field) elements() []*Field {
	var all []*Field
	if f.isText() {
		for i := range f.Texts {
			all = append(all, f.only(i))
		}
	}
	byIndex := func(a, b Member) int { return cmp.Or(cmp.Compare(len(a.Key), len(b.Key)), cmp.Compare(a.Key, b.Key)) }
	for _, member := range slices.SortedFunc(slices.Values(f.Members), byIndex) {
		all = append(all, member.Field)
	}
	return append(all, f.List...)
}

// checkboxWords says whether a word is that of a ticked box, or of the hidden field beside it.
var checkboxWords = map[string]bool{
	"1": true, "true": true, "on": true, "yes": true, "t": true, "y": true,
	"0": false, "false": false, "off": false, "no": false, "f": false, "n": false, "": false,
}

// Checkbox reads the field as a checkbox, which counts as ticked whether its hidden
// field comes before it (Rails) or after it (ASP.NET). The field may be nil.
func (f *Field) Checkbox() (ticked, ok bool) {
	if f == nil || !f.isText() {
		return false, false
	}
	for _, text := range f.Texts {
		word, known := checkboxWords[strings.ToLower(text)]
		if !known {
			return false, false
		}
		ticked, ok = ticked || word, ok || text != ""
	}
	return ticked, ok
}

func (f *Field) appendJSON(dst []byte) []byte {
	if len(f.Texts) == 1 && len(f.List)+len(f.Members) == 0 {
		return AppendString(dst, f.Texts[0])
	}
	if ticked, _ := f.Checkbox(); ticked && len(f.Texts) == 2 {
		if first, second := checkboxWords[strings.ToLower(f.Texts[0])], checkboxWords[strings.ToLower(f.Texts[1])]; first != second {
			return AppendString(dst, f.Texts[slices.Index([]bool{first, second}, true)])
		}
	}
	if f.isArray() {
		dst = append(dst, '[')
		for i, element := range f.elements() {
			dst = element.appendJSON(appendComma(dst, i))
		}
		return append(dst, ']')
	}
	dst = append(dst, '{')
	for i, member := range f.Members {
		dst = member.appendJSON(append(AppendString(appendComma(dst, i), member.Key), ':'))
	}
	return append(dst, '}')
}

// isArray is false for indexes with gaps, as in score[17]=5: an array would lose them.
func (f *Field) isArray() bool {
	return !slices.ContainsFunc(f.Members, func(m Member) bool {
		index, err := strconv.Atoi(m.Key)
		return err != nil || index < 0 || index >= len(f.Members) || strconv.Itoa(index) != m.Key
	})
}

func appendComma(dst []byte, index int) []byte {
	if index == 0 {
		return dst
	}
	return append(dst, ',')
}
