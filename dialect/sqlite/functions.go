package sqlite

import (
	"cmp"
	"database/sql/driver"
	"errors"
	"math"
	"slices"
	"strconv"

	"modernc.org/sqlite"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// The SQL functions and collations through which statements reach Go.
const (
	pureFunction      = "sproc_builtin"   // (signature, arguments…), constant within a statement
	volatileFunction  = "sproc_volatile"  // the same for the other built-in functions
	hostFunction      = "sproc_call"      // the same for a host call
	aggregateFunction = "sproc_aggregate" // the same for an aggregate
	nearFunction      = "sproc_near"      // a wide number, to compare with a narrow one
	extraRowsFunction = "sproc_extra_rows"
	formerCollation   = "sproc_ci" // what views of format 1 call sproc_general_ci
	numberCollation   = "sproc_number"
)

// register gives our functions to the connections that open after it.
func register() (err error) {
	for _, c := range value.Collations() {
		err = errors.Join(err, sqlite.RegisterCollationUtf8(dialect.OwnCollation(c), c.Compare))
	}
	for _, f := range scalars {
		err = errors.Join(err, sqlite.RegisterFunction(f.name, &sqlite.FunctionImpl{NArgs: -1, Deterministic: f.deterministic, Scalar: sqlFunction(f.call)}))
	}
	return errors.Join(err,
		sqlite.RegisterDeterministicScalarFunction(nearFunction, 1, near),
		sqlite.RegisterDeterministicScalarFunction(unsignedFunction, 1, nearUnsigned),
		sqlite.RegisterDeterministicScalarFunction(readTimeFunction, 2, timeFunction(callReadTime)),
		sqlite.RegisterDeterministicScalarFunction(writeTimeFunction, 1, timeFunction(callWriteTime)),
		sqlite.RegisterDeterministicScalarFunction(unixBoundFunction, 2, timeFunction(callUnixBound)),
		sqlite.RegisterScalarFunction(extraRowsFunction, 0, func(ctx *sqlite.FunctionContext, _ []driver.Value) (driver.Value, error) {
			return nil, raise(current(ctx), sqlerr.SubqueryRows.New())
		}),
		sqlite.RegisterFunction(aggregateFunction, &sqlite.FunctionImpl{
			NArgs: -1, Deterministic: true,
			MakeAggregate: func(sqlite.FunctionContext) (sqlite.AggregateFunction, error) { return &aggregate{}, nil },
		}),
		sqlite.RegisterScalarFunction(lastRoundFunction, 2, lastRound),
		sqlite.RegisterCollationUtf8(equalCollation, func(_, _ string) int { return 0 }),
		sqlite.RegisterCollationUtf8(formerCollation, value.GeneralCI.Compare),
		sqlite.RegisterCollationUtf8(numberCollation, compareNumerals),
	)
}

// raise makes err the error of the running statement. The connection is nil if it is not ours.
func raise(c *conn, err error) error {
	if c == nil || err == nil {
		return err
	}
	return c.fail(err)
}

// sqlFunction adapts f to SQLite. It decodes the signature and the arguments,
// and encodes f's result or raises its error.
func sqlFunction(f func(*conn, *signature, []value.Value) (value.Value, error)) func(*sqlite.FunctionContext, []driver.Value) (driver.Value, error) {
	return func(ctx *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
		c := current(ctx)
		sig, values, err := readCall(c, args)
		if err != nil {
			return nil, raise(c, err)
		}
		v, err := f(c, sig, values)
		if err != nil {
			return nil, raise(c, err)
		}
		return sig.write(v), nil
	}
}

// contextOf returns the context of the statement that runs on c, which has no
// session if the statement is not ours.
func contextOf(c *conn) *builtin.Context {
	switch {
	case c == nil:
		return &builtin.Context{Context: value.Context{Mode: value.DefaultMode}}
	case c.context == nil:
		return &builtin.Context{Context: c.values}
	default:
		return c.context
	}
}

func callBuiltin(c *conn, sig *signature, args []value.Value) (value.Value, error) {
	if sig.eval == nil {
		return value.Null, errSignature
	}
	context := contextOf(c)
	if sig.impure && context.Session == nil {
		context = &builtin.Context{Context: context.Context, Session: passThroughSession{}}
	}
	storing, mode := context.Storing, context.Mode
	context.Storing, context.Mode = sig.storing, mode.Under(sig.compat)
	v, err := sig.eval(context, args)
	context.Storing, context.Mode = storing, mode
	return v, err
}

func callHost(c *conn, sig *signature, args []value.Value) (value.Value, error) {
	if c == nil || c.handler == nil {
		return value.Null, sqlerr.DoesNotExist.New("FUNCTION", sig.name)
	}
	return c.handler(&tree.HostCall{Func: sig.number, Name: sig.name, Type: sig.result}, slices.Clone(args))
}

// near lets a wide decimal, which is text, be compared with the numbers that
// SQLite holds exactly. It returns the nearest REAL that equals none of them,
// and that lies on the same side of each as the decimal does.
func near(_ *sqlite.FunctionContext, args []driver.Value) (driver.Value, error) {
	text, isWide := args[0].(string)
	if !isWide {
		return args[0], nil
	}
	f, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return nil, err
	}
	narrow := strconv.FormatFloat(f, 'e', exactDigits-1, 64)
	if g, _ := strconv.ParseFloat(narrow, 64); g == f {
		f = math.Nextafter(f, math.Inf(compareNumerals(text, narrow)))
	}
	return f, nil
}

// compareNumerals orders the texts of two decimals, each of which may be that of a REAL.
func compareNumerals(a, b string) int {
	x, _ := strconv.ParseFloat(a, 64) // what is no number counts as 0
	y, _ := strconv.ParseFloat(b, 64)
	if x != y || a == b {
		return cmp.Compare(x, y)
	}
	var c value.Context
	exact := func(text string) value.Value {
		v, _ := c.Decimal(value.String(text))
		return v
	}
	order, _ := value.Compare(&c, exact(a), exact(b))
	return order
}
