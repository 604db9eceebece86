package translate

import (
	"unicode/utf8"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// integerWidths are the characters that MySQL allows for the text of each type of integer.
var integerWidths = map[value.Base]int{value.TypeTinyInt: 4, value.TypeSmallInt: 6, value.TypeMediumInt: 9, value.TypeInt: 11, value.TypeBigInt: 20}

// width returns the most characters that MySQL expects in the text of x, if that is
// known. It is what MySQL gives a column that it makes for x.
func (x operand) width() (int, bool) {
	switch n := x.node.(type) {
	case *tree.Literal:
		return utf8.RuneCountInString(n.Value.Text()), true
	case *tree.Call:
		return callWidth(n.Name, x.args)
	case *tree.Cast:
		if n.Type.Kind() == value.KindString && n.Type.Length == value.AnyLength && len(x.args) == 1 {
			return x.args[0].width()
		}
	}
	switch t := x.Type; {
	case t.Base == value.TypeChar || t.Base == value.TypeVarChar:
		return t.Length, t.Length != value.AnyLength
	case x.column != nil && t.Kind().IsInteger() && !t.Zerofill:
		return integerWidths[t.Base], integerWidths[t.Base] > 0
	default:
		return 0, false
	}
}

func callWidth(name string, args []operand) (int, bool) {
	switch name {
	case "left", "right", "lpad", "rpad":
		if len(args) > 1 && args[1].Const && args[1].Value.Kind() == value.KindInt {
			return int(max(args[1].Value.Int64(), 0)), true
		}
		return 0, false
	case "trim", "ltrim", "rtrim", "reverse", "substring", "substring_index", "lower", "upper":
		args = args[:min(len(args), 1)]
	case "if":
		args = args[min(len(args), 1):]
	}
	return combinedWidth(name, args)
}

// combinedWidth is the width of a function that passes on the text of all of args.
func combinedWidth(name string, args []operand) (int, bool) {
	sum, longest := 0, 0
	for _, x := range args {
		width, known := x.width()
		if !known {
			return 0, false
		}
		sum, longest = sum+width, max(longest, width)
	}
	switch name {
	case "concat":
		return sum, len(args) > 0
	case "if", "ifnull", "coalesce", "trim", "ltrim", "rtrim", "reverse", "substring", "substring_index", "lower", "upper":
		return longest, len(args) > 0
	case "concat_ws":
		if len(args) > 1 {
			separator, _ := args[0].width()
			return sum + separator*(len(args)-3), true
		}
	}
	return 0, false
}
