package inlinetest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

var (
	seed      = flag.Uint64("seed", 1, "the seed of the generated functions")
	functions = flag.Int("functions", 40, "how many functions to generate")
)

// A family has the columns, types and expressions of one class of values. In an
// expression N, S and D stand for a number, text and a date.
type family struct {
	columns, types, forms []string
}

var families = map[byte]family{
	'N': {
		strings.Fields("tiny whole big natural_number price fine"),
		[]string{"TINYINT", "INT", "BIGINT", "INT UNSIGNED", "BIGINT UNSIGNED", "DECIMAL(6,2)", "DECIMAL(20,4)", "DECIMAL(12,0)", "DECIMAL(25,6)", "DOUBLE"},
		strings.Split("(N + N);(N - 1);(N * N);(N * 1.5);(N / N);(N / 3);(N DIV N);(N % 7);(-N);ABS(N);ROUND(N);ROUND(N, 1);TRUNCATE(N, 1);FLOOR(N);"+
			"IFNULL(N, 0);NULLIF(N, 0);GREATEST(N, N);IF(N > N, N, 0.5);(S = S);(S < 'b');(S LIKE 'a%');CHAR_LENGTH(S);LOCATE('a', S);DATEDIFF(D, D);YEAR(D);"+
			"WEEKDAY(D);EXTRACT(YEAR_MONTH FROM D);FIELD(S, 'b', S);(D > '2000-01-01');TIMESTAMPDIFF(MONTH, D, D);CAST(N AS SIGNED);CAST(N AS DECIMAL(5,1));(N BETWEEN 0 AND N);(N AND NOT N);"+
			"(SELECT MAX(price) FROM edge WHERE id = k);(SELECT AVG(fine) FROM edge WHERE tiny < N)", ";"),
	},
	'S': {
		strings.Fields("label code exact state"),
		[]string{"VARCHAR(3)", "VARCHAR(12)", "VARCHAR(80)", "CHAR(4)", "CHAR(20)", "TEXT", "VARCHAR(40) COLLATE utf8mb4_bin", "VARCHAR(40) COLLATE utf8mb4_unicode_ci"},
		strings.Split("CONCAT(S, '-', S);CONCAT(S, N);CONCAT(D);CONCAT_WS(',', S, S);UPPER(S);LOWER(S);TRIM(S);LEFT(S, 2);SUBSTRING(S, -2);REPLACE(S, 'a', 'xy');"+
			"LPAD(S, 4, '0');SUBSTRING_INDEX(S, ' ', 1);IFNULL(S, 'none');IF(N, S, 'é');CASE S WHEN 'a' THEN 'x' WHEN 'E' THEN 'y' END;DATE_FORMAT(D, '%Y-%m');"+
			"MONTHNAME(D);ELT(k, S, 'x');FORMAT(N, 1);(SELECT MIN(label) FROM edge WHERE exact = S)", ";"),
	},
	'D': {
		strings.Fields("day moment"),
		[]string{"DATE", "DATETIME", "DATETIME(3)"},
		strings.Split("DATE(D);LAST_DAY(D);(D + INTERVAL 1 MONTH);(D - INTERVAL k DAY);(D + INTERVAL 90 MINUTE);COALESCE(D, D);LEAST(D, D)", ";"),
	},
}

const edgeRows = 8

var edgeTable = []string{
	`CREATE TABLE edge (id INT PRIMARY KEY, tiny TINYINT, whole INT, big BIGINT, natural_number INT UNSIGNED, price DECIMAL(6,2), fine DECIMAL(12,5),
		label VARCHAR(12), code CHAR(4), exact VARCHAR(5) COLLATE utf8mb4_bin, state ENUM('b', 'a', 'E'), day DATE, moment DATETIME)`,
	"SET sql_mode = ''",
	`INSERT INTO edge VALUES
		(1, 1, 2, 3, 4, 5, 6, 'a', 'A', 'a', 'a', '2024-01-31', '2024-02-29'),
		(2, 0, 0, 0, 0, 0, 0, '', '', '', 'b', '2000-01-01', '2000-01-01'),
		(3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
		(4, -7, -3, -1, 1, -2.5, -0.005, 'é a', 'e', 'A ', 'E', '1999-12-31', '1999-12-31 23:59:59'),
		(5, 127, 2147483647, 9223372036854775807, 4294967295, 9999.99, 9999.995, 'twelve chars', 'four', 'Éab', 'a', '9999-12-31', '9999-12-31 23:00'),
		(6, -128, -2147483648, -9223372036854775808, 128, -9999.99, 127.5, 'ab    ', ' a', 'B', 'b', '0001-01-01', '1000-01-01'),
		(7, 3, 100, 10000, 7, 0.05, 0.33333, 'Aa%', 'b', 'aaa', 'E', '0000-00-00', '0000-00-00'),
		(8, 10, 7, 12, 30, 19.99, 2.5, 'B', 'ab', 'b', 'a', '2023-03-15', '2024-06-01')`,
	"SET sql_mode = DEFAULT",
}

// marker shows in a request only if the function has been inlined.
const marker = "424242"

type generator struct {
	*rand.Rand
	variables map[byte][]string
}

func (g generator) pick(list []string) string { return list[g.IntN(len(list))] }

func (g generator) class() byte { return "NNNSSD"[g.IntN(6)] }

func (g generator) expr(class byte, depth int) string {
	if names := g.variables[class]; len(names) > 0 && (depth <= 0 || g.IntN(5) == 0) {
		return g.pick(names)
	}
	if depth <= 0 {
		return map[byte]string{'N': "k", 'S': "'Ab'", 'D': "DATE '2020-02-29'"}[class]
	}
	form := g.pick(families[class].forms)
	var out []byte
	isWord := func(i int) bool {
		return 0 <= i && i < len(form) && ('A' <= form[i] && form[i] <= 'Z' || form[i] == '_')
	}
	for i := range len(form) {
		if _, ok := families[form[i]]; ok && !isWord(i-1) && !isWord(i+1) {
			out = append(out, g.expr(form[i], depth-1)...)
		} else {
			out = append(out, form[i])
		}
	}
	return string(out)
}

// function returns the definition of a function, and a call of it.
func (g generator) function(name string) (definition, call string) {
	g.variables = map[byte][]string{}
	params, args := "k INT", "id"
	for _, param := range []string{"p", "q"} {
		class := g.class()
		params, args = params+", "+param+" "+g.pick(families[class].types), args+", "+g.pick(families[class].columns)
		g.variables[class] = append(g.variables[class], param)
	}
	local, returns := g.class(), g.class()
	body := fmt.Sprintf("DECLARE v %s DEFAULT %s; IF k = %s THEN RETURN NULL; END IF;", g.pick(families[local].types), g.expr(local, 1), marker)
	g.variables[local] = append(g.variables[local], "v")
	switch g.IntN(4) {
	case 0:
		body += fmt.Sprintf(" IF %s THEN SET v = %s; END IF;", g.expr('N', 1), g.expr(local, 1))
	case 1:
		body += fmt.Sprintf(" SELECT %s INTO v FROM edge WHERE %s;", g.pick(families[local].columns), g.pick([]string{"id = k + 1", "tiny = k", "code = " + g.expr('S', 0)}))
	}
	return fmt.Sprintf("CREATE FUNCTION %s(%s) RETURNS %s BEGIN %s RETURN %s; END", name, params, g.pick(families[returns].types), body, g.expr(returns, 2)),
		name + "(" + args + ")"
}

// Each row has a query of its own, since one that trips a guard takes all the others
// to the interpreter. Without DISTINCT the client would compute most functions.
func TestGeneratedFunctions(t *testing.T) {
	eachServer(t, func(t *testing.T, db DB) { compareGenerated(t, newPair(t, db, mysqlSQL)) })
	t.Run("mysql8", func(t *testing.T) { compareGenerated(t, newPair(t, New(t, Postgres), mysqlSQL, "sproc_compat=mysql8")) })
}

func compareGenerated(t *testing.T, p pair) {
	if !inlinesText(t, p.DB) {
		t.Skip("the server inlines no text")
	}
	Exec(t, p.on, edgeTable...)
	g, inlined := generator{Rand: rand.New(rand.NewPCG(*seed, 0))}, 0
	for n := range *functions {
		definition, call := g.function(fmt.Sprint("f", n))
		mode := "SET sql_mode = " + g.pick([]string{"DEFAULT", "DEFAULT", "''", "'TRADITIONAL'"})
		Exec(t, p.on, mode, definition)
		Exec(t, p.off, mode)
		for id := 1; id <= edgeRows; id++ {
			rest := fmt.Sprintf("%s AS result FROM edge WHERE id = %d", call, id)
			var got string
			if !p.sends(marker, func() { got = outcome(t, p.on, true, "SELECT DISTINCT "+rest) }) {
				break
			}
			if want := outcome(t, p.off, true, "SELECT "+rest); got != want && got != outcome(t, p.off, true, "SELECT DISTINCT "+rest) {
				t.Errorf("%s\n%s\n%s\n got %s\nwant %s", mode, definition, rest, got, want)
			}
			inlined++
		}
	}
	if all := *functions * edgeRows; inlined < all/4 {
		t.Errorf("only %d of %d queries were inlined", inlined, all)
	}
}
