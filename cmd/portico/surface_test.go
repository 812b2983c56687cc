package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/printer"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/portico-api/portico/internal/settings"
	"github.com/portico-api/portico/internal/testkit/surface"
)

var update = surface.Update

// The routes, the grammar and the calls on NATS have a TestSurface in their own packages.
func TestSurface(t *testing.T) {
	lines := commandLines(newParser().Model.Node)
	for _, d := range settings.Definitions {
		lines = append(lines, fmt.Sprintf("setting %s default=%q", d.Key, d.Default))
	}
	root := os.DirFS("../..")
	if err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && (name == "scripts" || name != "." && strings.HasPrefix(name, ".")) && entry.IsDir() {
			return fs.SkipDir
		}
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		source, err := fs.ReadFile(root, name)
		lines = slices.Concat(lines, literalLines(name, source), exportedLines(t, name, source))
		return err
	}); err != nil {
		t.Fatal(err)
	}
	surface.Check(t, lines, "command", "setting", "go", "ops route", "error code", "metric", "subject")
}

func commandLines(node *kong.Node) (lines []string) {
	command := node.FullPath()
	usage := "command " + command
	for _, argument := range node.Positional {
		usage += " " + argument.Summary()
	}
	lines = append(lines, usage)
	for _, f := range node.Flags {
		line := fmt.Sprintf("command %s --%s %s", command, f.Name, f.Target.Type())
		for _, part := range [][2]string{{" -", strings.Trim(string(f.Short), "\x00")}, {" $", strings.Join(f.Envs, " $")}, {" default=", f.Default}, {" enum=", f.Enum}} {
			if part[1] != "" {
				line += part[0] + part[1]
			}
		}
		lines = append(lines, line)
	}
	for _, child := range node.Children {
		lines = append(lines, commandLines(child)...)
	}
	return lines
}

// literals are promises that stand in the source as strings.
var literals = []struct {
	kind, under string
	pattern     *regexp.Regexp
}{
	{"ops route", "internal/ops/ops.go", regexp.MustCompile(`"([A-Z]+ /[^" ]*)"`)},
	{"error code", "internal/fault/", regexp.MustCompile(`(?:Code|Reason) = "(\w+)"`)},
	{"metric", "", regexp.MustCompile(`Name: +"(portico_\w+)"`)},
	{"subject", "", regexp.MustCompile(`"(portico\.(?:events|commands)\.[^" ]*)"`)},
	{"subject ending", "pkg/events/", regexp.MustCompile(`"\.?(role\.(?:grant|revoke|set)|events\.read)"`)},
}

func literalLines(name string, source []byte) (lines []string) {
	for _, l := range literals {
		if strings.HasPrefix(name, l.under) {
			for _, match := range l.pattern.FindAllSubmatch(source, -1) {
				lines = append(lines, l.kind+" "+string(match[1]))
			}
		}
	}
	return lines
}

// exportedLines has one line for each name and field that another module can import.
func exportedLines(t *testing.T, name string, source []byte) (lines []string) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, name, source, 0)
	if err != nil {
		t.Fatal(err)
	}
	if file.Name.Name == "main" || slices.Contains(strings.Split(name, "/"), "internal") || !ast.FileExports(file) {
		return nil
	}
	text := func(node ast.Node) string {
		var out strings.Builder
		if err := printer.Fprint(&out, files, node); err != nil {
			t.Fatal(err)
		}
		return strings.Join(strings.Fields(out.String()), " ")
	}
	add := func(parts ...string) { lines = append(lines, "go "+path.Dir(name)+" "+strings.Join(parts, " ")) }
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if node.Body = nil; node.Recv == nil || ast.IsExported(strings.TrimPrefix(text(node.Recv.List[0].Type), "*")) {
				add(text(node))
			}
		case *ast.ValueSpec:
			add("value", text(node))
		case *ast.TypeSpec:
			structure, ok := node.Type.(*ast.StructType)
			if !ok {
				add("type", text(node))
				break
			}
			add("type", node.Name.Name, "struct")
			for _, field := range structure.Fields.List {
				one := text(&ast.StructType{Fields: &ast.FieldList{List: []*ast.Field{field}}})
				add("type", node.Name.Name, one)
			}
		default:
			return true
		}
		return false
	})
	return lines
}
