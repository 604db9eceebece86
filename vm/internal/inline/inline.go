// Package inline replaces the calls of stored functions in a query by SQL
// expressions, so that a server computes them without the client (Ramachandra et
// al., "Froid", VLDB 2017). It works from tree to tree.
//
// A function is run on terms, which are typed expressions, in place of values. An
// assignment binds a variable to a term, a test becomes a CASE, and SELECT … INTO
// becomes a subquery whose select list is the rest of the function.
//
// The expression has the function's value for every row on which the function
// raises nothing that its caller could see. On any other row it fails, with an
// error that means nothing, and the query must then be run with host calls. So
// errors and warnings always come from the interpreter. This holds because only
// operations that cannot warn are accepted, and whatever else could go wrong is
// either ruled out by the static types or has a guard: see [trap].
package inline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/translate"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/routines/compile"
	"github.com/sproc/sproc/routines/syntax"
	"github.com/sproc/sproc/vm/internal/link"
)

const (
	// maxNodes bounds the expression for one call, and maxSteps the instructions
	// that are followed for it, on all its paths together.
	maxNodes = 2000
	maxSteps = 1000
)

// ErrRefused says that a statement must be run with its host calls.
var ErrRefused = errors.New("the function cannot be inlined")

// A Function is a stored function that [Suits], as do all that it calls.
type Function struct {
	Program *link.Program
	// Schema is empty if it is the one in use.
	Schema string
	// Callees are the functions that it calls, by their names as written.
	Callees map[tree.Name]*Function
}

// sameMeaning are the flags of sql_mode that cannot change what an inlined function
// gives. They matter to the parser, to writes, or to what raises a condition anyway.
const sameMeaning = value.DefaultMode | value.ModeStrictAllTables | value.ModeNoZeroDate | value.ModeNoZeroInDate |
	value.ModeNoAutoValueOnZero | value.ModeRealAsFloat | value.ModePipesAsConcat | value.ModeANSIQuotes | value.ModeIgnoreSpace |
	value.ModeHighNotPrecedence

// otherValues are the flags under which values are not what this package takes them for.
const otherValues = value.ModeOracle | value.ModeAllowInvalidDates | value.ModePadCharToFullLength | value.ModeEmptyStringIsNull |
	value.ModeNoUnsignedSubtraction

// Suits reports whether a function is worth trying in a statement that has some
// sql_mode. It looks at nothing but the instructions.
func Suits(p *link.Program, mode value.Mode) bool {
	if (p.Mode^mode)&^sameMeaning != 0 || mode.Has(otherValues) || p.Definition.External != "" || p.Definition.Native ||
		p.Opaque || p.Volatile || p.SetsUserVars || p.Reads.Locking || len(p.Writes)+len(p.Procedures)+len(p.Cursors) > 0 {
		return false
	}
	for pc, in := range p.Code {
		if loops := (in.Op == compile.OpJump || in.Op == compile.OpJumpIfNot) && in.Dest <= pc; loops || in.Op == compile.OpBeginAtomic {
			return false
		}
	}
	return isDeclarable(p.Definition.Returns.Scalar) && !slices.ContainsFunc(p.Variables, func(v compile.Variable) bool {
		isCaseOperand := v.Type.Scalar.Base == value.TypeUnknown
		return v.Type.Shape != syntax.Scalar || !isCaseOperand && !isDeclarable(v.Type.Scalar)
	})
}

// A Query is a query in which functions have been inlined.
type Query struct {
	Tree tree.Query
	// Params are the parameters that follow those of the original.
	Params []Param
	// Tables are the descriptions that it relies on.
	Tables []*dialect.Table
	// ComputesText is set if it relies on the collation that the backend gives to
	// literals and casts being the mode's own.
	ComputesText bool
}

// Expand inlines the host calls of some functions, which are given by their numbers.
// The query takes so many parameters, and has their types filled in. Expand fails
// with [ErrRefused] unless it can inline all those calls.
func Expand(ctx context.Context, env dialect.Env, server dialect.Inlining, q tree.Query, params int, functions map[int]*Function) (*Query, error) {
	env.Use = dialect.Use{}
	x := &expansion{
		ctx: ctx, env: env, server: server, functions: functions, firstParam: params,
		names: map[*tree.Column]translate.Meaning{}, resolved: map[tree.Query]tree.Query{},
		labels: map[tree.Source]string{}, tables: map[string]*dialect.Table{}, types: map[tree.Expr]value.Type{},
	}
	if native, ok := q.(*tree.Native); ok {
		q = x.resolveNative(native)
	} else {
		x.resolveCaller(q)
	}
	if x.err == nil {
		x.out.Tree = tree.Rewrite(q, x.replace)
		x.checkBackend()
	}
	return &x.out, x.err
}

// An expansion is the work on one query. It remembers its first error, and what it
// builds from then on is discarded.
type expansion struct {
	ctx        context.Context
	env        dialect.Env
	server     dialect.Inlining
	functions  map[int]*Function
	firstParam int
	out        Query
	err        error

	// names has what the columns of the query and of the functions mean, and resolved
	// the form in which each query of a function has its names there.
	names    map[*tree.Column]translate.Meaning
	resolved map[tree.Query]tree.Query
	// with has the names that the query's WITH clauses hide from its subqueries.
	with []string
	// native is set if the query is in native SQL, and so are its columns.
	native bool

	// A function's tables get aliases that nothing else has, so that no name is
	// captured. labels has the latest of each, and tables what they stand for.
	labels map[tree.Source]string
	tables map[string]*dialect.Table
	types  map[tree.Expr]value.Type // of the terms so far
	// These count from the start of each call in the query, so that equal calls give
	// equal expressions, as GROUP BY needs.
	aliases, steps int
}

// refuse gives up, and returns a term with which the work can go on.
func (x *expansion) refuse(why string) term {
	x.fail(fmt.Errorf("%w: %s", ErrRefused, why))
	return null
}

// fail records an error. Any that the query would meet again with host calls is
// left for that run to report.
func (x *expansion) fail(err error) {
	switch {
	case x.err != nil || err == nil:
	case sqlerr.Fatal(err) || errors.Is(err, ErrRefused):
		x.err = err
	default:
		x.err = fmt.Errorf("%w: %s", ErrRefused, err.Error())
	}
}

func (x *expansion) resolveCaller(q tree.Query) {
	tree.Walk(q, func(n tree.Node) bool {
		var with []tree.CTE
		switch n := n.(type) {
		case *tree.Select:
			with = n.With
		case *tree.SetOp:
			with = n.With
		}
		for _, c := range with {
			x.with = append(x.with, strings.ToLower(c.Name))
		}
		return true
	})
	x.resolveNames(q)
}

// resolveNames notes what the columns of a query mean. A view may call a function of
// the backend's, and so have effects.
func (x *expansion) resolveNames(q tree.Query) {
	names, tables, err := translate.Resolve(x.ctx, x.env, q)
	x.fail(err)
	maps.Copy(x.names, names)
	for _, t := range tables {
		if t.View {
			x.refuse("a view")
		}
		if !slices.Contains(x.out.Tables, t) {
			x.out.Tables = append(x.out.Tables, t)
		}
	}
}

// replace is the tree rewrite that inlines calls.
func (x *expansion) replace(n tree.Node) tree.Node {
	call, ok := n.(*tree.HostCall)
	if !ok || x.functions[call.Func] == nil {
		return nil
	}
	x.aliases, x.steps = 0, 0
	result := x.expr(frame{heard: true, loud: true, aggregates: true}, call)
	if x.err != nil {
		return n
	}
	if tree.Contains[*tree.Aggregate](call) && tree.Contains[tree.Query](result.expr) {
		x.refuse("an aggregate that would move into a subquery")
	}
	// Terms share their nodes, which the translator tells apart by their addresses.
	return tree.Rewrite(fit(result.expr, call.Type), func(tree.Node) tree.Node { return nil })
}

// checkBackend refuses a query that would need the client after all.
func (x *expansion) checkBackend() {
	if x.err != nil {
		return
	}
	_, lacking, err := translate.Localize(x.ctx, x.env, x.out.Tree)
	if x.fail(err); len(lacking) > 0 {
		x.refuse("a built-in function that the backend lacks")
	}
}

// checkSize refuses an expression that has grown too large. Its nodes are shared, so
// it may be exponentially larger than the work that went into it.
func (x *expansion) checkSize(e tree.Expr) {
	nodes := 0
	tree.Walk(e, func(tree.Node) bool { nodes++; return nodes <= maxNodes })
	if nodes > maxNodes {
		x.refuse("too large an expression")
	}
}
