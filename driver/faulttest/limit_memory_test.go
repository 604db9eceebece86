package faulttest

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	. "github.com/sproc/sproc/internal/testdb"
)

const (
	outOfMemory = 1037
	oneMiB      = "sproc_max_memory=1MiB"
)

// allocatedBy returns the bytes that the process allocates while f runs.
func allocatedBy(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// Each body holds more with every call, and would end by itself after 300.
func TestMemoryOfFrames(t *testing.T) {
	const big = "REPEAT('x', 10000)"
	var numbers []string
	for i := range 200 {
		numbers = append(numbers, fmt.Sprint("n", i))
	}
	scratch := New(t, SQLite)
	db, roomy := single(t, scratch, asMySQL, oneMiB), single(t, scratch, asMySQL, "sproc_max_memory=16MiB")
	Exec(t, db, "CREATE FUNCTION f(n INT) RETURNS INT RETURN IF(n = 0, 0, LENGTH(CONCAT("+big+", n, f(n - 1))))")
	for name, body := range map[string]string{
		"local":     "DECLARE v TEXT DEFAULT CONCAT(n, " + big + "); CALL p(n - 1, s)",
		"parameter": "CALL p(n - 1, CONCAT(n, " + big + "))",
		"field":     "DECLARE r ROW(v TEXT); SET r.v = CONCAT(n, " + big + "); CALL p(n - 1, s)",
		"into":      "DECLARE v TEXT; SELECT CONCAT(n, " + big + ") INTO v; CALL p(n - 1, s)",
		"numbers":   "DECLARE " + strings.Join(numbers, ", ") + " INT; CALL p(n - 1, s)",
		"cursor":    "DECLARE c CURSOR FOR SELECT " + big + "; OPEN c; CALL p(n - 1, s)",
		"dynamic":   "EXECUTE IMMEDIATE CONCAT('CALL p(', n - 1, ', NULL) -- ', " + big + ")",
		"operands":  "DO f(n)",
		"handled":   "DECLARE CONTINUE HANDLER FOR SQLEXCEPTION, 1037 SET @handled = 1; CALL p(n - 1, CONCAT(n, " + big + "))",
	} {
		t.Run(name, func(t *testing.T) {
			Exec(t, db, "CREATE OR REPLACE PROCEDURE p(n INT, s TEXT) IF n > 0 THEN BEGIN "+body+"; END; END IF")
			refused(t, db, outOfMemory, "CALL p(300, '')")
			Want(t, db, "NULL", "SELECT @handled")
			Exec(t, db, "CALL p(30, '')")
			Exec(t, roomy, "CALL p(300, '')")
		})
	}
}

func TestMemoryOfConnection(t *testing.T) {
	for name, step := range map[string]string{
		"set":        "CONCAT('SET @v', i, ' = REPEAT(', i, ', 10000)')",
		"assignment": "CONCAT('DO @v', i, ' := REPEAT(', i, ', 10000)')",
		"query":      "CONCAT('SELECT LENGTH(@v', i, ' := REPEAT(id, 10000)) FROM account')",
		"prepared":   "CONCAT('BEGIN NOT ATOMIC DO 1; PREPARE s', i, ' FROM CONCAT(''DO 1'', REPEAT('',1'', 200)); END')",
	} {
		t.Run(name, func(t *testing.T) {
			scratch := New(t, SQLite)
			bank(t, scratch)
			db := single(t, scratch, asMySQL, oneMiB)
			refused(t, db, outOfMemory, "FOR i IN 1 .. 300 DO EXECUTE IMMEDIATE "+step+"; END FOR")
			// What was refused is not kept, and the connection can still be used.
			refused(t, db, outOfMemory, "SET @more = REPEAT('x', 500000)")
			Want(t, db, "NULL", "SELECT @more")
		})
	}
}

func TestMemoryOfOneStatement(t *testing.T) {
	db := single(t, New(t, SQLite), asMySQL, oneMiB)
	Exec(t, db, "SET @n = 600000")
	if bytes := allocatedBy(func() {
		WantError(t, db, outOfMemory, "SET "+strings.Repeat("@a = REPEAT('x', @n), ", 100)+"@a = 1")
	}); bytes > 10<<20 {
		t.Errorf("the refusal allocated %d bytes", bytes)
	}
}

func TestMemoryThatIsNotHeld(t *testing.T) {
	db := single(t, New(t, SQLite), asMySQL, oneMiB)
	Exec(t, db,
		"CREATE PROCEDURE shared(n INT, s LONGTEXT) IF n > 0 THEN CALL shared(n - 1, SUBSTRING(s, 2)); END IF",
		"CALL shared(100, REPEAT('x', 400000))",
		"BEGIN NOT ATOMIC DECLARE s LONGTEXT; FOR i IN 1 .. 100 DO SET s = REPEAT(i, 100000), @s = s; END FOR; END",
		// Large cursors move to files, even one that is being read.
		`CREATE PROCEDURE nested(n INT, INOUT total INT) IF n > 0 THEN
			FOR r IN (WITH RECURSIVE q(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM q WHERE i < 70) SELECT i, REPEAT('x', 10000) AS s FROM q) DO
				IF r.i = 30 THEN CALL nested(n - 1, total); END IF;
				SET total = total + r.i + LENGTH(r.s);
			END FOR;
		END IF`,
		"SET @total = 0, @s = NULL", "CALL nested(4, @total)")
	Want(t, db, fmt.Sprint(4*(70*71/2+70*10000)), "SELECT @total")
}

func TestPartOfTextDoesNotKeepTheWhole(t *testing.T) {
	db := single(t, New(t, SQLite), asMySQL)
	Exec(t, db, "SET @n = 20000000")
	for i, part := range []string{"LEFT(%s, 1)", "RIGHT(%s, 1)", "SUBSTRING(%s, 5, 1)", "SUBSTRING_INDEX(CONCAT('a,', %s), ',', 1)", "LPAD(%s, 1, '')"} {
		before := liveHeap()
		Exec(t, db, fmt.Sprintf("SET @v%d = "+part, i, "REPEAT(_binary'x', @n)"), "DO CONCAT(@n, @n, @n, @n)")
		if kept := liveHeap() - before; kept > 10<<20 {
			t.Errorf("%s keeps %d bytes", part, kept)
		}
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestDefaultMemoryHoldsOneLargestValue(t *testing.T) {
	db := single(t, New(t, SQLite), asMySQL)
	Exec(t, db, "CREATE FUNCTION size(s LONGBLOB) RETURNS INT RETURN LENGTH(s)", "SET @n = 64 << 20", "SET @a = REPEAT(_binary'x', @n)")
	Want(t, db, "67108864", "SELECT size(@a)")
	refused(t, db, outOfMemory, "SET @b = REPEAT('x', @n DIV 4)")
}

// The blocks that a refusal leaves are undone together, up to one with a handler.
func TestRefusalUndoesAtomicBlocks(t *testing.T) {
	Each(t, func(t *testing.T, scratch DB) {
		bank(t, scratch,
			"CREATE PROCEDURE deep(n INT) BEGIN ATOMIC INSERT INTO journal VALUES (n); CALL deep(n + 1); END",
			"CREATE PROCEDURE handled() BEGIN ATOMIC DECLARE CONTINUE HANDLER FOR 1456 DO 1; INSERT INTO journal VALUES (0); CALL deep(1); END")
		relay := scratch
		var trips func() int64
		if scratch.Backend != SQLite {
			r := scratch.Relay(t, 0)
			relay, trips = r.DB, r.Trips
		}
		db := single(t, relay, asMySQL)
		Exec(t, db, "SET max_sp_recursion_depth = 100", "CALL handled()")
		Want(t, db, "0", entries)
		var before int64
		if trips != nil {
			before = trips()
		}
		refused(t, db, tooDeep, "CALL deep(1)")
		if trips != nil && trips()-before > 250 {
			t.Errorf("100 blocks with one write each took %d round trips", trips()-before)
		}
		Want(t, db, "0", entries)
		Want(t, db, "0", "SELECT @@in_transaction")
	})
}
