package sqlparse

import (
	"slices"
	"strconv"

	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// maxNestedPaths bounds the recursion over the columns of JSON_TABLE.
const maxNestedPaths = 32

// jsonTable reads JSON_TABLE "(" expr "," rows ")", and spells it as a table
// with a name that no other has.
func (p *patcher) jsonTable() {
	p.Expect("json_table", "(")
	if p.nestsJSONTable() {
		p.unsupported("JSON_TABLE in the document of another")
	}
	table := &tree.JSONTable{Document: p.Expr(), Documents: p.mode.Rules().Documents}
	p.Expect(",")
	start := p.Offset()
	table.Rows = p.jsonRows(0)
	table.Written = p.Since(start)
	p.Expect(")")
	name := aliasPrefix + strconv.Itoa(len(p.jsonTables))
	if p.jsonTables == nil {
		p.jsonTables = map[string]*tree.JSONTable{}
	}
	p.jsonTables[name] = table
	p.emitName(name)
}

// nestsJSONTable reports whether the open parentheses hold another JSON_TABLE.
func (p *patcher) nestsJSONTable() bool {
	return !p.Failed() && slices.ContainsFunc(p.tokens[p.pos:skim.Closing(p.tokens, p.pos-1)], func(t scan.Token) bool { return t.Is("json_table") })
}

// jsonRows reads path COLUMNS "(" column {"," column} ")".
func (r *Reader) jsonRows(depth int) tree.JSONRows {
	if depth > maxNestedPaths {
		r.FailAt(r.Offset(), sqlerr.TooDeep.New("JSON_TABLE", maxNestedPaths))
		return tree.JSONRows{}
	}
	rows := tree.JSONRows{Path: r.Text()}
	r.Expect("columns", "(")
	rows.Columns = List(r, func() tree.JSONColumn { return r.jsonColumn(depth) })
	r.Expect(")")
	return rows
}

// jsonColumn reads NESTED [PATH] rows | name FOR ORDINALITY |
// name type [EXISTS] PATH path {fallback ON EMPTY|ERROR}.
func (r *Reader) jsonColumn(depth int) (c tree.JSONColumn) {
	if r.At("nested", "path") || r.At("nested") && r.Ahead(1).Kind == scan.String {
		r.AcceptOne("nested path", "nested")
		return tree.JSONColumn{Nested: new(r.jsonRows(depth + 1))}
	}
	if c.Name = r.ShortName(); r.Accept("for", "ordinality") {
		c.Type, c.Ordinality = value.Type{Base: value.TypeInt}, true
		return c
	}
	c.Type, c.Exists = r.Type(), r.Accept("exists")
	r.Expect("path")
	c.Path = r.Text()
	for r.Peek().IsAny("null", "error", "default") {
		var fallback tree.JSONFallback
		switch r.ExpectOne("null", "error", "default") {
		case "error":
			fallback.Error = true
		case "default":
			fallback.Default = value.String(r.Text())
		}
		if r.ExpectOne("on empty", "on error") == "on empty" {
			c.OnEmpty = fallback
		} else {
			c.OnError = fallback
		}
	}
	return c
}
