package property

import (
	"fmt"
	"strings"
	"testing"
)

// routineScript defines routines and calls them twice, the second time in a transaction.
func routineScript(routines phrase) []string {
	script := strings.Split(routines.String(), "\n")
	for i, begin := range []string{"DO 0", "START TRANSACTION"} {
		script = append(script,
			fmt.Sprintf("BEGIN NOT ATOMIC DELETE FROM item; INSERT INTO item VALUES (1, 1), (2, 126); SET @trace = '', @a = %d, @b = 9; END", i+1),
			begin, "CALL p(@a, @b)", "SELECT @a, @b, @trace", "SELECT * FROM item ORDER BY id", "ROLLBACK", "SELECT * FROM item ORDER BY id")
	}
	return script
}

// TestRoutines has no excuses: every row and every error must be the reference's.
func TestRoutines(t *testing.T) {
	t.Parallel()
	j := newJudge(t, subjects(t, routineTables...))
	for n := range 20 * *scale {
		j.checkScript(n, generateRoutines(random(n)), routineScript)
	}
	j.finish(150)
}
