package property

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// shopScript puts the shop's data back, and then runs the lines of p. It shows the
// state of the shop after each that is no definition.
func shopScript(p phrase) []string {
	var script []string
	for _, firing := range shopFirings {
		script = append(script, "DROP TRIGGER IF EXISTS "+triggerName(firing))
	}
	script = append(script, "TRUNCATE entry", "TRUNCATE audit", `BEGIN NOT ATOMIC
		DELETE FROM item; DELETE FROM total; DELETE FROM loose;
		INSERT INTO item SELECT id, grp, n, name FROM source WHERE id <= 12 AND id <> 10;
		INSERT INTO part SELECT id, id FROM source WHERE id <= 8;
		INSERT INTO total (grp, n) VALUES (0, 0), (1, 10), (2, 20000);
		SET @count = 0, @trace = ''; DO LAST_INSERT_ID(0); END`)
	for line := range strings.Lines(p.String()) {
		switch script = append(script, strings.TrimSpace(line)); strings.Fields(line)[0] {
		case "CREATE", "START", "COMMIT", "SET":
		case "SELECT", "WITH":
			script = append(script, "SELECT @count")
		case "CALL":
			script = append(append(script, ownAnswer+"SELECT ROW_COUNT(), LAST_INSERT_ID(), @@warning_count"), shopState...)
		default:
			script = append(append(script, "SELECT ROW_COUNT()", ownAnswer+"SELECT LAST_INSERT_ID()"), shopState...)
		}
	}
	return append(append(script, "ROLLBACK", "SET autocommit = 1"), shopState...)
}

// shopState shows all that a case can change. The gaps between generated keys are each backend's own.
var shopState = []string{
	"SELECT @count, @trace",
	"SELECT * FROM item ORDER BY id", "SELECT * FROM part ORDER BY id", "SELECT * FROM total ORDER BY grp", "SELECT * FROM loose ORDER BY a, d, s, HEX(s)",
	"SELECT grp, n, name FROM entry ORDER BY id", "SELECT what, a, b FROM audit ORDER BY seq",
	ownAnswer + "SELECT id, NULL FROM entry UNION ALL SELECT -seq, ref FROM audit ORDER BY 1",
}

// lines returns a phrase of so many lines, each of which can be left out.
func lines(count int, line func() phrase) phrase {
	parts := make([]phrase, count)
	for i := range parts {
		parts[i] = fill(declaration, "{}\n", line())
	}
	return fill("", strings.Repeat("{}", count), parts...)
}

// furnish returns the function g, and a share of the possible triggers.
func furnish(r *rand.Rand, percent int) phrase {
	parts := []phrase{actions.generate(r, "g", 1)}
	for _, firing := range shopFirings {
		if r.IntN(100) < percent {
			parts = append(parts, generateTrigger(r, firing))
		}
	}
	return fill("", strings.Repeat("{}", len(parts)), parts...)
}

// transaction returns a line that starts a transaction, or nothing.
func transaction(r *rand.Rand) phrase {
	return fill(declaration, pick(r, []string{"", "", "START TRANSACTION\n", "SET autocommit = 0\n"}))
}

// checkShop runs so many generated cases, with so many actions each. Nothing is excused.
func checkShop(t *testing.T, cases, actions int, generate func(*rand.Rand) phrase) {
	t.Parallel()
	j := newJudge(t, subjects(t, shopTables...))
	for n := range cases * *scale {
		j.checkScript(n, generate(random(n)), shopScript)
	}
	j.finish(70 * float64(actions))
}

func TestTriggers(t *testing.T) {
	const writes = 4
	checkShop(t, 8, writes, func(r *rand.Rand) phrase {
		return fill("", "{}{}{}", furnish(r, 45), transaction(r), lines(writes, func() phrase { return actions.generate(r, "write", 1) }))
	})
}

func TestLoops(t *testing.T) {
	const calls = 3
	checkShop(t, 8, calls, func(r *rand.Rand) phrase {
		return fill("", "{}{}", furnish(r, pick(r, []int{0, 0, 25})), lines(calls, func() phrase {
			return loops.with(grammar{"caller": {leaves: []string{transaction(r).String()}}}).generate(r, "procedure", 6)
		}))
	})
}

func TestFunctionsOverTables(t *testing.T) {
	const queries = 8
	checkShop(t, 10, queries, func(r *rand.Rand) phrase {
		return fill("", "{}{}{}{}", furnish(r, 0), generateFunction(r), transaction(r), lines(queries, func() phrase { return actions.generate(r, "query", 1) }))
	})
}
