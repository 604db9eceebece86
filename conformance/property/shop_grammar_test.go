package property

import (
	"maps"
	"math/rand/v2"
	"strings"
)

// The shop is a schema on which triggers, loops and functions do the everyday things that
// are batched, fetched ahead or inlined. Its data and its narrow types make a few rows of
// a long statement fail. Nothing writes to source or team.
var shopTables = []string{
	"CREATE TABLE source (id INT PRIMARY KEY, grp INT, n INT, price DECIMAL(8,2), name VARCHAR(8), day DATE)",
	`INSERT INTO source VALUES (1, 1, 5, 1.25, 'ant', '2024-01-31'), (2, 2, 7, 10.50, 'Bee', '2024-02-29'), (3, 1, 0, 0.00, 'cat', '2023-12-31'),
		(4, 3, 12, 99.99, 'dog', '2024-03-01'), (5, 0, 3, -4.75, 'eel ', '2024-03-01'), (6, 2, 9, 2.35, 'fox', '2020-02-29'),
		(7, 1, 21, 150.00, 'gnu', '2024-06-15'), (8, 3, 13, 7.07, 'hen', '2024-06-16'), (9, 4, 2, 0.05, 'ibis', '2024-07-04'),
		(10, 2, 40, NULL, 'BEE', '2024-08-31'), (11, 0, 1, 33.33, '12', NULL), (12, 1, 76, 1.25, 'kiwi', '2024-10-10'),
		(13, 5, 4, 8.00, 'lynx', '2024-11-30'), (14, 2, NULL, 19.99, NULL, '2024-12-24'), (15, 3, 130, 5.55, 'antelope', '2025-01-01'),
		(16, NULL, 6, 9999.99, 'ému', '1999-12-31'), (17, 4, -8, 0.50, '', '2024-02-01'), (18, 1, 11, 12.00, 'owl', '2024-05-05')`,
	"CREATE TABLE team (id INT PRIMARY KEY, title VARCHAR(8) NOT NULL)",
	"INSERT INTO team VALUES (0, 'zero'), (1, 'one'), (2, 'two'), (3, 'three'), (4, 'four')",
	`CREATE TABLE item (id INT PRIMARY KEY, grp INT NOT NULL, n TINYINT NOT NULL, name VARCHAR(6),
		UNIQUE KEY (name), CHECK (n <> 77), FOREIGN KEY (grp) REFERENCES team (id))`,
	"CREATE TABLE part (id INT PRIMARY KEY, item INT, FOREIGN KEY (item) REFERENCES item (id) ON DELETE CASCADE)",
	"CREATE VIEW heavy AS SELECT id, grp, n FROM item WHERE n > 5",
	`CREATE TABLE entry (id INT AUTO_INCREMENT PRIMARY KEY, grp INT NOT NULL, n TINYINT NOT NULL, name VARCHAR(6) DEFAULT 'none',
		FOREIGN KEY (grp) REFERENCES team (id))`,
	"CREATE TABLE total (grp INT PRIMARY KEY, n SMALLINT NOT NULL, hits INT NOT NULL DEFAULT 0)",
	"CREATE TABLE audit (seq INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(8), a INT, b SMALLINT, ref INT)",
	"CREATE TABLE loose (a INT, d DECIMAL(6,2), s VARCHAR(6))",
}

// shopFirings are the triggers that the shop may have.
var shopFirings = forms(`
	BEFORE INSERT ON item ¦ AFTER INSERT ON item ¦ BEFORE UPDATE ON item ¦ AFTER UPDATE ON item ¦ BEFORE DELETE ON item ¦ AFTER DELETE ON item
	BEFORE INSERT ON entry ¦ AFTER INSERT ON entry`)

func triggerName(firing string) string { return strings.ToLower(strings.ReplaceAll(firing, " ", "_")) }

// bodies is what the shop's programs share. Each adds its own step and test.
var bodies = grammar{
	"body": {leaves: forms(`{statement} ¦ {statement}{statement} ¦ {statement}{statement}{statement}`)},
	statement: {[]string{"{step}; "}, []string{
		"{step}; ", "{step}; ", "{step}; ", "{step}; ", "IF {test} THEN {body}END IF; ", "IF {test} THEN {body}ELSE {body}END IF; ", "{block}; ",
	}},
	"block": {leaves: forms(`BEGIN DECLARE CONTINUE HANDLER FOR {condition} SET x = x + 1; {body}END ¦ BEGIN DECLARE EXIT HANDLER FOR {condition} SET x = 0; {body}END`)},
	// SQLWARNING is missing, because PostgreSQL does not raise the warnings of a query.
	"condition": {leaves: forms(`SQLEXCEPTION ¦ SQLEXCEPTION ¦ 1062 ¦ NOT FOUND`)},
}

func (g grammar) with(more grammar) grammar {
	all := maps.Clone(g)
	maps.Copy(all, more)
	return all
}

// tallies are the writes that triggers and loops make with a group, a number and a key.
const tallies = `
	INSERT INTO audit (what, a, b, ref) VALUES ('row', {group}, {number}, {key}) ¦ INSERT INTO audit (what, a, b, ref) VALUES ('row', {group}, {number}, {key})
	INSERT INTO audit (what, a) SELECT 'sum', SUM(n) FROM total ¦ INSERT INTO audit (what, a) VALUES ('one', x), ('two', {number})
	INSERT INTO total (grp, n) VALUES ({group}, {number}) ON DUPLICATE KEY UPDATE n = n + {number}
	INSERT INTO total (grp, n) VALUES ({group}, {number}) ON DUPLICATE KEY UPDATE n = n + VALUES(n), hits = hits + 1
	INSERT IGNORE INTO total (grp, n) VALUES ({group}, {number}) ¦ REPLACE INTO total (grp, n) VALUES ({group}, {number}) ¦ INSERT INTO total (grp, n) VALUES ({number} + 5, 1)
	UPDATE total SET n = n + {number} WHERE grp = {group} ¦ UPDATE total SET n = {number}, hits = n WHERE grp = {group} ¦ UPDATE total SET hits = hits + 1 WHERE grp = 0
	UPDATE total SET n = {number} WHERE grp = {group}; SET x = ROW_COUNT() ¦ DELETE FROM total WHERE grp = {number}
	INSERT INTO loose (a, d) VALUES ({number}, {number} / 3) ¦ SET @count = @count + 1`

// triggers needs the sorts row and table.
var triggers = bodies.with(grammar{
	"group":  {leaves: forms(`{row}.grp`)},
	"key":    {leaves: forms(`{row}.id`)},
	"number": {leaves: forms(`{row}.n ¦ {row}.n ¦ {row}.n ¦ {row}.grp ¦ x ¦ 1 ¦ @count ¦ {row}.n * 400 ¦ NULLIF({row}.n, 21)`)},
	"test":   {leaves: forms(`{row}.n > 5 ¦ {row}.grp = 1 ¦ x > 2 ¦ {row}.name < 'd' ¦ EXISTS (SELECT 1 FROM total WHERE grp = {row}.n)`)},
	"step":   {leaves: forms(`{tally} ¦ {tally} ¦ {tally} ¦ {read} ¦ {own}`)},
	"tally":  {leaves: forms(tallies)},
	"read": {leaves: forms(`
		SET x = IFNULL((SELECT n FROM total WHERE grp = {row}.grp), 0) ¦ SELECT COUNT(*) INTO x FROM {table} ¦ SELECT COUNT(*) INTO x FROM audit
		SELECT grp INTO x FROM source WHERE id = {row}.n ¦ SET x = g({row}.grp) ¦ IF {row}.n = 13 THEN SIGNAL SQLSTATE '45000'; END IF`)},
})

func generateTrigger(r *rand.Rand, firing string) phrase {
	words := strings.Fields(firing)
	rows := map[string]string{"INSERT": "NEW", "UPDATE": "NEW ¦ OLD", "DELETE": "OLD"}[words[1]]
	own := `{tally}`
	if words[0] == "BEFORE" && words[1] != "DELETE" {
		own = `SET NEW.n = NEW.n + 1 ¦ SET NEW.n = x ¦ SET NEW.name = UPPER(NEW.name) ¦ SET NEW.grp = NEW.n % 6`
	}
	g := triggers.with(grammar{"row": {leaves: forms(rows)}, "table": {leaves: words[3:]}, "own": {leaves: forms(own)}})
	return fill(declaration, "CREATE TRIGGER "+triggerName(firing)+" "+firing+" FOR EACH ROW BEGIN DECLARE x INT DEFAULT 1; {}END\n", g.generate(r, "body", 3))
}

// loops is the grammar of a procedure that goes through the rows of a table, with their
// values in k, j, m and s. It needs the sort caller, for what precedes the CALL.
var loops = bodies.with(grammar{
	"group":  {leaves: forms(`j ¦ j ¦ k % 5`)},
	"key":    {leaves: forms(`k ¦ k ¦ LAST_INSERT_ID()`)},
	"number": {leaves: forms(`m ¦ m ¦ k ¦ k ¦ x ¦ x ¦ 1 ¦ m * 400 ¦ @count`)},
	"test": {leaves: forms(`
		m > 5 ¦ j = 1 ¦ x > 2 ¦ d > 10 ¦ k % 2 = 0 ¦ s < 'd'
		EXISTS (SELECT 1 FROM total WHERE grp = j) ¦ NOT EXISTS (SELECT 1 FROM item WHERE name = s) ¦ (SELECT COUNT(*) FROM source WHERE grp = j) > 2`)},
	"step":  {leaves: forms(`{read} ¦ {read} ¦ {read} ¦ {write} ¦ {write} ¦ {write} ¦ {tally} ¦ {tally} ¦ {other}`)},
	"tally": {leaves: forms(tallies)},
	"read": {leaves: forms(`
		SELECT SUM(price) INTO d FROM source WHERE grp = j ¦ SELECT COUNT(*), MAX(price) INTO x, d FROM source WHERE grp = j AND id <> k
		SELECT n INTO x FROM source WHERE id = k + 1 ¦ SELECT grp INTO x FROM source WHERE id = x ¦ SELECT id INTO x FROM source WHERE name = s
		SELECT id INTO x FROM source WHERE grp = j ORDER BY price DESC, id LIMIT 1 ¦ SELECT title INTO s FROM team WHERE id = j
		SET x = (SELECT n FROM total WHERE grp = j) ¦ SELECT COUNT(*) INTO x FROM heavy WHERE grp = j ¦ SELECT COUNT(*) INTO x FROM part WHERE item >= k
		SELECT n INTO x FROM item WHERE id = k + 1 ¦ SELECT COUNT(*) INTO x FROM audit WHERE a = j ¦ SELECT n INTO x FROM item WHERE id = k FOR UPDATE
		SELECT n * 9223372036854775807 % 7 INTO x FROM source WHERE id = k AND grp = 4 ¦ SET x = g(k)`)},
	"write": {leaves: forms(`
		INSERT INTO entry (grp, n) VALUES (j, {number}) ¦ INSERT INTO entry (grp, n, name) VALUES ({group}, k, s) ¦ INSERT INTO entry VALUES (NULL, k % 5, k, DEFAULT)
		INSERT INTO item VALUES (k + 20, {group}, k, s) ¦ INSERT IGNORE INTO item VALUES (k, k % 5, k, s) ¦ INSERT INTO loose VALUES (x, d, s)
		INSERT INTO item VALUES (k, k % 5, k, NULL) ON DUPLICATE KEY UPDATE n = n + k ¦ INSERT INTO part VALUES (k + 20, k)
		UPDATE item SET n = n + {number} WHERE id = k ¦ UPDATE item SET n = n + 1 WHERE id = k + 1 ¦ UPDATE item SET name = s WHERE id = k
		DELETE FROM item WHERE id = k + 1 ¦ UPDATE loose SET a = k WHERE a < k`)},
	"other": {leaves: forms(`
		SET x = x + k ¦ SET k = k + 1 ¦ SET d = d / 3 ¦ IF k = 9 THEN LEAVE l; END IF ¦ IF j = 2 THEN ITERATE l; END IF
		IF k = 5 THEN COMMIT; END IF ¦ IF k = 7 THEN ROLLBACK; END IF ¦ IF m = 13 THEN SIGNAL SQLSTATE '45001'; END IF`)},
	"rows": {leaves: forms(`source ¦ source WHERE id <= 12 ¦ source WHERE id <= 9 ¦ item`)},
	"handler": {leaves: []string{
		"", "", "DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET @trace = CONCAT(@trace, ' ', k, ':', IFNULL(x, '')); ",
		"DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN " + readCondition + "INSERT INTO audit (what, a, b) VALUES ('caught', k, @number); END; ",
		"DECLARE EXIT HANDLER FOR SQLEXCEPTION SET @trace = CONCAT(@trace, ' exit ', k, ':', IFNULL(x, '')); ",
		"DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; RESIGNAL; END; ",
	}},
	"begin": {leaves: []string{"", "START TRANSACTION; "}},
	"round": {leaves: forms(`{body} ¦ {body}{statement}`)},
	"loop": {leaves: []string{
		"DECLARE c CURSOR FOR SELECT id, grp, n, name FROM {rows} ORDER BY id; DECLARE CONTINUE HANDLER FOR NOT FOUND SET done = 1; {handler}{begin}" +
			"OPEN c; l: LOOP SET done = 0; FETCH c INTO k, j, m, s; IF done THEN LEAVE l; END IF; {round}END LOOP; CLOSE c",
		"DECLARE c CURSOR FOR SELECT id, grp, n, name FROM {rows} ORDER BY id; DECLARE CONTINUE HANDLER FOR NOT FOUND SET done = 1; {handler}{begin}" +
			"OPEN c; l: LOOP FETCH c INTO k, j, m, s; IF done THEN LEAVE l; END IF; {round}END LOOP; CLOSE c",
		"{handler}{begin}l: FOR r IN (SELECT id, grp, n, name FROM {rows} ORDER BY id) DO SET k = r.id, j = r.grp, m = r.n, s = r.name; {round}END FOR",
		"{handler}{begin}l: WHILE k < 14 DO SET k = k + 1, j = k % 6, m = k * 7, s = CONCAT('s', k % 11); {round}END WHILE",
	}},
	// The COMMIT is there because our routine DDL deliberately makes none.
	"procedure": {leaves: []string{
		"COMMIT\nCREATE OR REPLACE PROCEDURE p() BEGIN DECLARE done, k, j, m, x INT DEFAULT 0; DECLARE d DECIMAL(6,2) DEFAULT 1; DECLARE s VARCHAR(8); " +
			"{loop}; SET @trace = CONCAT_WS(' ', @trace, k, x, d, s); END\n{caller}CALL p()",
	}},
})

// functions is the grammar of f(k, p, w), whose variables are x, d, s and t.
var functions = bodies.with(grammar{
	"int": {forms(`k ¦ k ¦ x ¦ 2`), forms(`
		{int} + {int} ¦ {int} * 9 ¦ k - 3 ¦ {int} % 4 ¦ 12 DIV k ¦ CHAR_LENGTH({text}) ¦ MONTH(t) ¦ ROUND({decimal}) ¦ g(k) ¦ NULLIF(k, 4)
		(SELECT n FROM source WHERE id = {int}) ¦ (SELECT COUNT(*) FROM item WHERE grp = k)`)},
	"decimal": {forms(`p ¦ p ¦ d ¦ 0.5`), forms(`{decimal} * 1.075 ¦ {decimal} + {int} ¦ p / 3 ¦ IFNULL(p, 0) ¦ (SELECT AVG(price) FROM source WHERE grp = k)`)},
	"text":    {forms(`w ¦ w ¦ s ¦ 'ant'`), forms(`CONCAT({text}, k) ¦ UPPER({text}) ¦ LEFT({text}, 2) ¦ IFNULL({text}, '?') ¦ (SELECT title FROM team WHERE id = k)`)},
	"test": {leaves: forms(`
		{int} > 5 ¦ x IS NULL ¦ {decimal} < 10 ¦ {text} = 'BEE' ¦ {text} < 'd' ¦ w LIKE 'a%' ¦ k ¦ t > '2024-03-01' ¦ EXISTS (SELECT 1 FROM heavy WHERE id = k)`)},
	"step": {leaves: forms(`
		SET x = {int} ¦ SET x = {decimal} ¦ SET d = {decimal} ¦ SET s = LEFT({text}, 6) ¦ SET s = {text} ¦ SET k = k + 1 ¦ SET t = t + INTERVAL k MONTH ¦ SET x = {int}, d = x / 4
		SELECT n INTO x FROM item WHERE id = k ¦ SELECT price, day INTO d, t FROM source WHERE id = k + 5 AND grp < 5 ¦ SELECT title INTO s FROM team WHERE id = {int}
		SELECT IFNULL(SUM(price), 0) INTO d FROM source WHERE grp = k ¦ SELECT COUNT(*), MIN(day) INTO x, t FROM source WHERE price > p
		SELECT id INTO x FROM source WHERE name = w ¦ SELECT id INTO x FROM source WHERE grp = k ORDER BY id DESC LIMIT 1
		IF {test} THEN RETURN {result}; END IF ¦ IF {test} THEN RETURN {result}; END IF
		CASE WHEN {test} THEN SET x = 1; WHEN k < 17 THEN SET d = 2; END CASE ¦ CASE k % 3 WHEN 0 THEN SET s = 'zero'; ELSE SET x = k; END CASE
		WHILE k > 6 DO SET k = k - 4; SELECT grp INTO x FROM source WHERE id = k; END WHILE`)},
	"result": {leaves: forms(`{int} ¦ {int} ¦ {decimal} ¦ x ¦ d`)},
	"function": {leaves: []string{
		"CREATE OR REPLACE FUNCTION f(k INT, p DECIMAL(8,2), w VARCHAR(8)) RETURNS {type} READS SQL DATA BEGIN " +
			"DECLARE x SMALLINT DEFAULT 1; DECLARE d DECIMAL(9,3); DECLARE s VARCHAR(6) DEFAULT 'bee'; DECLARE t DATE DEFAULT '2024-01-31'; {body}RETURN {result}; END\n",
	}},
	"type": {leaves: forms(`INT ¦ INT ¦ BIGINT ¦ DECIMAL(10,1) ¦ DECIMAL(12,4) ¦ VARCHAR(20)`)},
})

func generateFunction(r *rand.Rand) phrase {
	g := functions
	if r.IntN(3) == 0 {
		g = g.with(grammar{"result": {leaves: forms(`{text} ¦ s ¦ t ¦ CONCAT_WS('/', x, d, s, t)`)}, "type": {leaves: forms(`VARCHAR(40) ¦ CHAR(40) ¦ TEXT`)}})
	}
	return g.generate(r, "function", 4)
}

// actions are what the application does. A write of several rows has them in the order
// of their keys, and a call is made for rows in that order too, so that the same row fails first.
var actions = grammar{
	"g": {leaves: []string{"CREATE OR REPLACE FUNCTION g(k INT) RETURNS INT READS SQL DATA {lookup}\n"}},
	"lookup": {leaves: forms(`
		RETURN k * 2 ¦ RETURN (SELECT grp FROM source WHERE id = k) ¦ RETURN (SELECT COUNT(*) FROM team WHERE id < k)
		BEGIN DECLARE v INT DEFAULT -1; DECLARE CONTINUE HANDLER FOR NOT FOUND SET v = 0; SELECT grp INTO v FROM source WHERE id = k * 2; RETURN v; END
		BEGIN DECLARE v INT DEFAULT 0; WHILE k > 1 DO SELECT MAX(grp) INTO k FROM source WHERE id = k AND grp < k; SET v = v + 1; END WHILE; RETURN v; END`)},

	"some": {leaves: forms(`id <= 9 ¦ id <= 12 ¦ id > 3 ¦ id = 4 ¦ id % 2 = 0`)},
	"write": {leaves: forms(`
		UPDATE item SET n = n + {delta} WHERE {some} ORDER BY id ¦ UPDATE item SET n = n + {delta} WHERE {some} ORDER BY id
		UPDATE item SET n = 9, grp = id % 6 WHERE {some} ORDER BY id ¦ UPDATE item SET name = LEFT(name, 1) WHERE {some} ORDER BY id
		UPDATE item SET id = id + 20 WHERE id > 8 ORDER BY id ¦ UPDATE IGNORE item SET name = CONCAT('n', id % 5) ORDER BY id
		DELETE FROM item WHERE {some} ORDER BY id ¦ DELETE FROM item ORDER BY n, id LIMIT 5
		INSERT INTO entry (grp, n, name) SELECT grp, n, name FROM source WHERE {some} ORDER BY id ¦ INSERT INTO entry (grp, n) SELECT id % 5, id FROM source ORDER BY id
		INSERT INTO entry (grp, n) VALUES (1, 2), (2, 13), (1, {delta}), (3, 21) ¦ INSERT INTO entry (grp, n) VALUES (2, {delta})
		{verb} INTO item SELECT id + {offset}, id % 5, n, name FROM source WHERE {some} ORDER BY id
		{verb} INTO item SELECT id + {offset}, id % 5, id, CONCAT('n', id % 15) FROM source ORDER BY id
		INSERT INTO item SELECT id + {offset}, id % 5, id, NULL FROM source WHERE {some} ORDER BY id ON DUPLICATE KEY UPDATE n = item.n + VALUES(n)
		INSERT INTO item SELECT id + {offset}, 1, id, name FROM source WHERE id <= 12 ORDER BY id ON DUPLICATE KEY UPDATE n = item.n + {delta}
		INSERT INTO total (grp, n) SELECT id % 7, n * {delta} FROM source WHERE {some} ORDER BY id ON DUPLICATE KEY UPDATE n = total.n + VALUES(n), hits = hits + 1
		REPLACE INTO total (grp, n) SELECT id % 7, id FROM source ORDER BY id ¦ INSERT IGNORE INTO total (grp, n) SELECT id % 7, id FROM source ORDER BY id`)},
	"delta":  {leaves: forms(`0 ¦ 1 ¦ 1 ¦ 8 ¦ 64 ¦ 100`)},
	"verb":   {leaves: forms(`INSERT ¦ INSERT IGNORE ¦ REPLACE`)},
	"offset": {leaves: forms(`6 ¦ 20 ¦ 20`)},

	"call": {leaves: forms(`f(s.id, s.price, s.name) ¦ f(s.id, s.price, s.name) ¦ f(s.grp, s.n, s.name) ¦ f(g(s.id), s.price / 7, 'Bee') ¦ f(s.id % 3, NULL, s.id)`)},
	"query": {leaves: forms(`
		SELECT id, {call} FROM source s ORDER BY id ¦ SELECT id, {call} FROM source s WHERE {some} ORDER BY id LIMIT 2, 4
		SELECT id FROM source s WHERE {call} > '3' ORDER BY id ¦ SELECT id FROM source s WHERE {call} IS NOT NULL ORDER BY id LIMIT 3
		SELECT id FROM source s WHERE {some} AND {call} <> '1' ORDER BY id ¦ SELECT id FROM source s WHERE grp = 1 OR {call} < '2' ORDER BY id
		SELECT id, IF(id < 9, {call}, NULL) FROM source s ORDER BY id ¦ SELECT id FROM source s ORDER BY {call}, id LIMIT 5
		SELECT MIN(id), COUNT(*) FROM source s GROUP BY {call} ORDER BY 1 ¦ SELECT COUNT(DISTINCT {call}), SUM(LENGTH({call})) FROM source s
		SELECT grp, COUNT({call}) FROM source s GROUP BY grp ORDER BY grp ¦ SELECT grp, SUM(n) FROM source GROUP BY grp HAVING g(COUNT(*)) > 0 ORDER BY grp
		SELECT DISTINCT g(id) FROM source ORDER BY 1 ¦ SELECT id, SUM(g(id)) OVER (ORDER BY id) FROM source ORDER BY id
		SELECT s.id, t.title FROM source s LEFT JOIN team t ON t.id = g(s.id) ORDER BY s.id ¦ SELECT t.id, g(i.id) FROM team t LEFT JOIN item i ON i.n = t.id ORDER BY t.id, i.id
		SELECT id FROM team WHERE id IN (SELECT g(id) FROM source) ORDER BY id ¦ SELECT id, (SELECT MAX(g(s.id)) FROM source s WHERE s.grp = t.id) FROM team t ORDER BY id
		SELECT id FROM team t WHERE NOT EXISTS (SELECT 1 FROM item i WHERE g(i.id) = t.id) ORDER BY id
		SELECT COUNT(v), MAX(LENGTH(v)) FROM (SELECT {call} AS v FROM source s) d ¦ SELECT g(id) FROM team UNION SELECT g(n) FROM item ORDER BY 1
		WITH RECURSIVE r (k, depth) AS (SELECT 9, 0 UNION ALL SELECT g(k), depth + 1 FROM r WHERE depth < 3) SELECT k FROM r ORDER BY depth
		SELECT id, @count := @count + IFNULL(g(id), 0) FROM source ORDER BY id
		INSERT INTO loose (a, s) SELECT id, LEFT({call}, 6) FROM source s ORDER BY id ¦ UPDATE item SET n = LENGTH(f(id, n, name)) ORDER BY id
		DELETE FROM item WHERE g(id) = 2 ORDER BY id`)},
}
