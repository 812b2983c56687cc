package contract_test

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/portico-api/portico/internal/testkit/harness"
	"github.com/portico-api/portico/internal/testkit/surface"
)

// TestSurface holds each call's subject, and the JSON of its request and reply:
// during an upgrade, replicas of two releases call each other.
func TestSurface(t *testing.T) {
	s := source{types: map[string]ast.Expr{}}
	var files []*ast.File
	for _, folder := range []string{".", "../bus", "../fault", "../feed", "../settings", "../../pkg/client", "../../pkg/events"} {
		names, err := filepath.Glob(folder + "/*.go")
		harness.Must(t, err)
		for _, name := range names {
			if !strings.HasSuffix(name, "_test.go") {
				file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
				harness.Must(t, err)
				files = append(files, file)
			}
		}
	}
	for _, file := range files {
		for node := range ast.Preorder(file) {
			if spec, ok := node.(*ast.TypeSpec); ok {
				s.types[file.Name.Name+"."+spec.Name.Name] = spec.Type
			}
		}
	}
	for _, file := range files {
		for node := range ast.Preorder(file) {
			if name, generic := declaredCall(node); name != "" {
				s.describe("call "+name+" request ", file.Name.Name, generic.Indices[0])
				s.describe("call "+name+" reply ", file.Name.Name, generic.Indices[1])
			}
		}
	}
	surface.Check(t, s.lines, "call")
}

// declaredCall recognizes bus.Call[A, B]{Name: "name"} and mutation[A, B]("name").
func declaredCall(node ast.Node) (name string, generic *ast.IndexListExpr) {
	var first ast.Expr
	switch node := node.(type) {
	case *ast.CompositeLit:
		if generic, _ = node.Type.(*ast.IndexListExpr); generic != nil && len(node.Elts) > 0 {
			if field, ok := node.Elts[0].(*ast.KeyValueExpr); ok {
				first = field.Value
			}
		}
	case *ast.CallExpr:
		if generic, _ = node.Fun.(*ast.IndexListExpr); generic != nil && len(node.Args) > 0 {
			first = node.Args[0]
		}
	}
	if literal, ok := first.(*ast.BasicLit); ok && literal.Kind == token.STRING {
		return strings.Trim(literal.Value, `"`), generic
	}
	return "", nil
}

type source struct {
	types map[string]ast.Expr
	lines []string
}

// describe adds a line for each leaf of a type's JSON. pkg is where the type is written.
func (s *source) describe(path, pkg string, expr ast.Expr) {
	switch expr := expr.(type) {
	case *ast.StarExpr:
		s.describe(path, pkg, expr.X)
	case *ast.ArrayType:
		s.describe(path+"[]", pkg, expr.Elt)
	case *ast.StructType:
		if len(expr.Fields.List) == 0 {
			s.lines = append(s.lines, path+"{}")
		}
		for _, field := range expr.Fields.List {
			s.describeField(path, pkg, field)
		}
	default:
		name := types.ExprString(expr)
		if _, own := s.types[pkg+"."+name]; own {
			name = pkg + "." + name
		}
		if declared, known := s.types[name]; known {
			home, _, _ := strings.Cut(name, ".")
			s.describe(path, home, declared)
		} else {
			s.lines = append(s.lines, strings.TrimSpace(path)+" "+name)
		}
	}
}

func (s *source) describeField(path, pkg string, field *ast.Field) {
	var key string
	if field.Tag != nil {
		key, _, _ = strings.Cut(reflect.StructTag(strings.Trim(field.Tag.Value, "`")).Get("json"), ",")
	}
	if len(field.Names) == 0 && key == "" {
		s.describe(path, pkg, field.Type)
	}
	for _, name := range field.Names {
		if name.IsExported() && key != "-" {
			s.describe(path+"."+cmp.Or(key, name.Name), pkg, field.Type)
		}
	}
}
