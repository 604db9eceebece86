package faulttest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sproc/sproc/dialect"
	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

const (
	tooManyRounds = 1931
	endless       = "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) "
)

// counting is a WITH whose query r has the numbers from 1 to n.
func counting(n int) string {
	return fmt.Sprintf("WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < %d) ", n)
}

// cutShort checks that a query gives MariaDB's rows with its one warning or, on
// PostgreSQL, that warning as an error.
func cutShort(t *testing.T, scratch DB, c Client, want, query string) {
	t.Helper()
	if scratch.Backend == Postgres {
		refused(t, c, tooManyRounds, query)
		return
	}
	Want(t, c, want, query)
	if got := text(t, c, "SHOW WARNINGS"); !strings.HasPrefix(got, "Warning|1931|") || strings.Contains(got, ";") {
		t.Errorf("%s: the warnings are %q", query, got)
	}
}

// On MySQL the limit is the server's own, so that run checks what is expected of
// the others.
func TestRecursiveWithStopsAtItsLimit(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		testserver.Need(t, scratch, dialect.With)
		bank(t, scratch)
		db := single(t, scratch, asMySQL)
		for query, want := range map[string]string{
			endless + "SELECT COUNT(*) FROM r":                                                                      "1001",
			endless + "SELECT MAX(n) FROM r WHERE n > 990":                                                          "1001",
			"SELECT id FROM account WHERE id + 1000 IN (" + endless + "SELECT * FROM r)":                            "1",
			"WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + 1 FROM r) SELECT COUNT(*) FROM r":                    "1001",
			"WITH RECURSIVE r(n) AS (SELECT id FROM account UNION ALL SELECT * FROM r) SELECT COUNT(*) FROM r":      "2002",
			"WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + id FROM account JOIN r x) SELECT COUNT(*) FROM r":    "2001",
			"WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r WHERE n = 0 OR n = 1) SELECT SUM(n) FROM r": "1001",
		} {
			cutShort(t, scratch, db, want, query)
		}
		if scratch.Backend != Postgres { // which may find that no row follows before it looks at the round
			cutShort(t, scratch, db, "1001", counting(1001)+"SELECT COUNT(*) FROM r")
		}
		refused(t, db, tooManyRounds,
			"INSERT INTO journal "+endless+"SELECT n FROM r",
			"INSERT INTO journal "+counting(1002)+"SELECT n FROM r",
			"UPDATE account SET balance = ("+endless+"SELECT MAX(n) FROM r)")
		Want(t, db, "0|200", "SELECT (SELECT COUNT(*) FROM journal), (SELECT SUM(balance) FROM account)")
		if scratch.Backend != MySQL { // where a warning inside a query is never an error
			refused(t, db, tooManyRounds, "BEGIN NOT ATOMIC DECLARE v INT; SET v = ("+endless+"SELECT MAX(n) FROM r); END")
		}
	})
}

func TestRecursiveWithBelowItsLimit(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		testserver.Need(t, scratch, dialect.With)
		bank(t, scratch)
		db := single(t, scratch, asMySQL)
		for query, want := range map[string]string{
			counting(1000) + "SELECT COUNT(*) FROM r": "1000",
			counting(2) + "SELECT * FROM r":           "1; 2",
			"WITH RECURSIVE r(n) AS (SELECT 0 UNION SELECT (n + 1) % 1000 FROM r) SELECT COUNT(*) FROM r":                    "1000",
			"WITH RECURSIVE r(n) AS (SELECT 0 UNION SELECT (n + id) % 1500 FROM r, account) SELECT COUNT(*) FROM r":          "1500",
			"WITH RECURSIVE r(n, s) AS (SELECT 1, NULL UNION SELECT n, s FROM r) SELECT * FROM r":                            "1|NULL",
			counting(900) + ", q(m) AS (SELECT MAX(n) FROM r UNION SELECT m + 1 FROM q WHERE m < 1800) SELECT MAX(m) FROM q": "1800",
		} {
			Want(t, db, want, query)
			Want(t, db, "", "SHOW WARNINGS")
		}
	})
}

// SQLite has never run these forms.
func TestRecursiveWithInNestedQueries(t *testing.T) {
	db := single(t, New(t, Postgres), asMySQL)
	for _, step := range []string{
		"SELECT DISTINCT n + 1 FROM r WHERE n < %d",
		"SELECT n + 1 FROM r WHERE n < %d GROUP BY n",
		"SELECT n + 1 FROM (SELECT * FROM r) d WHERE n < %d",
	} {
		query := "WITH RECURSIVE r(n) AS (SELECT 1 UNION " + step + ") SELECT COUNT(*) FROM r"
		Want(t, db, "1000", fmt.Sprintf(query, 1000))
		refused(t, db, tooManyRounds, fmt.Sprintf(query, 2000))
	}
}

func TestRecursiveWithLimitCanBeSet(t *testing.T) {
	const aborted = 3636
	Each(t, func(t *testing.T, scratch DB) {
		testserver.Need(t, scratch, dialect.With)
		define(t, scratch, "CREATE PROCEDURE deep() "+counting(3000)+"SELECT COUNT(*) FROM r")
		db := single(t, scratch, asMySQL)
		Exec(t, db, "SET max_recursive_iterations = 3000")
		Want(t, db, "3000", "CALL deep()")
		Exec(t, db, "SET max_recursive_iterations = -1")
		Want(t, db, "0", "SELECT @@max_recursive_iterations")
		cutShort(t, scratch, db, "1", "CALL deep()")
		Exec(t, db, "SET max_recursive_iterations = 100000000000")
		Want(t, db, "4294967295", "SELECT @@max_recursive_iterations")
		Want(t, db, "3000", "CALL deep()")
		WantError(t, db, 1232, "SET max_recursive_iterations = 'many'")
		Exec(t, db, "SET max_recursive_iterations = DEFAULT")
		cutShort(t, scratch, db, "1001", "CALL deep()")
		if scratch.Backend == MySQL {
			return
		}

		db = single(t, scratch)
		Exec(t, db, "SET cte_max_recursion_depth = 2998")
		refused(t, db, aborted, "CALL deep()")
		Exec(t, db, "SET SESSION cte_max_recursion_depth = 3000")
		Want(t, db, "3000", "CALL deep()")

		db = single(t, scratch, asMySQL, "sproc_max_recursive_iterations=3000")
		Exec(t, db, "SET max_recursive_iterations = 1", "SET max_recursive_iterations = DEFAULT")
		Want(t, db, "3000|3000", "SELECT @@max_recursive_iterations, @@cte_max_recursion_depth")
		Want(t, db, "3000", "CALL deep()")
	})
}

func TestRecursiveWithInView(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		testserver.Need(t, scratch, dialect.With)
		db := single(t, scratch, asMySQL)
		Exec(t, db, "CREATE VIEW numbers AS "+counting(1500)+"SELECT n FROM r", "CREATE VIEW odd AS SELECT n FROM numbers WHERE n % 2")
		cutShort(t, scratch, db, "1001", "SELECT COUNT(*) FROM numbers")
		cutShort(t, scratch, db, "501", "SELECT COUNT(*) FROM odd")
		Exec(t, db, "SET max_recursive_iterations = 2000")
		Want(t, db, "750", "SELECT COUNT(*) FROM odd")
	})
}

func TestRecursiveWithOfOtherClients(t *testing.T) {
	for _, backend := range []string{SQLite, Postgres} {
		t.Run(backend, func(t *testing.T) {
			scratch := New(t, backend)
			define(t, scratch, "CREATE VIEW numbers AS "+counting(3000)+"SELECT n FROM r")
			Want(t, scratch.Bare(t), "3000", "SELECT COUNT(*) FROM numbers")
			Want(t, scratch.Open(t), "3000", counting(3000)+"SELECT COUNT(*) FROM r")
		})
	}
}
