package builtin

import (
	"slices"
	"strings"

	"github.com/sproc/sproc/internal/tree"
	"github.com/sproc/sproc/internal/value"
)

// MySQL asks an operand for its text, its number or its bits, and some operands answer
// by asking one of their own. So CONCAT(IF(paid, price, 0)) ends in 0 and not in 0.00, and
// ELT(1, size) + 0 is the position of an ENUM. This file says who asks for what. The
// evaluator and the translator both follow it.

// A Reading is the form in which an expression takes an operand.
type Reading uint8

// The readings. All from AsNumber on are of a number.
const (
	AsItIs Reading = iota
	AsText
	AsNumber
	AsDecimal
	AsComparand // beside an integer
	AsBits      // by a bit operator
	AsSigned    // by a cast to SIGNED
	AsUnsigned  // by a cast to UNSIGNED
)

// Operands returns those of a call, cast or aggregate, and the results of a CASE.
func Operands(e tree.Expr) []tree.Expr {
	switch n := e.(type) {
	case *tree.Call:
		return n.Args
	case *tree.Aggregate:
		return n.Args
	case *tree.Cast:
		return []tree.Expr{n.Expr}
	case *tree.Case:
		return n.Results()
	}
	return nil
}

// counts has the positions of the arguments that a function of text takes as numbers.
var counts = map[string][]int{
	"substring": {1, 2}, "left": {1}, "right": {1}, "substring_index": {2}, "insert": {1, 2}, "repeat": {1}, "space": {0},
	"lpad": {1}, "rpad": {1}, "chr": {0}, "make_set": {0}, "export_set": {0, 4}, "locate": {2}, "elt": {0},
	"regexp_instr": {2, 3, 4}, "regexp_substr": {2, 3}, "regexp_replace": {3, 4},
	"sha2": {1}, "random_bytes": {0}, "uuid_to_bin": {1}, "bin_to_uuid": {1},
}

// readings has how each other function takes all of its arguments.
var readings = func() map[string]Reading {
	m := map[string]Reading{"elt": AsText, "sum": AsNumber, "avg": AsNumber}
	for _, f := range slices.Concat(texts, searches, regexpFuncs, encodings) {
		m[f.Name] = AsText
	}
	for _, f := range numerics {
		m[f.Name] = AsNumber
	}
	for reading, names := range map[Reading]string{
		AsItIs:    "hex char charset collation conv bin oct",
		AsDecimal: "div",
		AsNumber:  "+ - * / % neg and or xor not istrue isfalse inet_ntoa std stddev stddev_pop stddev_samp variance var_pop var_samp",
		AsBits:    "& | ^ ~ << >> bit_count bit_and bit_or bit_xor",
	} {
		for name := range strings.FieldsSeq(names) {
			m[name] = reading
		}
	}
	return m
}()

// AllBits is a zero such that x | AllBits has 64 bits of x under any rules.
var AllBits = &tree.Literal{Value: value.Int(0)}

// MayExceedBigint reports whether a signed DECIMAL of type t can be too great for a BIGINT.
func MayExceedBigint(t value.Type) bool {
	const safeDigits = 18
	return t.Kind() == value.KindDecimal && !t.Unsigned && (t.Length <= 0 || t.Length-t.Scale > safeDigits)
}

// ReadingOf returns how e takes the ith of its [Operands], which have the given types.
func ReadingOf(e tree.Expr, i int, types []value.Type) Reading {
	switch n := e.(type) {
	case *tree.Cast:
		return readingOfCast(n.Type)
	case *tree.Case:
		return readingAmong(types)
	case *tree.Aggregate:
		return readings[n.Name]
	case *tree.Call:
		switch {
		case n.Name == "|" && n.Args[1] == tree.Expr(AllBits):
			return AsItIs
		case n.Name == "if" && i == 0, slices.Contains(counts[n.Name], i), i == 1 && (n.Name == "<<" || n.Name == ">>"):
			return AsNumber
		case n.Name == "if":
			return readingAmong(types[1:])
		case n.Name == "ifnull" || n.Name == "coalesce":
			return readingAmong(types)
		case IsComparison(n.Name) && i == 0:
			return readingBeside(types[1:])
		case IsComparison(n.Name):
			return readingBeside(types[:1])
		}
		return readings[n.Name]
	}
	return AsItIs
}

// IsComparison reports whether an operator compares its first operand with the others.
func IsComparison(name string) bool {
	switch name {
	case "=", "<>", "<", "<=", ">", ">=", "<=>", "in", "between":
		return true
	}
	return false
}

// readingBeside returns how a comparison takes what it compares with operands of some types.
func readingBeside(others []value.Type) Reading {
	switch {
	case slices.ContainsFunc(others, func(t value.Type) bool { return !t.Kind().IsNumber() }):
		return AsItIs
	case slices.ContainsFunc(others, func(t value.Type) bool { return t.Kind().IsInteger() }):
		return AsComparand
	default:
		return AsNumber
	}
}

func readingOfCast(t value.Type) Reading {
	switch kind := t.Kind(); {
	case t.Base == value.TypeJSON || t.Base == value.TypeYear || kind.IsTemporal():
		return AsItIs
	case kind == value.KindInt:
		return AsSigned
	case kind == value.KindUint:
		return AsUnsigned
	case kind == value.KindDecimal:
		return AsDecimal
	case kind.IsNumber():
		return AsNumber
	default:
		return AsText
	}
}

// readingAmong returns how a choice takes results of some types.
func readingAmong(types []value.Type) Reading {
	if slices.ContainsFunc(types, func(t value.Type) bool { return t.Kind() == value.KindString && t.Base != value.TypeJSON }) {
		return AsText
	}
	return AsItIs
}

// HandsOn reports whether e, which has the type t, answers a reading by that of one of its
// [Operands]. If so, it returns the position of the first that may be the one.
func HandsOn(e tree.Expr, t value.Type, r Reading, rules *value.Rules) (first int, ok bool) {
	// A cast to an integer parses text, and what has the kind that is asked for has read its operands so already.
	if kind := t.Kind(); r == AsItIs || r >= AsSigned || t.Base != value.TypeUnknown && (r == AsText && !kind.IsNumber() || r != AsText && kind != value.KindString) {
		return 0, false
	}
	switch n := e.(type) {
	case *tree.Case:
		return 0, rules.ChoicesShowBranch
	case *tree.Call:
		switch n.Name {
		case "if":
			return 1, rules.ChoicesShowBranch
		case "elt": // which makes a DECIMAL from its text
			return 1, r == AsNumber || r == AsComparand && rules.TextIsDouble || r == AsBits && rules.ReadsBigints
		case "greatest", "least":
			return 0, r != AsText && !rules.ExtremesAsText
		}
	}
	return 0, false
}

// AsChoice returns NULLIF of a name and a name or literal as the IF that it means, and
// any other expression as it is.
func AsChoice(e tree.Expr) tree.Expr {
	n, ok := e.(*tree.Call)
	if !ok || n.Name != "nullif" || len(n.Args) != 2 || slices.ContainsFunc(n.Args, IsComputed) {
		return e
	}
	return &tree.Call{Name: "if", Args: []tree.Expr{&tree.Call{Name: "=", Args: n.Args}, &tree.Literal{}, n.Args[0]}}
}

// IsComputed reports whether e is more than a literal, a column or a variable.
func IsComputed(e tree.Expr) bool {
	switch e.(type) {
	case *tree.Literal, *tree.Column, *tree.Local, *tree.UserVar, *tree.Placeholder, *tree.Param:
		return false
	}
	return true
}

// ComparesAsNumbers reports whether e, when it hands on the reading of a number, takes
// even plain text for one. GREATEST and LEAST then compare numbers.
func ComparesAsNumbers(e tree.Expr) bool {
	n, ok := e.(*tree.Call)
	return ok && (n.Name == "greatest" || n.Name == "least")
}
