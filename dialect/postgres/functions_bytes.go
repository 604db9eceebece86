package postgres

import (
	"github.com/sproc/sproc/dialect"
	"github.com/sproc/sproc/dialect/internal/wire"
	"github.com/sproc/sproc/internal/value"
)

// PostgreSQL has bit operations for bit strings, which keep their length and refuse another
// as MySQL's binary strings do.

func asBits(bytes string) string { return "CAST('x' || encode(" + bytes + ", 'hex') AS varbit)" }

// fromBits drops the length with which the binary form of a bit string starts.
func fromBits(bits string) string { return "substr(varbit_send(" + bits + "), 5)" }

func spellOnBytes(params, form string) spelling {
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		args, ok := s.arguments(params, c.Args)
		if !ok || c.Type.Kind() != value.KindBytes {
			return dialect.Operand{}, false
		}
		for i := range args {
			args[i] = asBits(s.Typed(args[i], value.BytesType))
		}
		return dialect.Operand{SQL: fromBits(wire.Expand(form, args...))}, true
	}
}

// spellByteShift takes a negative count for a huge one, as MySQL does.
func spellByteShift(operator string) spelling {
	const most = "1000000000"
	return func(s speller, c dialect.FuncCall) (dialect.Operand, bool) {
		bytes, ok := s.argument('b', c.Args[0])
		count := "CAST(CASE WHEN " + c.Args[1].SQL + " NOT BETWEEN 0 AND " + most + " THEN " + most + " ELSE " + c.Args[1].SQL + " END AS integer)"
		return dialect.Operand{SQL: fromBits(asBits(s.Typed(bytes, value.BytesType)) + " " + operator + " " + count)},
			ok && c.Type.Kind() == value.KindBytes && dialect.IsWhole(c.Args[1].Type)
	}
}
