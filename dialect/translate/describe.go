package translate

import (
	"context"
	"slices"
	"strings"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// Describe returns the columns of a query on any backend that describes its
// tables, without running it. It returns nil if only the backend knows them.
func Describe(ctx context.Context, env dialect.Env, q tree.Query) ([]value.Column, error) {
	in, err := newInferrer(ctx, env).tried(q)
	if in == nil {
		return nil, err
	}
	return in.columns, nil
}

// An inference is what the typed printer learns of a query whose text is not wanted.
type inference struct {
	meanings
	columns []value.Column
	tables  []*dialect.Table
	typings typings
	// mayWarn is set if a warning can arise where the query's use makes it an error.
	mayWarn bool
	// readAs has the type to which each parameter is converted, if it is.
	readAs map[*tree.Param]value.Type
	// calls has the types of the arguments and result of each function, cast and operator,
	// other than a comparison or a logical one.
	calls map[tree.Expr]funcCall
	// times has the literals and parameters that comparisons read as dates.
	times map[tree.Expr]timeReading
	// besideIntegers has the parameters whose text is compared with an integer column.
	besideIntegers []*tree.Param
	documentUses
	// bytewise has the greatest length of each aggregate that takes binary strings byte by byte.
	bytewise map[*tree.Aggregate]int
}

// An inferrer runs the typed printer over a statement, when its types are first wanted
// and again only after it has been rewritten.
type inferrer struct {
	ctx context.Context
	env dialect.Env

	stmt      tree.Stmt
	in        *inference
	complaint error
}

func newInferrer(ctx context.Context, env dialect.Env) *inferrer {
	return &inferrer{ctx: ctx, env: env}
}

// tried returns nil if the typed printer cannot make sense of a statement, and leaves
// the complaint to the backend.
func (r *inferrer) tried(stmt tree.Stmt) (*inference, error) {
	if q := readsOf(stmt); q == nil || !r.env.Syntax.DescribesTables || tree.Contains[*tree.Native](q) {
		return nil, nil
	}
	in, err := r.of(stmt)
	if sqlerr.Fatal(err) {
		return nil, err
	}
	if err != nil || in.columns == nil {
		return nil, r.ctx.Err()
	}
	return in, nil
}

// of returns what the typed printer learns of the [readsOf] a statement, which must
// have some, and its complaint.
func (r *inferrer) of(stmt tree.Stmt) (*inference, error) {
	if r.stmt == stmt {
		return r.in, r.complaint
	}
	p := newInferringPrinter(r.ctx, r.env)
	p.statement(readsOf(stmt))
	in := p.inference
	in.columns, in.tables = p.out.Columns, p.out.Tables
	r.stmt, r.in, r.complaint = stmt, in, p.err
	return in, p.err
}

// newInferringPrinter returns a typed printer whose text is not wanted.
func newInferringPrinter(ctx context.Context, env dialect.Env) *printer {
	in := &inference{
		meanings: newMeanings(), typings: typings{}, documentUses: newDocumentUses(ctx, env), readAs: map[*tree.Param]value.Type{},
		calls: map[tree.Expr]funcCall{}, times: map[tree.Expr]timeReading{}, bytewise: map[*tree.Aggregate]int{},
	}
	syntax := dialect.Syntax{Name: env.Syntax.Name, Quote: env.Syntax.Quote, Flavour: env.Syntax.Flavour}
	syntax.Speller = func(s dialect.Setting) dialect.Speller { return blank{s, in} }
	own := env
	env.Syntax, env.Spellers = &syntax, nil
	p := newPrinter(ctx, env, dialect.Setting{})
	p.gaps, p.inference, p.typings, p.viewDependence = newGaps(), in, in.typings, viewDependences(ctx, own)
	return p
}

// call returns a call with its types, if there is an inference and it has them.
func (in *inference) call(n tree.Expr) (funcCall, bool) {
	if in == nil {
		return funcCall{}, false
	}
	c, ok := in.calls[n]
	return c, ok
}

// noteCall, noteWarning and noteConversion do nothing unless there is an inference.
func (in *inference) noteCall(n tree.Expr, c funcCall, strict bool) {
	if c.strict = strict; in != nil {
		in.calls[n] = c
	}
}

func (in *inference) noteWarning() {
	if in != nil {
		in.mayWarn = true
	}
}

func (in *inference) noteConversion(x operand, t value.Type) {
	if param, ok := x.node.(*tree.Param); ok && in != nil && x.Type == param.Type && t.Kind().IsText() != x.Type.Kind().IsText() {
		in.readAs[param] = t
	}
}

// blank is the speller of an inference. It can do everything, and writes nothing.
type blank struct {
	dialect.Setting
	in *inference
}

const nothing = "_"

func (blank) Literal(value.Value) (string, bool)                         { return nothing, true }
func (blank) Typed(sql string, _ value.Type) string                      { return sql }
func (blank) Bind(v value.Value) value.Value                             { return v }
func (blank) CheckStorable(*dialect.Column, value.Value) error           { return nil }
func (blank) Seek(*dialect.Column, dialect.Operand, bool) (string, bool) { return "", false }
func (blank) Fit(dialect.Operand, *dialect.Column, int) (string, bool)   { return nothing, true }
func (blank) Write(sql string, _ *dialect.Column) string                 { return sql }
func (blank) Generator(*dialect.Table, *dialect.Column) dialect.Generator {
	return dialect.Generator{}
}
func (blank) StripCollation(x dialect.Operand) string              { return x.SQL }
func (blank) ApplyCollation(x dialect.Operand) string              { return x.SQL }
func (blank) Key(x dialect.Operand, _ bool) (string, bool)         { return x.SQL, true }
func (blank) LikeRange(dialect.Operand, string) string             { return nothing }
func (blank) Comparands(l, r dialect.Operand) (left, right string) { return l.SQL, r.SQL }
func (blank) AnyValue(x dialect.Operand) string                    { return x.SQL }

func (blank) Read(sql string, c *dialect.Column) dialect.Operand {
	return dialect.Operand{SQL: sql, Type: c.Type}
}

func (b blank) Convert(x dialect.Operand, t value.Type) (string, bool) {
	b.in.mayWarn = b.in.mayWarn || b.Storing && mayWarn(x.Type, t)
	return nothing, true
}

// silent lists the functions that warn only in converting their arguments.
var silent = strings.Fields(`+ - * neg abs round truncate floor ceiling sign concat concat_ws lower upper trim like length char_length ` + dialect.Carry)

// ownDigits lists the functions whose result may not carry the digits that it shows.
var ownDigits = []string{"/", "time_to_sec", "unix_timestamp", dialect.Carry}

func (b blank) Call(c dialect.FuncCall) (dialect.Operand, bool) {
	b.in.mayWarn = b.in.mayWarn || b.Storing && !slices.Contains(silent, c.Name)
	for _, x := range c.Args {
		switch {
		case c.Name == dialect.Cast:
			b.Setting.Convert(x, c.Type)
		case builtin.ReadsNumbers(c.Name):
			b.Setting.Convert(x, x.Type.Numeric())
		case builtin.ReadsText(c.Name):
			b.Setting.Convert(x, value.StringType)
		}
	}
	x := dialect.Operand{SQL: nothing}
	if c.Type.Base == value.TypeDecimal && slices.Contains(ownDigits, c.Name) {
		x.Unrounded = nothing
	}
	return x, true
}

func (blank) Aggregate(dialect.AggregateCall) (dialect.Operand, bool) {
	return dialect.Operand{SQL: nothing}, true
}
