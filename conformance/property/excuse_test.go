package property

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// expressionExcuses returns the ways in which an expression may fail where the
// reference does not, fail differently, or not fail. All come from the order in which
// operands are evaluated, which SQL leaves open. Error 1235 has no excuse, since
// the grammar makes nothing that a backend should refuse.
func expressionExcuses(t *testing.T) []excuse {
	return []excuse{
		{"several operands fail, and another one's error comes first", 0.5, func(c testCase, got, want answer) bool {
			return len(want.errors) > 0 && operandRaises(t, c, c.expression, got, want)
		}},
		{"an operand fails that the reference happens to skip", 0.5, func(c testCase, got, want answer) bool {
			return len(want.errors) == 0 && operandRaises(t, c, c.expression, got, want)
		}},
		{"the reference fails in an operand that the result does not depend on", 0.5, func(c testCase, got, want answer) bool {
			return len(got.errors) == 0 && want.onlyError() != 0 && skipsNeedlessOperand(t, c, c.expression, func(p phrase) phrase { return p }, got, want)
		}},
	}
}

// conditional matches the forms, without their operands, that evaluate the later
// operands only when the first one calls for it.
var conditional = regexp.MustCompile(`^(IF|IFNULL|COALESCE)\(|^CASE |^\( (AND|OR) \)$`)

// operandRaises reports whether the error that we gave is one that the reference
// gives too, when it is asked for an operand of p alone. The later operands of a
// conditional do not count, since programs rely on the first to guard them.
func operandRaises(t *testing.T, c testCase, p phrase, got, want answer) bool {
	operands := p.operands()
	if conditional.MatchString(strings.Join(p.texts, "")) {
		operands = operands[:1]
	}
	return got.onlyError() != 0 && slices.ContainsFunc(operands, func(operand phrase) bool {
		return want.subject.run(t, c.trial.probe(operand)).raised(got.onlyError()) || operandRaises(t, c, operand, got, want)
	})
}

// skipsNeedlessOperand reports whether the reference's error is that of an operand of p
// alone, and the reference gives our answer whatever stands in that operand's place.
// Whole returns the case's expression with another phrase in place of p.
func skipsNeedlessOperand(t *testing.T, c testCase, p phrase, whole func(phrase) phrase, got, want answer) bool {
	for i, operand := range p.parts {
		if !operand.isExpression() || !want.subject.run(t, c.trial.probe(operand)).raised(want.onlyError()) {
			continue
		}
		with := func(other phrase) phrase {
			changed := p
			changed.parts = slices.Clone(p.parts)
			changed.parts[i] = other
			return whole(changed)
		}
		matters := slices.ContainsFunc(forms(`NULL ¦ 0 ¦ 1 ¦ (-7) ¦ 1000000`), func(value string) bool {
			return want.subject.run(t, c.trial.script(with(fill("int", value)))).text != got.text
		})
		if !matters || skipsNeedlessOperand(t, c, operand, with, got, want) {
			return true
		}
	}
	return false
}

// TestExcusesAreNarrow gives the judge made-up answers to expressions, one of whose
// operands overflows, and checks which of them it excuses.
func TestExcusesAreNarrow(t *testing.T) {
	t.Parallel()
	reference := subjects(t)[0]
	j := &judge{t: t, excuses: expressionExcuses(t)}
	give := func(expression string) answer { return reference.run(t, []string{"SELECT " + expression}) }

	const tooLarge = "(9223372036854775807 + 1)"
	one, overflow := fill("int", "1"), fill("int", tooLarge)
	const anotherError = "NOW(7)"
	for _, c := range []struct {
		expression phrase
		got, want  string // expressions that give the two answers
		excused    bool
	}{
		{fill("int", "({} + {})", one, overflow), tooLarge, "NULL", true},
		{fill("int", "({} + {})", one, overflow), tooLarge, anotherError, true},
		{fill("int", "({} + {})", one, overflow), "NULL", tooLarge, false},
		{fill("int", "({} + {})", one, overflow), "1", "2", false},
		{fill("int", "({} + {})", one, overflow), anotherError, tooLarge, false},
		{fill("int", "({} + {})", one, one), tooLarge, "2", false},
		{fill("int", "IFNULL({}, {})", one, overflow), tooLarge, "1", false},
		{fill("int", "({} OR {})", overflow, one), "1", tooLarge, true},
		{fill("int", "({} OR {})", overflow, one), "0", tooLarge, false},
		{fill("int", "({} AND {})", overflow, one), "1", tooLarge, false},
		{fill("int", "({} OR {})", overflow, one), "1", anotherError, false},
		{fill("int", "({} OR {})", one, overflow), tooLarge, "1", false},
	} {
		name := j.excuseFor(trial{form: uses[0].form}.testCase(0, c.expression), give(c.got), give(c.want))
		if (name != "") != c.excused {
			t.Errorf("%s giving the answer of %s for that of %s: the excuse is %q", c.expression, c.got, c.want, name)
		}
	}
}
