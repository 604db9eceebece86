package dialect_test

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sproc/sproc/internal/testdb"
)

var (
	seed    = flag.Uint64("seed", 1, "of the random expressions")
	samples = flag.Int("samples", 150, "the number of random expressions")
)

// grammar gives the forms of each sort of expression. In a form, {x} is an
// expression of the sort x. The first list of a sort ends the recursion.
var grammar = map[string][2]string{
	"i": {"i; u; id; 0; 2; -3; 11; NULL",
		"({i} + {i}); ({i} - {i}); ({i} * {i}); ({n} DIV {n}); ({i} % {i}); ({i} & {i}); ABS({i}); SIGN({n}); FLOOR({n}); {c}; CHAR_LENGTH({s}); " +
			"LOCATE({s}, {s}); YEAR({t}); WEEKDAY({t}); DATEDIFF({t}, {t}); TIMESTAMPDIFF(MONTH, {t}, {t}); IFNULL({i}, {i}); NULLIF({i}, {n}); CAST({n} AS SIGNED)"},
	"n": {"d; i; 0.5; -1.25; 3",
		"{i}; ({n} + {n}); ({n} - {n}); ({n} * {n}); ({n} / {n}); (-{n}); ROUND({n}, 1); TRUNCATE({n}, 1); IF({c}, {n}, {n}); " +
			"COALESCE({n}, {n}); GREATEST({n}, {n}); CAST({n} AS DECIMAL(12,3)); (SELECT MAX(w.d) FROM v w WHERE w.id < v.id)"},
	"s": {"s; e; 'n'; 'ANN'; ''; '7'",
		"CONCAT({s}, {any}); CONCAT_WS('-', {any}, {s}); UPPER({s}); LEFT({s}, {i} % 9); SUBSTRING({s}, {i} % 9); REPLACE({s}, 'n', 'xy'); " +
			"TRIM({s}); IF({c}, {s}, {any}); IFNULL({s}, {any}); CAST({any} AS CHAR); DATE_FORMAT({t}, '%y%m%d'); CASE {i} WHEN {i} THEN {s} ELSE {s} END"},
	"t": {"dt; ts; ms; DATE '2024-02-29'",
		"({t} + INTERVAL MOD({i}, 99) DAY); ({t} - INTERVAL 13 MONTH); DATE({t}); LAST_DAY({t}); IFNULL({t}, {t}); IF({c}, {t}, {t}); CAST({t} AS DATETIME)"},
	"c": {"(i > 0); (s = 'ann'); (d IS NULL)",
		"({n} < {n}); ({n} = {n}); ({i} <=> {n}); ({s} = {s}); ({t} <= {t}); ({t} > '2024-01-31'); ({n} >= '7'); ({n} IN ({n}, {n})); ({n} BETWEEN {n} AND {n}); " +
			"({s} LIKE '%n_'); ({c} AND {n}); ({c} OR {c}); (NOT {n}); ({any} IS NULL); ({n} > ANY (SELECT w.i FROM v w)); ({s} IN (SELECT w.s FROM v w))"},
	"any": {"{i}; {n}; {s}; {t}", "{i}; {n}; {s}; {t}; {c}"},
}

func generate(r *rand.Rand, sort string, depth int) string {
	forms := strings.Split(grammar[sort][min(max(depth, 0), r.IntN(5), 1)], "; ")
	rest := forms[r.IntN(len(forms))]
	var text strings.Builder
	for {
		before, after, found := strings.Cut(rest, "{")
		if text.WriteString(before); !found {
			return text.String()
		}
		sort, rest, _ = strings.Cut(after, "}")
		text.WriteString(generate(r, sort, depth-1))
	}
}

// TestRandomExpressions compares each translation with the answer of a MySQL server.
func TestRandomExpressions(t *testing.T) {
	reference := connect(t, testdb.New(t, testdb.MySQL))
	var setup []string
	for _, step := range readScript(t, "testdata/expressions.test") {
		if !step.isComment() && !isQuery(step.sql) {
			setup = append(setup, step.sql)
		}
	}
	prepare := func(s *session) {
		for _, text := range setup {
			if _, err := s.run(text); err != nil {
				t.Fatal(err)
			}
		}
	}
	prepare(reference)
	for _, backend := range []string{testdb.SQLite, testdb.Postgres} {
		t.Run(backend, func(t *testing.T) {
			s := connect(t, testdb.New(t, backend))
			prepare(s)
			r := rand.New(rand.NewPCG(*seed, 0))
			for i := range *samples {
				text := "SELECT " + generate(r, "any", 4) + " FROM v ORDER BY id"
				if i%3 == 0 {
					text = "SELECT id FROM v WHERE " + generate(r, "c", 3) + " ORDER BY id"
				}
				want, err := reference.answer(text)
				if err != nil { // which errors are met depends on the order of evaluation
					continue
				}
				s.lifted = i%2 == 0
				if got, err := s.answer(text); got != want {
					t.Errorf("%s\n got %q %v\nwant %q", text, got, err, want)
				}
			}
		})
	}
}
