package builtin

import (
	"strings"

	"github.com/sproc/sproc/internal/value"
)

// aggregates lists the aggregate and window functions, with the arguments that their types need.
var aggregates = []struct {
	names   string
	minArgs int
	result  typer
}{
	{"count row_number rank dense_rank ntile grouping", 0, isInt},
	{"sum", 1, sumType},
	{"avg", 1, averageType},
	{"min max first_value last_value nth_value", 1, first},
	{"lag lead", 1, neighbourType},
	{"group_concat", 1, likeAll},
	{"bit_and bit_or bit_xor", 1, isUint},
	{"std stddev stddev_pop stddev_samp variance var_pop var_samp", 1, spreadType},
	{"percent_rank cume_dist median percentile_cont", 0, always(value.FixedDoubleType(10))},
	{"json_arrayagg json_objectagg", 1, jsonOfAll},
}

// AggregateType returns the result type of an aggregate or window function,
// and whether there is one of that lower-case name that takes so few arguments.
func AggregateType(name string, args []Arg) (value.Type, bool) {
	for _, f := range aggregates {
		for candidate := range strings.FieldsSeq(f.names) {
			if candidate == name && len(args) >= f.minArgs {
				return f.result(args), true
			}
		}
	}
	return value.Type{}, false
}

func sumType(args []Arg) value.Type {
	const headroom = 22 // digits that a sum may have beyond its terms
	t := numericType(args)
	if t.Base == value.TypeUnknown || t.Kind() == value.KindDouble {
		return t
	}
	return shape{args[0].wholeDigits() + headroom, t.Scale}.decimal()
}

func averageType(args []Arg) value.Type { return quotientType([]Arg{args[0], {Type: value.IntType}}) }

func spreadType(args []Arg) value.Type {
	if t := args[0].Type.Numeric(); t.Base != value.TypeUnknown && hasFixedScale(t) {
		return value.FixedDoubleType(t.Scale + value.DivisionScale)
	}
	return value.DoubleType
}

// neighbourType is the type of LAG and LEAD, whose third argument is a default.
func neighbourType(args []Arg) value.Type {
	if len(args) < 3 {
		return first(args)
	}
	return unified([]Arg{args[0], args[2]})
}
