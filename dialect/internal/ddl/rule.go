package ddl

import (
	"strings"

	"github.com/sproc/sproc/internal/sqlerr"
)

// A RuleKind is a way in which a value may not fit a column's type. A CHECK
// constraint named "kind:column" enforces each.
type RuleKind string

// The kinds of rule.
const (
	NumberRule   RuleKind = "number"
	RangeRule    RuleKind = "range"
	LengthRule   RuleKind = "length"
	MemberRule   RuleKind = "member"
	TemporalRule RuleKind = "temporal"
	JSONRule     RuleKind = "json"
)

// RuleKinds lists every kind.
var RuleKinds = []RuleKind{NumberRule, RangeRule, LengthRule, MemberRule, TemporalRule, JSONRule}

// Constraint returns the name of the constraint that enforces k on a column.
func (k RuleKind) Constraint(column string) string { return string(k) + ":" + column }

// A Rule is a condition that a column's values must meet.
type Rule struct {
	Kind      RuleKind
	Condition string
}

// CheckError returns MySQL's error for a failed CHECK constraint.
func CheckError(constraint, table string) *sqlerr.Error {
	kind, column, isRule := strings.Cut(constraint, ":")
	if !isRule {
		return sqlerr.CheckFailed.New(constraint, table)
	}
	switch RuleKind(kind) {
	case NumberRule:
		return sqlerr.IncorrectValue.Saying("Incorrect number for column '" + column + "' at row 1")
	case RangeRule:
		return sqlerr.OutOfRange.New(column, 1)
	case LengthRule:
		return sqlerr.DataTooLong.New(column, 1)
	case MemberRule:
		return sqlerr.DataTruncated.New(column, 1)
	case TemporalRule:
		return sqlerr.TruncatedValue.Saying("Incorrect date or time value for column '" + column + "' at row 1")
	case JSONRule:
		return sqlerr.CheckFailed.New(table+"."+column, table)
	default:
		return sqlerr.CheckFailed.New(constraint, table)
	}
}
