package query

import (
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A createView is the step for CREATE VIEW on a server. If the server cannot compute
// the view's query, it gets a stand-in: see [dialect.CallingView].
type createView struct{ *tree.CreateView }

func (v createView) run(x *execution, params []value.Value, _ dialect.Sink) (Outcome, error) {
	if !containsCall(v.Query) {
		// Helpers let a server compute more in a view than in a query, so it goes first.
		outcome, err := definition{v.CreateView}.run(x, params, nil)
		if !sqlerr.NotSupported.Is(err) || !x.needsClient(x.ctx, v.Query) {
			return outcome, err
		}
	}
	if v.CheckOption {
		return Outcome{}, unsupported("WITH CHECK OPTION in a view that calls a function of the client's")
	}
	query, err := v.shape(x)
	if err != nil {
		return Outcome{}, err
	}
	mode := x.env.Mode
	source := dialect.CallingView{Query: v.Source, Mode: mode.String(), Compat: mode.Compat(), Collation: mode.CollationName(), Columns: v.Columns}
	if v.Name.Schema != "" {
		session, err := x.conn.Session(x.ctx)
		if err != nil {
			return Outcome{}, err
		} else if session.Schema != v.Name.Schema {
			source.Schema = session.Schema
		}
	}
	condition := &tree.HostCall{Func: -1, Type: value.IntType}
	standIn := *v.CreateView
	standIn.Query, query.Where = query, condition
	env := x.printingCalls(func(site dialect.CallSite) (string, error) {
		if site.Call.Func == condition.Func {
			return "(CASE WHEN " + source.Condition(x.env, v.Name.Name) + " THEN 1 END)", nil
		}
		failure := dialect.ViewFailure(x.env, v.Name.Name, knownOrText(site.Call.Type))
		if len(site.Args) == 0 {
			return failure, nil
		}
		// These have the server check the names in the arguments. MySQL would compute a
		// constant before IS NULL, and so fail, when the view is created.
		tests := []string{dialect.ViewFailure(x.env, v.Name.Name, value.IntType) + " = 0"}
		for _, arg := range site.Args {
			tests = append(tests, "LENGTH(CONCAT("+arg.SQL+")) = 0")
		}
		return "(CASE WHEN " + strings.Join(tests, " AND ") + " THEN NULL ELSE " + failure + " END)", nil
	})
	_, err = x.conn.Define(x.ctx, &standIn, env, params)
	return Outcome{}, err
}

// shape returns a query without WHERE that has the view's columns. Where the client
// knows their types it reads no table, and so does not stand in the way of changing one.
func (v createView) shape(x *execution) (*tree.Select, error) {
	localized, _, err := translate.Localize(x.ctx, x.env, v.Query)
	if err != nil {
		return nil, err
	}
	query := localized.(tree.Query)
	if x.env.Syntax.Speller == nil {
		// The limit keeps MySQL from merging it into a join, where it might fail only after some rows.
		unmerged := &tree.Limit{Count: &tree.Literal{Value: value.Int(1)}}
		return &tree.Select{Fields: []tree.Field{{}}, From: &tree.Derived{Query: query, Alias: "sproc_view", Columns: v.Columns}, Limit: unmerged}, nil
	}
	env := x.printingCalls(func(site dialect.CallSite) (string, error) {
		return x.env.Syntax.Calls.Null(x.env.Server, knownOrText(site.Call.Type)), nil
	})
	t, err := translate.Statement(x.ctx, env, query)
	switch {
	case err != nil:
		return nil, err
	case t.Columns == nil:
		return nil, unsupported("a view that calls a function of the client's, and has columns of unknown types")
	}
	for _, table := range t.Tables {
		if table.Temporary {
			return nil, sqlerr.ViewOnTemporary.New(table.Name.Name)
		}
	}
	shape := new(tree.Select)
	for i, c := range t.Columns {
		shape.Fields = append(shape.Fields, tree.Field{Expr: &tree.HostCall{Func: i, Type: knownOrText(c.Type)}, Name: c.Name, Aliased: true})
	}
	return shape, nil
}
