package translate

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A MySQL server may lack a function, or compute it by other rules than the statement's.
// The client then computes it, as it does one that any other backend lacks: a query
// gets a host call, a write goes row by row, and a view is refused.

// A clientCall is a kind of call that some servers cannot be left to compute.
type clientCall struct {
	names []string // of functions and operators, as in a tree.Call
	// differs reports whether a server would not give the answer that the rules ask for.
	differs func(server dialect.Server, want *value.Rules) bool
	// applies, if set, narrows the kind by the types of a call's arguments and result.
	applies func(c dialect.FuncCall) bool
}

var clientCalls = []clientCall{
	{names: []string{"+", "-", "*", "/", "%"}, applies: showsPositionDigits, differs: func(s dialect.Server, want *value.Rules) bool {
		return s.Rules().ExactPositions != want.ExactPositions
	}},
	{names: []string{"uuid_to_bin", "bin_to_uuid", "is_uuid"}, differs: lacks(dialect.BinaryUUIDs)},
	{names: []string{"regexp", "regexp_instr", "regexp_replace", "regexp_substr"}, differs: func(s dialect.Server, want *value.Rules) bool {
		return s.Rules().ICURegexps != want.ICURegexps
	}},
	{names: []string{"format_bytes", "format_pico_time"}, differs: lacks(dialect.FormatBytes)},
	{names: []string{builtin.MemberOf, "json_schema_validation_report"}, differs: lacksJSON(dialect.MemberOf)},
	{names: []string{builtin.JSONValue}, differs: lacksJSON(dialect.JSONValueClauses)},
	{names: []string{"json_value"}, differs: lacksJSON(dialect.JSONValue)},
	{names: []string{"json_overlaps"}, differs: lacksJSON(dialect.JSONOverlaps)},
	{names: []string{"json_schema_valid"}, differs: lacksJSON(dialect.JSONSchemaValid)},
	{names: []string{"collation"}, differs: func(s dialect.Server, want *value.Rules) bool {
		return want.Collation.Is0900() && s.Has(dialect.Collations0900) && !s.Rules().Collation.Is0900()
	}},
	{names: []string{"regexp_instr", "regexp_replace", "regexp_substr"}, differs: lacks(dialect.RegexpFunctions)},
}

func lacks(c dialect.Capability) func(dialect.Server, *value.Rules) bool {
	return func(server dialect.Server, _ *value.Rules) bool { return !server.Has(c) }
}

// clientKinds returns the kinds to which a call or cast may belong, whatever its types are.
func clientKinds(env dialect.Env, e tree.Expr) (kinds []clientCall) {
	if cast, ok := e.(*tree.Cast); ok && cast.Type.Base == value.TypeYear && !env.Server.Has(dialect.CastToYear) {
		return []clientCall{{}}
	}
	kinds = zonedKinds(env, e)
	call, ok := e.(*tree.Call)
	if !ok {
		return kinds
	}
	for _, kind := range clientCalls {
		if slices.Contains(kind.names, call.Name) && kind.differs(env.Server, env.Mode.Rules()) {
			kinds = append(kinds, kind)
		}
	}
	if have := env.Server.Rules(); builtin.Varies(call.Name, have, env.Mode.Rules()) && !isDocumentCall(call.Name, len(call.Args)) {
		kinds = append(kinds, clientCall{applies: func(c dialect.FuncCall) bool {
			args := mapped(c.Args, func(x dialect.Operand) builtin.Arg { return fromSpeller(x).arg() })
			return builtin.Lookup(call.Name).Under(have, args).Name != c.Name
		}})
	}
	return kinds
}

// serverGaps returns the calls in a statement that the client must compute. It reads
// no table's description unless there may be one.
func (v *verbatim) serverGaps(env dialect.Env, stmt tree.Stmt) (*gaps, error) {
	g, q := newGaps(), readsOf(stmt)
	if env.Syntax.Printer != dialect.PrintVerbatim || q == nil {
		return g, nil
	}
	var suspects []tree.Expr
	tree.Walk(q, func(n tree.Node) bool {
		if call, ok := n.(tree.Expr); ok && clientKinds(env, call) != nil {
			suspects = append(suspects, call)
		}
		return true
	})
	if suspects == nil {
		return g, nil
	}
	in, err := v.types.tried(stmt)
	if err != nil {
		return nil, err
	}
	for _, call := range suspects {
		c, typed := in.call(call)
		_, isQuery := stmt.(tree.Query)
		switch {
		case isRespelled(env, call, c), builtin.OnlyWarns(c.Name) && isQuery && env.Use.Strict == dialect.Lenient:
		case !slices.ContainsFunc(clientKinds(env, call), func(k clientCall) bool { return k.applies == nil || typed && k.applies(c.forSpeller()) }):
		case !typed:
			return nil, errClientCall(env, call)
		default:
			g.calls[call] = c
		}
	}
	g.convertDated(in)
	return g, nil
}

// convertDated has the client also convert its own [value.Dated] text where the server
// reads a number. To the server it would be plain text, whose number is the year.
func (g *gaps) convertDated(in *inference) {
	if in == nil {
		return
	}
	for node, c := range in.calls {
		for _, x := range c.Args {
			if x.Type.Attribute == value.Dated && g.calls[x.node].Name != "" && g.calls[node].Name == "" && builtin.ReadsNumbers(c.Name) {
				g.conversions[x.node] = funcCall{Name: dialect.Conversion, Args: []operand{x}, Type: x.Type.Numeric(), strict: c.strict}
			}
		}
	}
}

// keepSignsOfResults has the client also make text of a stored function's DOUBLE, where the
// server would leave the sign off a negative zero.
func (v *verbatim) keepSignsOfResults(stmt tree.Stmt, g *gaps) {
	if v.syntax.Printer != dialect.PrintVerbatim || !v.rules.SignedZeroText || v.server.Rules().SignedZeroText {
		return
	}
	tree.Walk(stmt, func(n tree.Node) bool {
		e, _ := n.(tree.Expr)
		operands := builtin.Operands(e)
		for i, x := range operands {
			call, ok := x.(*tree.HostCall)
			if ok && call.Type.Kind() == value.KindDouble && builtin.ReadingOf(e, i, make([]value.Type, len(operands))) == builtin.AsText {
				g.conversions[call] = funcCall{Name: "concat", Args: []operand{ofType("", call.Type)}, Type: value.StringType}
			}
		}
		return true
	})
}

// checkServerGaps returns error 1235 if a statement that is about to be printed still
// has a call that the client must compute.
func (v *verbatim) checkServerGaps(env dialect.Env, stmt tree.Stmt) error {
	if err := v.checkServerJSON(env, stmt); err != nil {
		return err
	}
	g, err := v.serverGaps(env, stmt)
	if err != nil || len(g.calls) == 0 {
		return err
	}
	tree.Walk(stmt, func(n tree.Node) bool {
		if call, ok := n.(tree.Expr); ok && err == nil && g.calls[call].Name != "" {
			err = errClientCall(env, call)
		}
		return err == nil
	})
	return err
}

// checkServerJSON returns error 1235 if a statement must treat JSON as text, and the server cannot.
func (v *verbatim) checkServerJSON(env dialect.Env, stmt tree.Stmt) error {
	if env.Insists && !v.rules.Documents && v.syntax.Printer == dialect.PrintVerbatim && v.server.Has(dialect.JSONType) && v.usesJSON(stmt) {
		return v.server.Refuse("JSON in a query under sproc_compat=" + v.rules.Name)
	}
	return nil
}

// usesJSON reports whether a statement has a function of JSON or reads a column of that type.
func (v *verbatim) usesJSON(stmt tree.Stmt) bool {
	if mentionsJSON(stmt) || tree.Contains[*tree.JSONTable](stmt) {
		return true
	}
	in, err := v.types.tried(stmt)
	if v.fail(err); in == nil {
		return false
	}
	for _, c := range in.named {
		if c.x.Type.Base == value.TypeJSON {
			return true
		}
	}
	return slices.ContainsFunc(in.columns, func(c value.Column) bool { return c.Type.Base == value.TypeJSON })
}

func errClientCall(env dialect.Env, e tree.Expr) error {
	var name string
	switch n := e.(type) {
	case *tree.Call:
		name = strings.ToUpper(n.Name)
	case *tree.Cast:
		name = "CAST to " + strings.ToUpper(n.Type.Base.String())
	}
	return env.Server.Refuse(name + " here under sproc_compat=" + env.Mode.Rules().Name)
}
