package inline

import (
	"reflect"
	"slices"

	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
)

// A Param is a value that is the same for every row, and that the client computes
// before it sends the query: NOW(), for instance, or an argument's conversion.
type Param struct {
	Type value.Type

	source tree.Expr
	// stored is set if the value is converted to Type as an assignment does, and loud
	// if a note from that would be noticed.
	stored, loud bool
}

// Compute returns p's value, given those of the parameters before it. It fails with
// [ErrRefused] if that raises a condition.
func (p Param) Compute(c *builtin.Context, params []value.Value) (value.Value, error) {
	quiet, raised, notes := *c, false, true
	quiet.Sink = func(level value.Level, _ *sqlerr.Error) { raised = raised || notes || level != value.LevelNote }
	v, err := (&eval.Compiler{Mode: c.Mode}).Compile(p.source).Eval(&eval.Env{Args: params, Context: &quiet})
	if notes = p.loud; err == nil && p.stored {
		v, err = value.Convert(&quiet.Context, v, p.Type, "", 0)
	}
	if err != nil || raised || isOffCalendar(v) || !v.IsNull() && v.Kind() != p.Type.Kind() {
		return value.Null, ErrRefused
	}
	return v, nil
}

// onClient returns the term for what the client computes. It does that now if it can,
// which it never does unless pure is set.
func (x *expansion) onClient(p Param, pure bool) term {
	if classOf(p.Type) == unsupported {
		return x.refuse("a value of the type " + p.Type.String())
	}
	if pure && !tree.Contains[*tree.Param](p.source) {
		compute := func(c *builtin.Context) (value.Value, error) { return p.Compute(c, nil) }
		if folded, ok := builtin.Fold(x.env.Mode, compute); ok {
			return constant(folded.Value, p.Type)
		}
	}
	i := slices.IndexFunc(x.out.Params, func(other Param) bool { return reflect.DeepEqual(other, p) })
	if i < 0 {
		i, x.out.Params = len(x.out.Params), append(x.out.Params, p)
	}
	return ofType(&tree.Param{Index: x.firstParam + i, Type: p.Type}, p.Type)
}
