package merge

import (
	"context"
	"slices"
	"strconv"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

const (
	// maxSizes is how many translations a template keeps.
	maxSizes = 16
	// commonSize is the most runs for which a statement is prepared at first sight. A larger
	// one is only if its size comes again, or it would crowd the others out of the cache.
	commonSize = 8

	runsAlias = "sproc_runs"
)

// A template is a statement for any number of runs. It has the parameters of one run after the other.
type template struct {
	env dialect.Env
	// build returns the statement for so many runs, each with width parameters.
	build func(runs, width int) tree.Stmt
	sizes map[int]*translate.Translation
}

func newTemplate(env dialect.Env, build func(runs, width int) tree.Stmt) *template {
	return &template{env, build, map[int]*translate.Translation{}}
}

// request returns the statement for the parameters of some runs. Converting those raises no
// warning, as that has been done once for each run's own request.
func (t *template) request(ctx context.Context, values builtin.Context, runs [][]value.Value) (*dialect.Request, error) {
	translation, seen := t.sizes[len(runs)]
	if !seen {
		var err error
		if translation, err = translate.Statement(ctx, t.env, t.build(len(runs), len(runs[0]))); err != nil {
			return nil, err
		}
		if len(t.sizes) == maxSizes {
			clear(t.sizes)
		}
		t.sizes[len(runs)] = translation
	}
	values.Mode, values.Sink, values.Ignore = t.env.Mode, nil, false
	r, err := translation.Request(&values, slices.Concat(runs...))
	r.Unprepared = r.Unprepared || !seen && len(runs) > commonSize && len(runs) < maxRuns
	return &r, err
}

// shifted returns e for a run whose parameters start at an offset.
func shifted(e tree.Expr, offset int) tree.Expr {
	return tree.Rewrite(e, func(n tree.Node) tree.Node {
		if param, ok := n.(*tree.Param); ok {
			return &tree.Param{Index: offset + param.Index, Type: param.Type}
		}
		return nil
	})
}

// A field is a column of the derived table that has a row for each run.
type field struct {
	name  string
	param *tree.Param
	// like, if set, is the column of the table whose collation it must have.
	like string
}

func fieldName(param int) string { return "sproc_value" + strconv.Itoa(param) }

// derive returns that table. A first query without rows gives it the collations of another.
func derive(table tree.Name, fields []field, runs, width int) *tree.Derived {
	var all tree.Query
	if slices.ContainsFunc(fields, func(f field) bool { return f.like != "" }) {
		header := &tree.Select{From: &tree.Table{Name: table}, Where: integer(0)}
		for _, f := range fields {
			var e tree.Expr = &tree.Literal{}
			if f.like != "" {
				e = &tree.Column{Name: f.like}
			}
			header.Fields = append(header.Fields, named(e, f.name))
		}
		all = header
	}
	for run := range runs {
		row := selectOne()
		if len(fields) > 0 {
			row.Fields = nil
		}
		for _, f := range fields {
			e := shifted(f.param, run*width)
			if f.param.Type.Kind() == value.KindString { // a bare parameter makes a CHAR, which drops trailing spaces
				e = call("concat", e)
			}
			row.Fields = append(row.Fields, named(e, f.name))
		}
		if all == nil {
			all = row
		} else {
			all = &tree.SetOp{Op: "UNION", All: true, Left: all, Right: row}
		}
	}
	return &tree.Derived{Query: all, Alias: runsAlias}
}

func forceIndex(env dialect.Env, key dialect.Key) string {
	return "FORCE INDEX (" + env.Syntax.Quote(key.Name) + ")"
}

func selectOne() *tree.Select {
	return &tree.Select{Fields: []tree.Field{named(integer(1), "sproc_one")}}
}

func named(e tree.Expr, name string) tree.Field {
	return tree.Field{Expr: e, Name: name, Aliased: true}
}
func integer(n int64) tree.Expr { return &tree.Literal{Value: value.Int(n)} }
func call(name string, args ...tree.Expr) tree.Expr {
	return &tree.Call{Name: name, Args: args}
}

// and returns the conjunction of two conditions, of which the first may be nil.
func and(first, second tree.Expr) tree.Expr {
	if first == nil {
		return second
	}
	return call("and", first, second)
}

// native returns an expression in the server's own words.
func native(sql string) tree.Expr {
	return &tree.Native{Parts: []tree.Part{{Token: scan.Token{Kind: scan.Punct, Text: sql}}}}
}
