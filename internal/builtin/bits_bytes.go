package builtin

import (
	"math/big"
	"math/bits"
	"slices"

	"github.com/sproc/sproc/internal/sqlerr"
	"github.com/sproc/sproc/internal/value"
)

// MySQL 8 takes the operands of a bit operation byte by byte if all are binary strings, and
// not all are literals such as 0x10. A BIT value is a number.

var bitVariants = []variant{
	onBytes("&", 2, 2, isUint, pairwise(func(a, b byte) byte { return a & b })),
	onBytes("|", 2, 2, isUint, pairwise(func(a, b byte) byte { return a | b })),
	onBytes("^", 2, 2, isUint, pairwise(func(a, b byte) byte { return a ^ b })),
	onBytes("<<", 2, 1, isUint, shiftBytes((*big.Int).Lsh)),
	onBytes(">>", 2, 1, isUint, shiftBytes((*big.Int).Rsh)),
	onBytes("~", 1, 1, isUint, func(_ *Context, a []value.Value) value.Value {
		inverse := []byte(a[0].Text())
		for i := range inverse {
			inverse[i] = ^inverse[i]
		}
		return value.Bytes(inverse)
	}),
	onBytes("bit_count", 1, 1, isInt, func(_ *Context, a []value.Value) value.Value {
		count := 0
		for _, b := range []byte(a[0].Text()) {
			count += bits.OnesCount8(b)
		}
		return integer(count)
	}),
}

// isLiteralBytes reports whether a is a literal such as 0x10, or NULL.
func (a Arg) isLiteralBytes() bool {
	return a.Type.Base == value.TypeNull || a.Type.Attribute == value.Hexadecimal || a.Const && a.Value.Kind() == value.KindBytes && a.Value.IsNumbered()
}

func (a Arg) isBinaryString() bool {
	return a.Type.Kind() == value.KindBytes && a.Type.Base != value.TypeBit && !a.isLiteralBytes()
}

func (a Arg) isUnknown() bool { return a.Type.Base == value.TypeUnknown }

// TakesBytes reports whether a bit operation takes these operands byte by byte, where
// the rules have such operations.
func TakesBytes(operands ...Arg) bool {
	return mayTakeBytes(operands) && !slices.ContainsFunc(operands, Arg.isUnknown)
}

func mayTakeBytes(operands []Arg) bool {
	return !slices.ContainsFunc(operands, func(a Arg) bool { return !a.isBinaryString() && !a.isLiteralBytes() && !a.isUnknown() }) &&
		slices.ContainsFunc(operands, func(a Arg) bool { return !a.isLiteralBytes() })
}

// onBytes returns the variant of a function whose first few arguments are the operands. Where
// their types are only known at run time, it serves numbers too.
func onBytes(name string, args, operands int, plainType typer, f body) variant {
	result := func(args []Arg) value.Type {
		switch {
		case name == "bit_count" || !mayTakeBytes(args[:operands]):
			return plainType(args)
		case TakesBytes(args[:operands]...):
			return value.Type{Base: value.TypeVarBinary, Length: widthOf(args[0].Type)}
		default:
			return value.Type{}
		}
	}
	fn := row(name+":bytes", args, args, result, nil)
	fn.Eval = func(c *Context, t value.Type, a []value.Value) (value.Value, error) {
		notBytes := func(v value.Value) bool { return v.Kind() != value.KindBytes || v.IsBit() }
		if t.Kind() != value.KindBytes && (slices.ContainsFunc(a[:operands], notBytes) || a[0].IsNumbered() && a[operands-1].IsNumbered()) {
			return byName[name].Eval(c, t, a)
		}
		return f.eval(c, t, a)
	}
	return variant{Func: fn, inForce: func(r *value.Rules) bool { return r.BitsOfBytes }, differs: func(args []Arg) bool { return mayTakeBytes(args[:operands]) }}
}

func widthOf(t value.Type) int {
	if t.Base == value.TypeBinary || t.Base == value.TypeVarBinary {
		return t.Length
	}
	return value.AnyLength
}

func pairwise(combine func(a, b byte) byte) body {
	return func(c *Context, a []value.Value) value.Value {
		result, other := []byte(a[0].Text()), a[1].Text()
		if len(result) != len(other) {
			return c.fail(sqlerr.BitOperandSizes.New())
		}
		for i := range result {
			result[i] = combine(result[i], other[i])
		}
		return value.Bytes(result)
	}
}

// shiftBytes keeps the length, so bits that leave either end are lost.
func shiftBytes(shift func(z, x *big.Int, n uint) *big.Int) body {
	return func(c *Context, a []value.Value) value.Value {
		b := []byte(a[0].Text())
		n := new(big.Int).SetBytes(b)
		shift(n, n, uint(min(uint64(c.int(a[1])), 8*uint64(len(b)))))
		return value.Bytes(n.FillBytes(make([]byte, 2*len(b)))[len(b):])
	}
}
