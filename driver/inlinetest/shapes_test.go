package inlinetest

import (
	"testing"

	"github.com/sproc/sproc/dialect"
	. "github.com/sproc/sproc/internal/testdb"
	"github.com/sproc/sproc/internal/testserver"
)

func shop(t *testing.T, db DB) {
	Exec(t, db.Open(t, mysqlSQL),
		"CREATE TABLE person (id INT PRIMARY KEY, name VARCHAR(20), mail VARCHAR(30), born DATE, boss INT, UNIQUE KEY (mail))",
		`INSERT INTO person VALUES (1, 'Ann', 'ann@A.org', '1980-02-29', NULL), (2, 'ANN', 'b@a.ORG', '2001-12-31', 1),
			(3, 'ann ', 'c@b.org', NULL, 1), (4, NULL, NULL, '1999-01-01', 9)`,
		"CREATE TABLE sale (id INT PRIMARY KEY, person INT, state ENUM('open', 'paid'), amount DECIMAL(8,2), at DATETIME, KEY (person), KEY (at))",
		`INSERT INTO sale VALUES (1, 1, 'paid', 10.5, '2024-01-01 10:00'), (2, 1, 'paid', 250, '2024-02-01'), (3, 1, 'open', 60.01, '2024-03-01'),
			(4, 2, 'paid', 0, '2024-03-02'), (5, 9, NULL, NULL, NULL)`,
		`CREATE FUNCTION spent(who INT) RETURNS DECIMAL(10,2) BEGIN
		   DECLARE s DECIMAL(10,2);
		   SELECT IFNULL(SUM(amount), 0) INTO s FROM sale WHERE person = who AND state = 'paid';
		   RETURN s;
		 END`,
		`CREATE FUNCTION band(a DECIMAL(10,2)) RETURNS VARCHAR(6) BEGIN
		   IF a > 200 THEN RETURN 'high'; ELSEIF a > 50 THEN RETURN 'middle'; END IF;
		   RETURN 'low';
		 END`,
		"CREATE FUNCTION domain_of(m VARCHAR(30)) RETURNS VARCHAR(30) RETURN LOWER(SUBSTRING_INDEX(m, '@', -1))",
		`CREATE FUNCTION name_of(who INT) RETURNS VARCHAR(20) BEGIN
		   DECLARE n VARCHAR(20) DEFAULT 'nobody';
		   SELECT name INTO n FROM person WHERE id = who;
		   RETURN n;
		 END`,
		`CREATE FUNCTION card(who INT) RETURNS TEXT BEGIN
		   DECLARE missing BOOL DEFAULT FALSE;
		   DECLARE n, m VARCHAR(30);
		   DECLARE CONTINUE HANDLER FOR NOT FOUND SET missing = TRUE;
		   SELECT name, mail INTO n, m FROM person WHERE id = who;
		   IF missing THEN RETURN 'none'; END IF;
		   RETURN CONCAT(n, ' <', domain_of(m), '>');
		 END`,
		`CREATE FUNCTION owner(m VARCHAR(30)) RETURNS INT BEGIN
		   DECLARE who INT;
		   DECLARE EXIT HANDLER FOR NOT FOUND RETURN -1;
		   SELECT id INTO who FROM person WHERE mail = m;
		   RETURN who;
		 END`,
		`CREATE FUNCTION boss_name(who INT) RETURNS VARCHAR(20) BEGIN
		   DECLARE b INT;
		   SELECT boss INTO b FROM person WHERE id = who;
		   RETURN (SELECT name FROM person WHERE id = b);
		 END`,
		`CREATE FUNCTION share(who INT) RETURNS DECIMAL(5,1) BEGIN
		   DECLARE own, paid INT;
		   SELECT COUNT(*) INTO own FROM sale WHERE person = who;
		   SELECT COUNT(*) INTO paid FROM sale s JOIN person p ON p.id = s.person WHERE p.id = who AND state = 'paid';
		   RETURN IF(own = 0, NULL, ROUND(100 * paid / own, 1));
		 END`,
		"CREATE FUNCTION latest(who INT) RETURNS DATETIME RETURN (SELECT at FROM sale WHERE person = who ORDER BY at DESC LIMIT 1)",
		"CREATE FUNCTION buys(who INT) RETURNS BOOL RETURN EXISTS (SELECT * FROM sale WHERE person = who)",
		"CREATE FUNCTION greet(n VARCHAR(20)) RETURNS VARCHAR(50) RETURN (SELECT CONCAT(n, '/', name) FROM person WHERE id = 1)",
		"CREATE FUNCTION age(born DATE) RETURNS INT RETURN TIMESTAMPDIFF(YEAR, born, CURDATE())",
		"CREATE FUNCTION due(d DATE, days INT) RETURNS DATE RETURN LAST_DAY(d + INTERVAL days DAY)",
		`CREATE FUNCTION taxed(a DECIMAL(8,2), rate DECIMAL(4,1)) RETURNS DECIMAL(9,2) BEGIN
		   DECLARE tax DECIMAL(8,2) DEFAULT a * rate / 100;
		   IF a < 0 THEN SIGNAL SQLSTATE '45000'; END IF;
		   RETURN a + tax;
		 END`,
		`CREATE FUNCTION word(n INT) RETURNS CHAR(5) BEGIN
		   CASE n WHEN 1 THEN RETURN 'one '; WHEN 2 THEN RETURN 'two'; WHEN 3 THEN SET n = 0; END CASE;
		 END`,
		"CREATE FUNCTION amount_of(who INT) RETURNS DECIMAL(8,2) BEGIN DECLARE a DECIMAL(8,2); SELECT amount INTO a FROM sale WHERE person = who; RETURN 0; END",
		"CREATE FUNCTION third(a DECIMAL(8,2)) RETURNS DECIMAL(8,2) RETURN a * 0.333")
}

func TestEverydayFunctionsTakeOneQuery(t *testing.T) {
	eachServer(t, func(t *testing.T, db DB) {
		shop(t, db)
		p := newPair(t, db, mysqlSQL)
		Exec(t, p.on, "SET timestamp = 1709164800")
		Exec(t, p.off, "SET timestamp = 1709164800")
		for _, c := range []struct {
			tables int
			query  string
			args   []any
		}{
			{2, "SELECT id, spent(id), band(spent(id)), share(id), latest(id), buys(id) FROM person ORDER BY id", nil},
			{2, "SELECT name_of(person), card(person), boss_name(person) FROM sale ORDER BY id", nil},
			{1, "SELECT name_of(boss), owner(UPPER(mail)), owner(name), greet(name) FROM person ORDER BY id", nil},
			{2, "SELECT spent(id) FROM person AS sale ORDER BY id", nil},
			{2, "SELECT spent(n) FROM (SELECT id + 1 AS n FROM person) q ORDER BY n", nil},
			{1, "SELECT COUNT(*), MIN(id) FROM sale GROUP BY band(amount) ORDER BY 2", nil},
			{1, "SELECT id FROM person WHERE domain_of(mail) = 'A.org' ORDER BY id", nil},
			{1, "SELECT id FROM person WHERE age(born) IN (44, 22) ORDER BY id", nil},
			{1, "SELECT id FROM person WHERE due(born, ?) = '2002-01-31'", []any{"1"}},
			{1, "SELECT id FROM person WHERE due(?, id) > '2024-01-31' ORDER BY id", []any{"2024-01-29"}},
			{1, "SELECT id FROM sale WHERE taxed(amount, 7.7) IN (11.31, 64.63) ORDER BY id", nil},
			{1, "SELECT id FROM person WHERE id < 3 ORDER BY word(id) DESC", nil},
		} {
			p.agree(t, c.query, c.args...)
			if db.Backend == Postgres {
				c.tables = 0
			}
			p.wantTrips(t, c.tables, c.query, c.args...)
		}
	})
}

func TestConditionsAreTheInterpreters(t *testing.T) {
	eachServer(t, func(t *testing.T, db DB) {
		shop(t, db)
		p := newPair(t, db, mysqlSQL)
		for _, begin := range []string{"DO 0", "START TRANSACTION"} {
			Exec(t, p.on, begin)
			for query, number := range map[string]uint16{
				"SELECT amount_of(id) FROM person":                          1172,
				"SELECT SUM(taxed(amount - 1, 5)) FROM sale":                1644,
				"SELECT id FROM person WHERE id = 3 AND word(id) = 'x'":     1321,
				"SELECT id FROM person WHERE id = 4 AND word(id) = 'x'":     1339,
				"SELECT spent(id * 3000000000) FROM person":                 1264,
				"SELECT owner(CONCAT(name, LPAD('', 30, 'x'))) FROM person": 1406,
				"SELECT MAX(due(born, 3000000)) FROM person":                1441,
			} {
				WantError(t, p.on, number, query)
				p.agree(t, query)
			}
			p.agree(t, "SELECT id FROM sale WHERE third(amount) > 10 ORDER BY id")
			Exec(t, p.on, "COMMIT")
		}
	})
}

func TestChangesOfTablesAndFunctionsAreNoticed(t *testing.T) {
	eachServer(t, func(t *testing.T, db DB) {
		shop(t, db)
		other := db.Open(t, mysqlSQL)
		both := []pair{newPair(t, db, mysqlSQL), newPair(t, db)}
		want := func(names string) {
			t.Helper()
			for _, p := range both {
				Want(t, p.on, names, "SELECT card(person) FROM sale WHERE id = 1")
			}
		}
		want("Ann <a.org>")
		Exec(t, other, "CREATE OR REPLACE FUNCTION domain_of(m VARCHAR(30)) RETURNS VARCHAR(30) RETURN UPPER(m)")
		want("Ann <ANN@A.ORG>")
		Exec(t, other, "ALTER TABLE person MODIFY name VARCHAR(40)", "UPDATE person SET name = REPEAT('x', 40)")
		for _, p := range both {
			WantError(t, p.on, 1406, "SELECT card(person) FROM sale WHERE id = 1")
		}
	})
}

func TestNativeQueries(t *testing.T) {
	eachServer(t, func(t *testing.T, db DB) {
		shop(t, db)
		p := newPair(t, db)
		for _, query := range []string{
			"SELECT id, spent(id), card(p.boss) AS boss, latest(id), greet(name) FROM person p ORDER BY id",
			"SELECT COUNT(*) FROM sale JOIN person p ON p.id = person WHERE domain_of(mail) = 'a.org' AND taxed(amount, 10) > 20",
			"SELECT MIN(id) FROM sale GROUP BY band(amount) ORDER BY 1",
		} {
			if got, want := outcome(t, p.on, false, query), outcome(t, p.off, false, query); got != want {
				t.Errorf("%s\n got %s\nwant %s", query, got, want)
			}
			p.wantTrips(t, 3, query)
		}
		tx, err := p.on.BeginTx(t.Context(), nil)
		Must(t, err)
		Want(t, tx, "2; 3", db.Bind("SELECT id FROM sale WHERE third(amount) > ? ORDER BY id"), 10)
		Must(t, tx.Commit())
	})
}

func TestWhatIsNotInlined(t *testing.T) {
	eachServer(t, func(t *testing.T, db DB) {
		testserver.Need(t, db, dialect.With)
		shop(t, db)
		p := newPair(t, db, mysqlSQL)
		Exec(t, p.on,
			"CREATE FUNCTION like_mail(m VARCHAR(30)) RETURNS INT RETURN (SELECT COUNT(*) FROM person WHERE mail LIKE CONCAT(m, '%'))",
			"CREATE FUNCTION locked(who INT) RETURNS INT RETURN (SELECT boss FROM person WHERE id = who FOR UPDATE)",
			"CREATE PROCEDURE locking() IF (SELECT MAX(boss_name(person)) FROM sale) IS NULL THEN DO 0; END IF")
		for _, query := range []string{
			"SELECT like_mail(name) FROM person", "SELECT locked(id) FROM person", "CALL locking()",
			"SELECT spent(id) FROM person FOR UPDATE", "SELECT spent(id), RAND() FROM person", "SELECT spent(MAX(id)) FROM person",
			"WITH sale AS (SELECT 1 AS n) SELECT spent(n) FROM sale",
		} {
			if p.sends("sproc_inlined", func() { Exec(t, p.on, query) }) {
				t.Errorf("%s was inlined", query)
			}
		}
		if !p.sends("sproc_inlined", func() { Exec(t, p.on, "SELECT spent(id) FROM person") }) {
			t.Error("the plain query was not inlined")
		}
	})
}
