package translate

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/builtin"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// A server may read, compare or store a time by other rules than the statement's. For a
// literal or a parameter the client can tell beforehand. It then converts the value, raises
// the error, or carries the write out row by row, which converts every value on the client.

// A timeReading says that a literal or parameter is read as a date or time.
type timeReading struct {
	comparedWith value.Type      // if a comparison operator has a date on its other side
	column       *dialect.Column // if it is stored
}

// noteTime notes that e is read as a time, and lets edit say more, if there is an inference.
func (in *inference) noteTime(e tree.Expr, edit func(*timeReading)) {
	if in != nil && isBindable(e) {
		reading := in.times[e]
		edit(&reading)
		in.times[e] = reading
	}
}

func isBindable(e tree.Expr) bool {
	switch e.(type) {
	case *tree.Literal, *tree.Param:
		return true
	}
	return false
}

func isText(e tree.Expr) bool {
	switch n := e.(type) {
	case *tree.Literal:
		return n.Value.Kind() == value.KindString
	case *tree.Param:
		return n.Type.Kind() == value.KindString
	}
	return false
}

// followsTimeRules reports whether the server treats times as the statement's mode does.
func followsTimeRules(env dialect.Env) bool {
	have, want := env.Server.Rules(), env.Mode.Rules()
	return env.Syntax.Printer != dialect.PrintVerbatim || env.Server.FollowsFractions(env.Mode) &&
		(have.ZoneOffsets || !want.ZoneOffsets) && (have.ChecksComparedDates || !want.ChecksComparedDates) &&
		have.NullTimestampIsNow == want.NullTimestampIsNow && have.RoundsFractions == want.RoundsFractions
}

// noteTimes finds the conversions that the literals and parameters of a statement need.
func (v *verbatim) noteTimes(ctx context.Context, env dialect.Env, stmt tree.Stmt) {
	q := readsOf(stmt)
	if q == nil || followsTimeRules(env) {
		return
	}
	times, comparesText := timeArguments(q)
	inferred := sync.OnceValue(func() *inference {
		in, err := v.types.tried(stmt)
		v.fail(err)
		return in
	})
	if comparesText && inferred() != nil {
		maps.Copy(times, inferred().times)
	}
	for _, s := range storesOf(ctx, env, stmt, inferred) {
		switch {
		case !s.column.Type.Kind().IsTemporal() || isDefault(s.value):
		case isBindable(s.value):
			times[s.value] = timeReading{column: s.column}
		case mayStoreOtherwise(env, s.column, fieldOf(q, inferred(), s.value)),
			ignoresOffsets(env) && isStoredText(s.value) && hasRoomForOffset(fieldOf(q, inferred(), s.value).Type):
			v.fail(ErrRowwise)
		}
	}
	v.times = map[tree.Expr]conversion{}
	for e, reading := range times {
		v.noteConversion(env, e, reading.conversion(env))
	}
}

// timeArguments returns the text that functions and casts read as times. It also
// reports whether a comparison has constant text, which only an inference can place.
func timeArguments(q tree.Query) (times map[tree.Expr]timeReading, comparesText bool) {
	times = map[tree.Expr]timeReading{}
	tree.Walk(q, func(n tree.Node) bool {
		switch n := n.(type) {
		case *tree.Cast:
			if n.Type.Kind().IsTemporal() && isText(n.Expr) {
				times[n.Expr] = timeReading{}
			}
		case *tree.Call:
			comparesText = comparesText || builtin.IsComparison(n.Name) && slices.ContainsFunc(n.Args, isText)
			for _, arg := range n.Args {
				if builtin.ReadsTimes(n.Name) && isText(arg) {
					times[arg] = timeReading{}
				}
			}
		}
		return true
	})
	return times, comparesText
}

// zonedKinds returns the kinds of client call to which e belongs if it reads a time from
// stored text, which may end in an offset that the server would ignore.
func zonedKinds(env dialect.Env, e tree.Expr) (kinds []clientCall) {
	if !ignoresOffsets(env) {
		return nil
	}
	var times []tree.Expr
	switch n := e.(type) {
	case *tree.Cast:
		if n.Type.Kind().IsTemporal() {
			times = []tree.Expr{n.Expr}
		}
	case *tree.Call:
		if times = n.Args; !builtin.ReadsTimes(n.Name) {
			return nil
		} else if strings.HasSuffix(n.Name, "_format") {
			times = times[:min(1, len(times))]
		}
	}
	for i, arg := range times {
		if isStoredText(arg) {
			kinds = append(kinds, clientCall{applies: func(c dialect.FuncCall) bool { return i < len(c.Args) && hasRoomForOffset(c.Args[i].Type) }})
		}
	}
	return kinds
}

func ignoresOffsets(env dialect.Env) bool {
	return env.Mode.Rules().ZoneOffsets && !env.Server.Rules().ZoneOffsets
}

// isStoredText reports whether e, if it is text, is that of a column or of a document.
func isStoredText(e tree.Expr) bool {
	call, isCall := e.(*tree.Call)
	_, isColumn := e.(*tree.Column)
	return isColumn || isCall && slices.Contains([]string{"json_unquote", "json_value"}, call.Name)
}

func hasRoomForOffset(t value.Type) bool {
	return t.Kind() == value.KindString && len(t.Members()) == 0 && (t.Length == 0 || t.Length >= len("24-1-1 0:0:0+00:00"))
}

// A store is a value that a write gives to a column.
type store struct {
	column *dialect.Column
	value  tree.Expr
}

// storesOf lists the stores of a statement, as far as they are written out. It leaves the
// complaint about a missing table or column to the server.
func storesOf(ctx context.Context, env dialect.Env, stmt tree.Stmt, inferred func() *inference) (stores []store) {
	var set []tree.Assignment
	var tables []*dialect.Table
	switch n := stmt.(type) {
	case *tree.Update:
		if in := inferred(); in != nil {
			set, tables = n.Set, in.tables
		}
	case *tree.Insert:
		if table, err := env.Tables.Table(ctx, n.Table.Name); err == nil {
			set, tables = insertedValues(n, table), []*dialect.Table{table}
		}
	}
	for _, a := range set {
		if i := slices.IndexFunc(tables, func(t *dialect.Table) bool { return t.Column(a.Column) >= 0 }); i >= 0 && a.Value != nil {
			stores = append(stores, store{&tables[i].Columns[tables[i].Column(a.Column)], a.Value})
		}
	}
	return stores
}

// fieldOf describes the field of q that is e, as far as an inference knows it.
func fieldOf(q tree.Query, in *inference, e tree.Expr) value.Column {
	if n, ok := q.(*tree.Select); ok && in != nil && len(in.columns) == len(n.Fields) {
		if i := slices.IndexFunc(n.Fields, func(f tree.Field) bool { return f.Expr == e }); i >= 0 {
			return in.columns[i]
		}
	}
	return value.Column{}
}

// mayStoreOtherwise is [storesOtherwise] for the values of a field.
func mayStoreOtherwise(env dialect.Env, c *dialect.Column, field value.Column) bool {
	return !field.NotNull && storesOtherwise(env, c, value.Null) || field.Type.Kind().IsTemporal() && field.Type.Scale > c.Type.Scale && !roundsAlike(env, c)
}

// roundsAlike reports whether the server rounds or cuts what it stores in c as the mode of env
// does. To a DATE it does so by its own rule, whatever it is told about other types.
func roundsAlike(env dialect.Env, c *dialect.Column) bool {
	return env.Server.FollowsFractions(env.Mode) && (c.Type.Base != value.TypeDate || env.Server.Rules().RoundsFractions == env.Mode.Rules().RoundsFractions)
}

// noteConversion has e converted when it is bound, unless it is a literal that would stay as it is.
func (v *verbatim) noteConversion(env dialect.Env, e tree.Expr, convert conversion) {
	if n, ok := e.(*tree.Literal); ok {
		folded, constant := builtin.Fold(env.Mode, func(c *builtin.Context) (value.Value, error) { return convert(&c.Context, n.Value) })
		if constant && folded.Value == n.Value {
			return
		}
	}
	v.times[e] = convert
}

// conversion returns what makes the server read a value as the rules of env do.
func (r timeReading) conversion(env dialect.Env) conversion {
	have := env.Server.Rules()
	return func(c *value.Context, v value.Value) (value.Value, error) {
		if r.column != nil {
			if storesOtherwise(env, r.column, v) {
				return v, ErrRowwise
			}
			return v, nil
		}
		if !have.ChecksComparedDates {
			if err := c.CheckComparedDate(v, r.comparedWith); err != nil {
				return v, err
			}
		}
		t, zoned := value.ZonedType(v)
		if !zoned || have.ZoneOffsets || !c.Mode.Rules().ZoneOffsets {
			return v, nil
		}
		local, err := value.Cast(c, v, t)
		return value.Coerce(local, value.StringType), err
	}
}

// storesOtherwise reports whether the server would put another value than the rules of env
// do in a temporal column that is given v.
func storesOtherwise(env dialect.Env, c *dialect.Column, v value.Value) bool {
	have, want := env.Server.Rules(), env.Mode.Rules()
	if v.IsNull() {
		return c.Type.Base == value.TypeTimestamp && c.NotNull && have.NullTimestampIsNow != want.NullTimestampIsNow
	}
	if _, zoned := value.ZonedType(v); zoned {
		return have.ZoneOffsets != want.ZoneOffsets
	}
	if roundsAlike(env, c) {
		return false
	}
	own, _ := value.Convert(&value.Context{Mode: have.DefaultMode}, v, c.Type, c.Name, 1) // a failure is the server's to report
	wanted, _ := value.Convert(&value.Context{Mode: env.Mode}, v, c.Type, c.Name, 1)
	return own != wanted
}
