package interleave

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// schema has enough rows beyond those that the programs use for InnoDB to choose
// its indexes, and for a range to end before a row that nobody changes.
var schema = []string{
	"CREATE TABLE account (id INT PRIMARY KEY, n INT NOT NULL, flag INT NOT NULL)",
	"CREATE TABLE item (id INT PRIMARY KEY, account INT NOT NULL, price INT NOT NULL, KEY (account))",
	"CREATE TABLE invoice (number INT NOT NULL, KEY (number))",
	"CREATE TABLE result (n INT)",
	"CREATE TABLE seen (who INT, n INT)",
	"CREATE TABLE copied (who INT, n INT, marked INT)",
	"CREATE VIEW accounts AS SELECT id, n FROM account",
	"CREATE VIEW priced AS SELECT a.id, a.n, i.price FROM account a LEFT JOIN item i ON i.id = a.id",
	"CREATE VIEW totals AS SELECT account, SUM(price) AS total FROM item GROUP BY account",
	"CREATE PROCEDURE note(who INT, n INT) INSERT INTO seen VALUES (who, n)",
	"CREATE TRIGGER mark BEFORE INSERT ON copied FOR EACH ROW SET NEW.marked = 1",
}

// stored lists the tables that the programs change, and how many columns each has.
var stored = []struct {
	name  string
	width int
}{{"account", 3}, {"item", 3}, {"invoice", 1}, {"result", 1}, {"seen", 2}, {"copied", 3}}

// used is how many accounts and items the programs use, and filled how many there are.
const used, filled = 2, 60

func rows(format func(i int) string) string {
	list := make([]string, filled)
	for i := range list {
		list[i] = "(" + format(i+1) + ")"
	}
	return strings.Join(list, ", ")
}

var fill = []string{
	"INSERT INTO account VALUES " + rows(func(i int) string { return fmt.Sprintf("%d, %d, 0", i, 10*i) }),
	"INSERT INTO item VALUES " + rows(func(i int) string { return fmt.Sprintf("%d, %d, %d", i, i, i) }),
	"INSERT INTO invoice VALUES " + rows(func(i int) string { return fmt.Sprint(i) }),
}

// reset puts back what a schedule may have changed.
var reset = []string{
	fmt.Sprintf("UPDATE account SET n = 10 * id, flag = 0 WHERE id <= %d", used),
	fmt.Sprintf("UPDATE item SET price = id, account = id WHERE id <= %d", used),
	fmt.Sprintf("DELETE FROM item WHERE id > %d", filled),
	fmt.Sprintf("DELETE FROM invoice WHERE number > %d", filled),
	"DELETE FROM result", "DELETE FROM seen", "DELETE FROM copied",
}

// In the templates, # is the key of a row, $ is a query and who is the connection.

// A source is a query of one value.
type source struct {
	sql string
	// shallow is set if a locking clause at its end reaches all that it reads.
	shallow bool
}

// sources lacks WITH, on which a cursor of MariaDB 10.11 can crash the server.
var sources = []source{
	{"SELECT n FROM account WHERE id = #", true},
	{"SELECT COUNT(*) FROM account WHERE id = # AND flag = 1", true},
	{"SELECT SUM(price) FROM item WHERE account = #", true},
	{"SELECT SUM(n) FROM account WHERE id BETWEEN 1 AND 3", true},
	{"SELECT DISTINCT n FROM account WHERE id = #", true},
	{"SELECT n FROM account WHERE id < 3 ORDER BY id LIMIT 1", true},
	{"SELECT n FROM accounts WHERE id = #", true},
	{"SELECT n + price FROM priced WHERE id = #", true},
	{"SELECT a.n + i.price FROM item i JOIN account a ON a.id = i.account WHERE i.id = #", true},
	{"SELECT a.n + i.price FROM account a LEFT JOIN item i USING (id) WHERE id = #", true},
	{"SELECT total FROM totals WHERE account = #", false},
	{"SELECT (SELECT n FROM account a WHERE a.id = i.account) FROM item i WHERE i.id = #", false},
	{"SELECT COUNT(*) FROM item i WHERE i.id = # AND price > 0 AND EXISTS (SELECT 1 FROM account a WHERE a.id = i.account AND flag = 1)", false},
	{"SELECT n FROM (SELECT id, n FROM account) d WHERE id = #", false},
	{"SELECT SUM(v) FROM (SELECT n AS v FROM account WHERE id = # UNION ALL SELECT price FROM item WHERE id = #) u", false},
}

// A read is a statement that uses a source. It may leave a value in x.
type read struct {
	sql string
	// plain is set if the statement is a query without a locking clause, and clause
	// if it is one with such a clause.
	plain, clause bool
}

// reads lacks DO, in which MariaDB turns even a deadlock into a warning.
var reads = []read{
	{sql: "SET x = ($)"},
	{sql: "SET @x = ($); SET x = @x"},
	{sql: "IF ($) % 2 = 0 THEN SET x = 2; ELSE SET x = 1; END IF"},
	{sql: "CASE ($) % 2 WHEN 0 THEN SET x = 2; ELSE SET x = 1; END CASE"},
	{sql: "WHILE x IS NULL AND ($) >= 0 DO SET x = 0; END WHILE"},
	{sql: "BEGIN DECLARE y INT DEFAULT ($); SET x = y; END"},
	{sql: "CALL note(who, ($))"},
	{sql: "INSERT INTO seen VALUES (who, ($))"},
	{sql: "INSERT INTO seen SELECT who, ($)"},
	{sql: "INSERT INTO copied (who, n) VALUES (who, ($))"},
	{sql: "INSERT INTO copied (who, n) SELECT who, ($)"},
	{sql: "SELECT ($) INTO x", plain: true},
	{sql: "BEGIN DECLARE c CURSOR FOR $; OPEN c; FETCH c INTO x; END", plain: true},
	{sql: "BEGIN DECLARE c CURSOR FOR $ FOR UPDATE; OPEN c; FETCH c INTO x; END", clause: true},
	{sql: "BEGIN DECLARE c CURSOR FOR $ FOR UPDATE SKIP LOCKED; OPEN c; FETCH c INTO x; END", clause: true},
	{sql: "BEGIN DECLARE c CURSOR FOR $ LOCK IN SHARE MODE; OPEN c; FETCH c INTO x; END", clause: true},
}

// A write is a statement that changes what the sources read.
type write struct {
	sql string
	// reads is set if it has a subquery, and adds if it adds a row to a range.
	reads, adds bool
}

var writes = []write{
	{sql: "UPDATE account SET n = n + 1 WHERE id = #"},
	{sql: "UPDATE account SET n = IFNULL(x, 0) + 1 WHERE id = #"},
	{sql: "UPDATE account SET flag = 1 - flag WHERE id = #"},
	{sql: "UPDATE account SET n = n + 5 WHERE id = # AND flag = 1"},
	{sql: "UPDATE account SET n = n + who WHERE id = #"},
	{sql: "UPDATE accounts SET n = 10 WHERE id = #"},
	{sql: "UPDATE item SET price = price + 1 WHERE id = #"},
	{sql: "INSERT INTO account VALUES (#, 0, 0) ON DUPLICATE KEY UPDATE n = n + 3"},
	{sql: "UPDATE account SET n = (SELECT price FROM item WHERE id = 1) WHERE id = #", reads: true},
	{sql: "UPDATE account a JOIN item i ON i.id = a.id SET a.n = a.n + i.price WHERE a.id = #", reads: true},
	{sql: "INSERT INTO item VALUES (100 + 100 * who + IFNULL(x, 0) % 100, #, 7)", adds: true},
	{sql: "SELECT MAX(number) INTO x FROM invoice FOR UPDATE; INSERT INTO invoice VALUES (x + 1)"},
	{sql: "SELECT number INTO x FROM invoice ORDER BY number DESC LIMIT 1 FOR UPDATE; INSERT INTO invoice VALUES (x + 1)"},
}

// A place is where a body runs.
type place int

const (
	inProcedure place = iota
	inInsertTrigger
	inUpdateTrigger
	inFunctionOfQuery
	inFunctionOfSet
	inFunctionOfInsert
	places
)

// A program is a body, and the way in which a step runs it.
type program struct {
	number int
	place  place
	body   string
	// snapshot is set if it may read without a lock, and adds as for a write.
	snapshot, adds bool
}

func pick[T any](r *rand.Rand, list []T) T { return list[r.IntN(len(list))] }

func newProgram(r *rand.Rand, number int) program {
	p := program{number: number, place: max(place(r.IntN(int(places)+2))-2, inProcedure)}
	keyed := func(sql string) string { return strings.ReplaceAll(sql, "#", fmt.Sprint(1+r.IntN(used))) }
	shape := r.IntN(5) // two read, two write, and one does both
	if shape <= 2 {
		read, source := pick(r, reads), pick(r, sources)
		p.body = strings.Replace(read.sql, "$", keyed(source.sql), 1) + "; INSERT INTO seen VALUES (who, x); "
		if strings.Contains(source.sql, "priced") { // on PostgreSQL the clause is refused for a view with an outer join
			p.body = strings.Replace(p.body, " SKIP LOCKED", "", 1)
		}
		p.snapshot = read.plain || read.clause && !source.shallow || !read.clause && p.place == inFunctionOfQuery
	}
	if shape >= 2 {
		write := pick(r, writes)
		if p.place != inProcedure { // there MariaDB ignores the clause on a table that the program writes
			p.body = strings.Replace(p.body, " SKIP LOCKED", "", 1)
		}
		p.body += keyed(write.sql) + "; "
		p.snapshot, p.adds = p.snapshot || write.reads && p.place == inFunctionOfQuery, write.adds
	}
	return p
}

// call returns the statement with which a connection runs the program.
func (p program) call(who int) string {
	return fmt.Sprintf([...]string{
		inProcedure:        "CALL p%d(%d)",
		inInsertTrigger:    "INSERT INTO t%d VALUES (%d)",
		inUpdateTrigger:    "UPDATE t%d SET who = who WHERE who = %d",
		inFunctionOfQuery:  "SELECT f%d(%d)",
		inFunctionOfSet:    "SET @r = f%d(%d)",
		inFunctionOfInsert: "INSERT INTO result VALUES (f%d(%d))",
	}[p.place], p.number, who)
}

// definition returns the DDL of the program, in which a trigger has a table of its own.
func (p program) definition() []string {
	const trigger = "CREATE TRIGGER g# %s ON t# FOR EACH ROW BEGIN DECLARE x INT; DECLARE who INT DEFAULT NEW.who; %sEND"
	ddl := []string{"CREATE FUNCTION f#(who INT) RETURNS INT BEGIN DECLARE x INT; " + p.body + "RETURN x; END"}
	switch p.place {
	case inProcedure:
		ddl = []string{"CREATE PROCEDURE p#(who INT) BEGIN DECLARE x INT; " + p.body + "END"}
	case inInsertTrigger:
		ddl = []string{"CREATE TABLE t# (who INT)", fmt.Sprintf(trigger, "BEFORE INSERT", p.body)}
	case inUpdateTrigger:
		ddl = []string{"CREATE TABLE t# (who INT PRIMARY KEY)", "INSERT INTO t# VALUES (0), (1)", fmt.Sprintf(trigger, "AFTER UPDATE", p.body)}
	default:
	}
	for i := range ddl {
		ddl[i] = strings.ReplaceAll(ddl[i], "#", fmt.Sprint(p.number))
	}
	return ddl
}
