package property

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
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

// reduce returns the smallest part of p that fails by itself, and how it does.
func reduce(p phrase, report string, try func(phrase) string) (phrase, string) {
	for _, part := range p.parts {
		if len(expressions[part.sort].branches) > 0 {
			if report := try(part); report != "" {
				return reduce(part, report, try)
			}
		}
	}
	return p, report
}

// badValue matches the errors of a value that does not fit.
var badValue = regexp.MustCompile(`^error (1264|1292|1365|1366|1406|1690|1916)\b`)

// excuse accepts a refusal, a different choice among operands of which several
// fail or are NULL, and a warning in place of an error in SELECT INTO.
func (c trial) excuse(p phrase) excuse {
	nested := slices.ContainsFunc(p.parts, func(part phrase) bool { return len(part.parts) > 0 })
	isNull := func(a answer) bool { return strings.TrimSpace(a.text) == "[NULL]" }
	return func(got, want answer) bool {
		switch {
		case strings.Contains(got.text+want.text, "error 1235"):
			return true
		case badValue.MatchString(want.text):
			return badValue.MatchString(got.text) || isNull(got) || strings.Contains(c.form, " INTO ")
		default:
			return nested && isNull(want) && badValue.MatchString(got.text)
		}
	}
}

func TestExpressions(t *testing.T) {
	t.Parallel()
	rows := generateRows(random(0))
	all := subjects(t, tableOf(rows)...)
	all = slices.DeleteFunc(all, func(s subject) bool { return s.name == "mysql-plain" || s.name == "postgres-plain" }) // one evaluator serves them all
	sorts := []string{"int", "int", "int", "num", "num", "real", "text", "text", "text", "date", "time", "cond", "cond", "cond"}
	for n := range 100 * *scale {
		r := random(n + 1)
		p := expressions.generate(r, pick(r, sorts), 1+r.IntN(3))
		for _, u := range uses {
			c := trial{form: u.form, target: pick(r, targets[p.sort]), variables: pick(r, u.variables), id: r.IntN(len(rows))}
			c.row = rows[c.id]
			try := func(p phrase) string { return differences(t, all, c.script(p), c.excuse(p)) }
			if report := try(p); report != "" {
				p, report := reduce(p, report, try)
				values := operand.ReplaceAllStringFunc(p.String(), func(name string) string { return c.row[name[1:]] })
				t.Errorf("%s\nthat is %s\n%s", c.script(p)[0], values, report)
				break
			}
		}
	}
}
