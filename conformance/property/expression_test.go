package property

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

// A row has a literal for each column.
type row map[string]string

func generateRows(r *rand.Rand) []row {
	rows := make([]row, 40)
	for i := range rows {
		rows[i] = row{}
		for _, c := range columns {
			if rows[i][c.name] = pick(r, forms(c.values)); r.IntN(12) == 0 {
				rows[i][c.name] = "NULL"
			}
		}
	}
	return rows
}

// targetColumn names the column of v that results of a type are stored in.
func targetColumn(kind string) string {
	return "to_" + strings.NewReplacer(" ", "_", "(", "_", ",", "_", ")", "").Replace(strings.ToLower(kind))
}

func tableOf(rows []row) []string {
	var names, definitions, tuples []string
	for _, c := range columns {
		names, definitions = append(names, c.name), append(definitions, c.name+" "+c.kind)
	}
	for _, kind := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(targets))...)))) {
		definitions = append(definitions, targetColumn(kind)+" "+kind)
	}
	for id, row := range rows {
		tuple := fmt.Sprint("(", id)
		for _, name := range names {
			tuple += ", " + row[name]
		}
		tuples = append(tuples, tuple+")")
	}
	return []string{
		"CREATE TABLE v (id INT PRIMARY KEY, " + strings.Join(definitions, ", ") + ")",
		"INSERT INTO v (id, " + strings.Join(names, ", ") + ") VALUES " + strings.Join(tuples, ", "),
	}
}

// A use is a place for an expression, which is %[1]s. The row is %[2]d, and a
// result is stored in the type %[3]s or its column %[4]s.
type use struct {
	form      string
	variables []int // a choice of how many operands in two are variables
}

var uses = []use{
	{"SELECT %[1]s AS x", []int{2}},
	{"DECLARE x %[3]s; SET x = %[1]s; SELECT x", []int{2}},
	{"IF %[1]s THEN SELECT 'yes'; ELSE SELECT 'no'; END IF", []int{2}},
	{"SELECT %[1]s AS x FROM v WHERE id = %[2]d", []int{0, 1}},
	{"DECLARE x %[3]s; SELECT %[1]s INTO x FROM v WHERE id = %[2]d; SELECT x", []int{0, 1}},
	{"SELECT MAX(%[1]s) FROM v WHERE id = %[2]d", []int{0, 1}},
	{"SELECT COUNT(*) FROM v WHERE id IN (%[2]d, -1) AND %[1]s", []int{0, 1}},
	{"START TRANSACTION; UPDATE v SET %[4]s = %[1]s WHERE id = %[2]d; SELECT %[4]s FROM v WHERE id = %[2]d", []int{0, 1}},
}

// A trial is all that goes with an expression to make a script.
type trial struct {
	form, target string
	variables    int
	id           int
	row          row
}

var operand = regexp.MustCompile(`\$[a-z]+`)

func (c trial) script(p phrase) []string {
	var declarations string
	n := 0
	text := operand.ReplaceAllStringFunc(p.String(), func(name string) string {
		if name, n = name[1:], n+1; n%2 >= c.variables {
			return "v." + name
		}
		kind := columns[slices.IndexFunc(columns, func(c column) bool { return c.name == name })].kind
		if d := fmt.Sprintf("DECLARE my_%s %s DEFAULT %s; ", name, kind, c.row[name]); !strings.Contains(declarations, d) {
			declarations += d
		}
		return "my_" + name
	})
	script := []string{"BEGIN NOT ATOMIC " + declarations + fmt.Sprintf(c.form, text, c.id, c.target, targetColumn(c.target)) + "; END"}
	if strings.Contains(c.form, "TRANSACTION") {
		script = append(script, "ROLLBACK")
	}
	return script
}

// probe returns a script that evaluates p where the trial would, but leaves out
// the conversion of its result, so that any error is p's own.
func (c trial) probe(p phrase) []string {
	return c.script(fill("", "LENGTH({}) * 0", p))
}

// testCase returns the case that tries p. Its name is its number and its statement.
func (c trial) testCase(number int, p phrase) testCase {
	script := c.script(p)
	return testCase{name: fmt.Sprintf("case %d: %s", number, script[0]), script: script, trial: c, expression: p}
}

// isExpression reports whether p is an expression, as units and operators are not.
func (p phrase) isExpression() bool { return len(expressions[p.sort].branches) > 0 }

// operands returns the parts of p that are expressions.
func (p phrase) operands() []phrase {
	return slices.DeleteFunc(slices.Clone(p.parts), func(part phrase) bool { return !part.isExpression() })
}

// reduce returns the smallest part of a failing case's expression that fails by itself, and how it does.
func reduce(j *judge, c testCase, v verdict) (testCase, verdict) {
	for _, operand := range c.expression.operands() {
		smaller := c.trial.testCase(0, operand)
		if v := j.compare(smaller); len(v.wrong) > 0 {
			return reduce(j, smaller, v)
		}
	}
	return c, v
}

func TestExpressions(t *testing.T) {
	t.Parallel()
	rows := generateRows(random(0))
	all := subjects(t, tableOf(rows)...)
	all = slices.DeleteFunc(all, func(s subject) bool { return strings.Contains(s.name, "-") && s.backend != testdb.SQLite }) // one evaluator serves them all
	j := newJudge(t, all, expressionExcuses(t)...)
	sorts := []string{"int", "int", "int", "num", "num", "real", "text", "text", "text", "date", "time", "cond", "cond", "cond", "chain", "chain", "chain"}
	for n := range 120 * *scale {
		r := random(n + 1)
		sort, depth := pick(r, sorts), 1+r.IntN(3)
		if sort == "chain" {
			depth = 3
		}
		p := expressions.generate(r, sort, depth)
		for _, u := range uses {
			place := trial{form: u.form, target: pick(r, targets[sort]), variables: pick(r, u.variables), id: r.IntN(len(rows))}
			place.row = rows[place.id]
			c := place.testCase(n, p)
			if v, ok := j.check(c); !ok {
				small, smallVerdict := reduce(j, c, v)
				values := operand.ReplaceAllStringFunc(small.expression.String(), func(name string) string { return place.row[name[1:]] })
				t.Errorf("\n%s\n%s\nreduced to: %s\nthat is: %s\n%s", c.name, v, small.script[0], values, smallVerdict)
			}
		}
	}
	j.finish(12)
}
