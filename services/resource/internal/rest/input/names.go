package input

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/portico-api/portico/internal/dialect/mpath"
	"github.com/portico-api/portico/internal/dialect/value"
)

// maxNameDepth bounds the keys of a field's name, of which a[b][c] has three.
const maxNameDepth = 16

// form is the fields of a query string or a form, nested as their names say.
type form struct{ root value.Field }

func newForm(pairs []pair) (form, error) {
	var f form
	for _, field := range joinDateParts(pairs) {
		keys := splitName(field.name)
		if len(keys) > maxNameDepth {
			return form{}, Invalid(keys[0], fmt.Sprintf("is nested more than %d deep", maxNameDepth))
		}
		if keys[0] != "" {
			add(&f.root, keys, field)
		}
	}
	dropPlaceholders(&f.root)
	return f, nil
}

func (f *form) get(path mpath.Path) (value.Value, bool) {
	if field := f.root.Member(path.Name); field != nil {
		return field.At(path.Segments)
	}
	return value.Value{}, false
}

// splitName reads a[b][0].c[] as a, b, 0, c and the empty key. A name of another form is one key.
func splitName(name string) []string {
	start := strings.IndexAny(name, "[.")
	if start <= 0 {
		return []string{strings.TrimSuffix(name, "{}")} // how axios marks a field that holds JSON
	}
	keys := []string{name[:start]}
	for rest := name[start:]; rest != "" && len(keys) <= maxNameDepth; {
		var key string
		ok := false
		switch rest[0] {
		case '[':
			key, rest, ok = strings.Cut(rest[1:], "]")
		case '.':
			end := 1 + strings.IndexAny(rest[1:], "[.")
			if end == 0 {
				end = len(rest)
			}
			key, rest, ok = rest[1:end], rest[end:], end > 1
		}
		if !ok {
			return []string{name}
		}
		keys = append(keys, key)
	}
	return keys
}

func add(field *value.Field, keys []string, sent pair) {
	for i, key := range keys {
		var inner *value.Field
		if key != "" {
			if inner = field.Member(key); inner == nil {
				inner = &value.Field{}
				field.Members = append(field.Members, value.Member{Key: key, Field: inner})
			}
		} else {
			// In a[][b]=1&a[][c]=2&a[][b]=3, a key that comes again starts the next element.
			if len(field.List) == 0 || isTaken(field.List[len(field.List)-1], keys[i+1:]) {
				field.List = append(field.List, &value.Field{})
			}
			inner = field.List[len(field.List)-1]
		}
		field = inner
	}
	if sent.file != nil {
		field.Files = append(append(field.Files, make([]*value.File, len(field.Texts)-len(field.Files))...), sent.file)
	}
	field.Texts = append(field.Texts, sent.text)
}

func isTaken(field *value.Field, keys []string) bool {
	for _, key := range keys {
		if key == "" {
			return false
		}
		if field = field.Member(key); field == nil {
			return false
		}
	}
	return true
}

// dropPlaceholders removes the empty ids[] that Rails sends before the choices of a list.
// Beside a list as long that starts with a value it is a table's empty cell, and stays.
func dropPlaceholders(field *value.Field) {
	startsEmpty := func(f *value.Field) bool {
		return len(f.List) > 0 && slices.Equal(f.List[0].Texts, []string{""}) && (f.List[0].File() == nil || f.List[0].File().Unchosen())
	}
	columns := map[int]bool{}
	for _, member := range field.Members {
		if len(member.List) > 1 && !startsEmpty(member.Field) {
			columns[len(member.List)] = true
		}
	}
	for _, member := range field.Members {
		if startsEmpty(member.Field) && !columns[len(member.List)] {
			member.List = member.List[1:]
		}
		dropPlaceholders(member.Field)
	}
	for _, element := range field.List {
		dropPlaceholders(element)
	}
}

// datePart is a field of Rails's date_select: born(1i) is the year, and born(6i) the second.
var datePart = regexp.MustCompile(`^(.+)\(([1-6])i\)(\]?)$`)

// joinDateParts adds a field for each date that comes in parts.
func joinDateParts(pairs []pair) []pair {
	var (
		names []string
		dates map[string]*[6]string
	)
	for _, field := range pairs {
		if !strings.Contains(field.name, "i)") {
			continue
		}
		if match := datePart.FindStringSubmatch(field.name); match != nil {
			name := match[1] + match[3]
			if dates == nil {
				dates = map[string]*[6]string{}
			}
			if dates[name] == nil {
				names, dates[name] = append(names, name), new([6]string)
			}
			dates[name][match[2][0]-'1'] = field.text
		}
	}
	for _, name := range names {
		var text string
		parts := dates[name]
		if parts[0]+parts[1]+parts[2] != "" {
			text = fmt.Sprintf("%s-%s-%s", parts[0], twoDigits(parts[1]), twoDigits(parts[2]))
		}
		if parts[3]+parts[4]+parts[5] != "" {
			text += fmt.Sprintf(" %s:%s:%s", twoDigits(parts[3]), twoDigits(parts[4]), twoDigits(cmp.Or(parts[5], "0")))
		}
		pairs = append(pairs, pair{name: name, text: strings.TrimSpace(text)})
	}
	return pairs
}

// twoDigits leaves a missing part empty, so that the value is refused.
func twoDigits(part string) string {
	if len(part) == 1 {
		return "0" + part
	}
	return part
}
