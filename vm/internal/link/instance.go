package link

import (
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
	"github.com/sproc/sproc/vm/internal/eval"
)

// An Instance is a program together with the values of its variables. It is
// the part of a frame that gives an expression its meaning.
type Instance struct {
	eval.Env
	Program *Program
}

// Eval computes an expression of a command. Commands are too rare to be worth
// binding ahead.
func (i *Instance) Eval(x tree.Expr) (value.Value, error) {
	return i.Program.Exprs.Compile(x).Eval(&i.Env)
}

// EvalInt is Eval for an integer.
func (i *Instance) EvalInt(x tree.Expr) (int64, error) {
	v, err := i.Eval(x)
	if err != nil {
		return 0, err
	}
	return i.Context.Int(v)
}

// EvalAll computes bound expressions from left to right.
func (i *Instance) EvalAll(list []*eval.Expr) ([]value.Value, error) {
	values := make([]value.Value, len(list))
	for n, x := range list {
		var err error
		if values[n], err = x.Eval(&i.Env); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Window returns the part of count rows that a LIMIT clause, or nil, leaves.
func (i *Instance) Window(limit *tree.Limit, count int) (first, end int, err error) {
	if limit == nil {
		return 0, count, nil
	}
	atMost := func(x tree.Expr, most int) int {
		if x == nil || err != nil {
			return 0
		}
		var n int64
		n, err = i.EvalInt(x)
		return int(min(uint64(n), uint64(most)))
	}
	first = atMost(limit.Offset, count)
	end = first + atMost(limit.Count, count-first)
	return first, end, err
}
