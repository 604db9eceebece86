package plan

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/scan"
	"github.com/sproc/sproc/internal/skim"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/sqlparse"
	"github.com/sproc/sproc/internal/tree"
)

// native expands the views in native SQL. ctes has the names that enclosing queries define.
func (e *expander) native(t skim.Tokens, ctes []string) skim.Tokens {
	with, _ := t.SplitWith()
	for i := range with {
		if with.Is(i-1, "WITH", "RECURSIVE", ",") && with.IsName(i) {
			ctes = append(slices.Clip(ctes), e.spell(with.At(i)))
		}
	}
	t = t.MapQueries(func(inner skim.Tokens) skim.Tokens { return e.native(inner, ctes) })
	var out skim.Tokens
	for start := t.Index("FROM") + 1; start > 0; start = t.Index("FROM") + 1 {
		if out = append(out, t[:start]...); t.Is(start-2, "DELETE", "DISTINCT") {
			t = t[start:]
			continue
		}
		var from skim.Tokens
		from, t = t[start:].Until(slices.Concat(skim.SetOperators, afterFrom)...)
		out = append(out, from.MapTables(func(ref skim.TableRef) skim.Tokens { return e.nativeTable(ref, ctes) })...)
	}
	return append(out, t...)
}

var afterFrom = []string{"WHERE", "GROUP", "HAVING", "WINDOW", "ORDER", "LIMIT", "OFFSET", "FETCH", "FOR", "RETURNING"}

func (e *expander) nativeTable(ref skim.TableRef, ctes []string) skim.Tokens {
	tokens := ref.Name
	name, _ := tokens.Name(e.spell)
	if name.Schema == "" && slices.Contains(ctes, name.Name) {
		return ref.Name
	}
	derived := e.view(name)
	if derived == nil {
		return ref.Name
	}
	hole := tree.Part{Space: " ", Token: scan.Token{Kind: scan.Punct, Text: "?"}, Expr: translate.TableHole(derived)}
	if ref.Aliased {
		return skim.Tokens{hole}
	}
	return skim.Tokens{hole, {Space: " ", Token: ref.Label}}
}

// spell returns the name that a token of native SQL stands for.
func (e *expander) spell(t scan.Token) string {
	if t.Kind == scan.Word && e.conn.Syntax.Flavour != scan.MySQL {
		return strings.ToLower(t.Text)
	}
	return scan.Unquote(t, e.conn.Syntax.Flavour, 0)
}

// nativeView returns a CREATE VIEW in native SQL as MySQL reads it, if it has a call of ours
// and means the same there. It returns any other statement as it is.
func (b *builder) nativeView(stmt tree.Stmt) tree.Stmt {
	native, ok := stmt.(*tree.Native)
	if !ok || b.conn.Syntax.Calls == nil {
		return stmt
	}
	tokens := skim.Tokens(native.Parts)
	head, _ := tokens.Until("AS")
	if !head.Is(0, "CREATE", "ALTER") || !head.Has("VIEW") || !tree.Contains[*tree.RoutineCall](b.findNativeCalls(native)) {
		return stmt
	}
	text := tokens.Text()
	view, err := sqlparse.Statement(text, b.conn.Values.Mode)
	if _, ok := view.(*tree.CreateView); !ok || err != nil || !b.readsAsMySQL(text) {
		b.fail(sqlerr.NotSupported.New("a view that calls a stored function, in SQL that MySQL would read otherwise"))
		return stmt
	}
	return view
}

// readsAsMySQL reports whether native SQL has no sign that means something else to MySQL.
func (pl *Planner) readsAsMySQL(sql string) bool {
	return pl.conn.Syntax.Flavour == scan.MySQL || !strings.ContainsAny(sql, `"|/\^#&`)
}
