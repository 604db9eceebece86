package driver_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

const module = "github.com/sproc/sproc/"

// Applications are offered driver/... only. A type from anywhere else in the
// module would be unreadable in go doc, and could never change again.
func TestAPIExposesNoInternalType(t *testing.T) {
	checked := 0
	Must(t, filepath.WalkDir(".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() && entry.Name() == "internal" {
			if err == nil {
				err = fs.SkipDir
			}
			return err
		}
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments)
		if err != nil {
			return err
		}
		checked++
		for _, fault := range apiFaults(file) {
			t.Errorf("%s: %s", name, fault)
		}
		return nil
	}))
	if checked == 0 {
		t.Error("found no source file")
	}
}

func TestAPICheckFindsFaults(t *testing.T) {
	for source, want := range map[string]int{
		"type E = sqlerr.Error":                         2,
		"type E = hidden":                               1,
		"type E sqlerr.Error":                           1,
		"type E struct{ *sqlerr.Error }":                1,
		"type E struct{ hidden }":                       1,
		"type E struct{ N int }":                        1,
		"type E struct{\n// F.\nF []sqlerr.Frame }":     1,
		"type E interface{\n// F.\nF() *sqlerr.Error }": 1,
		"func (E) F(func(sqlerr.Code)) {}":              1,
		"var V = sqlerr.Syntax":                         1,
		"type E struct{ e *sqlerr.Error }":              0,
		"func (*e) F() (c sqlerr.Code)":                 0,
	} {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p\nimport \""+module+"internal/sqlerr\"\n"+source, parser.ParseComments)
		Must(t, err)
		if got := apiFaults(file); len(got) != want {
			t.Errorf("%s: got %q, want %d faults", source, got, want)
		}
	}
}

// apiFaults lists what is wrong with the exported declarations of a file: an
// alias, a mention of an internal package, or a field without a comment.
func apiFaults(file *ast.File) (faults []string) {
	internal := map[string]bool{}
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		name := path.Base(imported)
		if spec.Name != nil {
			name = spec.Name.Name
		}
		rest, inModule := strings.CutPrefix(imported, module)
		internal[name] = inModule && (!strings.HasPrefix(rest, "driver") || strings.Contains(rest, "internal"))
	}
	var visit func(ast.Node) bool
	visitMembers := func(members *ast.FieldList) {
		for _, member := range members.List {
			switch {
			case member.Names == nil:
				faults = append(faults, "an embedded type adds its own members to the API")
			case member.Names[len(member.Names)-1].IsExported() || member.Names[0].IsExported():
				if member.Doc == nil {
					faults = append(faults, member.Names[0].Name+" has no comment")
				}
				ast.Inspect(member.Type, visit)
			}
		}
	}
	visit = func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if node.Name.IsExported() && (node.Recv == nil || isExportedType(node.Recv.List[0].Type)) {
				ast.Inspect(node.Type, visit)
			}
		case *ast.TypeSpec:
			if node.Name.IsExported() && node.Assign.IsValid() {
				faults = append(faults, node.Name.Name+" is an alias")
			}
			return node.Name.IsExported()
		case *ast.ValueSpec:
			return node.Names[0].IsExported()
		case *ast.StructType:
			visitMembers(node.Fields)
		case *ast.InterfaceType:
			visitMembers(node.Methods)
		case *ast.SelectorExpr:
			if pkg, ok := node.X.(*ast.Ident); ok && internal[pkg.Name] {
				faults = append(faults, pkg.Name+"."+node.Sel.Name+" is exposed")
			}
		default:
			return true
		}
		return false
	}
	ast.Inspect(file, visit)
	return faults
}

func isExportedType(receiver ast.Expr) bool {
	if pointer, ok := receiver.(*ast.StarExpr); ok {
		receiver = pointer.X
	}
	name, ok := receiver.(*ast.Ident)
	return !ok || name.IsExported()
}
