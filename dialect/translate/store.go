package translate

import (
	"slices"
	"time"

	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// rowwiseUnlessStrict fails a write with ErrRowwise outside strict mode, where
// MySQL adjusts a bad value that the backend would refuse.
func (p *printer) rowwiseUnlessStrict() {
	if !p.mode.Strict() && p.out.storing {
		p.fail(ErrRowwise)
	}
}

// fit converts x as storing it in c does. Speculative says that the statement
// may write no row at all. A bad constant is then not yet an error, so the
// write is left to be done row by row.
func (p *printer) fit(x operand, c *dialect.Column, row int, speculative bool) operand {
	t := c.Type.Under(p.mode)
	if x.constant != nil {
		return p.convertConstant(x, t, storing(p.speller, c, row, speculative))
	}
	if c.NotNull && !x.notNull {
		if p.rowwiseUnlessStrict(); c.Type.Base == value.TypeTimestamp && p.out.storing {
			p.fail(ErrRowwise)
		}
	}
	if x.Type.Base == value.TypeEnum && c.Type.Kind().IsNumber() {
		x = p.ordinal(x)
	}
	sql, ok := p.spellFit(x, c, row)
	if !ok || p.repeatsAny(sql, []operand{x}) {
		return p.invalid(ErrRowwise)
	}
	return operand{Operand: dialect.Operand{SQL: sql, Type: t, Collation: c.Collation}, notNull: c.NotNull, volatile: x.volatile}
}

// storing returns the conversion that fit applies to a constant.
func storing(speller dialect.Speller, c *dialect.Column, row int, speculative bool) conversion {
	return func(context *value.Context, v value.Value) (value.Value, error) {
		if v.IsNull() {
			switch {
			case !c.NotNull || c.AutoIncrement && !speculative:
				return v, nil
			case speculative || c.Type.Base == value.TypeTimestamp || !context.Mode.Strict():
				return v, ErrRowwise
			default:
				return v, sqlerr.BadNull.New(c.Name)
			}
		}
		mode := context.Mode
		if speculative {
			context.Mode |= value.ModeStrictAllTables
		}
		v, err := Store(context, v, c.Type, c.Name, row)
		context.Mode = mode
		if err == nil {
			err = speller.CheckStorable(c, v)
		}
		if err != nil && speculative {
			err = ErrRowwise
		}
		return v, err
	}
}

// Store is value.Convert for the type of a [dialect.Column], which may be a decimal of no fixed scale.
func Store(c *value.Context, v value.Value, t value.Type, name string, row int) (value.Value, error) {
	if t.Base == value.TypeDecimal && t.Length == 0 && !v.IsNull() {
		v, err := c.Decimal(v)
		return v.StripAttributes(), err
	}
	v, err := value.Convert(c, v, t, name, row)
	if err == nil && t.Base == value.TypeEnum && v.IsNumbered() && v.Uint64() == 0 && slices.Contains(t.Members(), "") {
		// An ENUM reaches the backend as its text, which would make this the empty member.
		err = sqlerr.NotSupported.New("storing a value that is no member in " + name + ", an ENUM that has the member ''")
	}
	return v, err
}

// assigned prints what is assigned to a column, which may be the keyword DEFAULT.
func (p *printer) assigned(ns *namespace, e tree.Expr, c *dialect.Column) operand {
	if isDefault(e) {
		return p.defaultOf(c)
	}
	d := p.need
	d.lazy, d.carried = true, c.Type.Kind().IsText()
	defer p.meet(d)()
	x := p.expr(ns, e)
	if d.carried {
		return p.cancelled(x)
	}
	return x
}

func isDefault(e tree.Expr) bool {
	d, ok := e.(*tree.Default)
	return ok && d.Column == ""
}

// namedDefault prints DEFAULT(column).
func (p *printer) namedDefault(ns *namespace, n *tree.Default) operand {
	name := &tree.Column{Table: n.Table, Name: n.Column}
	switch found := ns.find(name); {
	case len(found) > 1:
		return p.invalid(sqlerr.AmbiguousColumn.New(qualified(name), ns.clause))
	case len(found) == 0 || found[0].x.column == nil:
		return p.invalid(sqlerr.UnknownColumn.New(qualified(name), ns.clause))
	default:
		if e, ok := found[0].x.column.Default.(*tree.RowDefault); ok && !p.out.storing {
			row := &namespace{clause: ns.clause, group: ns.group}
			row.add(found[0].source)
			return p.expr(row, e.Expr)
		}
		return p.defaultOf(found[0].x.column)
	}
}

func (p *printer) defaultOf(c *dialect.Column) operand {
	switch e := c.Default.(type) {
	case *tree.Native:
		x := operand{Operand: p.speller.Read("("+p.native(&namespace{}, e)+")", c)}
		x.AppliedCollation, x.Raw = "", ""
		return x
	case *tree.RowDefault:
		return p.invalid(ErrRowwise)
	case *tree.Call:
		return p.now(c)
	case *tree.Literal:
		return p.fit(p.literal(e.Value), c, 1, false)
	}
	if c.NotNull && c.Type.Base == value.TypeEnum {
		return p.fit(p.literal(value.Int(1)), c, 1, false)
	}
	if c.NotNull && !c.AutoIncrement {
		p.rowwiseUnlessStrict()
		return p.invalid(sqlerr.NoDefault.New(c.Name))
	}
	return p.literal(value.Null)
}

// now returns the current time as a column holds it.
func (p *printer) now(c *dialect.Column) operand {
	t := value.Type{Base: value.TypeDateTime, Scale: c.Type.Scale}
	var x operand
	if p.persistent {
		x = p.apply(funcCall{Name: "now", Args: []operand{p.literal(value.Int(int64(t.Scale)))}, Type: t}, nil)
	} else { // the session's clock, as for NOW(), which SET timestamp may have stopped
		x = p.bound(binding{param: noParam, convert: func(c *value.Context, _ value.Value) (value.Value, error) {
			now := time.Now
			if c.Today != nil {
				now = c.Today
			}
			return value.FromTime(now().In(c.Zone()), t.Scale), nil
		}}, t).nonConstant()
	}
	x.notNull = true
	return x
}
