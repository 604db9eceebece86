# Stored functions in the clauses of a query.

CREATE TABLE part (id INT PRIMARY KEY, bin INT, name VARCHAR(20), cost DECIMAL(8,2), made DATETIME, tag VARBINARY(8), weight DOUBLE);
INSERT INTO part VALUES (1,1,'axle',4.50,'2024-01-31 10:00:00',x'00ff',1.5),(2,1,'it''s "b"\\',0.25,'2023-06-01 00:00:00','ab',2.5),(3,2,'Écrou',30.00,NULL,NULL,NULL),(4,2,NULL,NULL,'2020-02-29 23:59:59','12',1e20),(5,3,'',7.00,NULL,'',0);
-- 5 affected
CREATE TABLE tick (n INT);
INSERT INTO tick VALUES (0);
-- 1 affected
CREATE TABLE seen (id INT AUTO_INCREMENT PRIMARY KEY, v INT UNIQUE);
CREATE FUNCTION twice(x INT) RETURNS INT DETERMINISTIC BEGIN DECLARE y INT DEFAULT x; RETURN y * 2; END;
CREATE FUNCTION echo(s VARCHAR(40)) RETURNS VARCHAR(44) DETERMINISTIC BEGIN DECLARE y VARCHAR(44) DEFAULT s; RETURN CONCAT('<', y, '>'); END;
CREATE FUNCTION later(d DATETIME) RETURNS DATETIME DETERMINISTIC BEGIN SET d = d + INTERVAL 1 MONTH; RETURN d; END;
CREATE FUNCTION bytes(b VARBINARY(8)) RETURNS VARBINARY(9) DETERMINISTIC BEGIN SET b = b; RETURN CONCAT(b, x'80'); END;
CREATE FUNCTION half(x DOUBLE) RETURNS DOUBLE DETERMINISTIC BEGIN SET x = x / 2; RETURN x; END;
CREATE FUNCTION cheap(c DECIMAL(8,2)) RETURNS DECIMAL(8,2) DETERMINISTIC BEGIN IF c > 20 THEN SIGNAL SQLSTATE '45000'; END IF; RETURN c; END;
CREATE FUNCTION wary(x INT) RETURNS INT DETERMINISTIC BEGIN IF x IS NULL THEN SIGNAL SQLSTATE '45000'; END IF; RETURN x; END;
CREATE FUNCTION only_part(b INT) RETURNS INT READS SQL DATA RETURN (SELECT id FROM part WHERE bin = b);
CREATE FUNCTION doubled_in(b INT) RETURNS INT READS SQL DATA RETURN (SELECT COUNT(*) FROM part WHERE twice(bin) = b);
CREATE FUNCTION next_tick() RETURNS INT BEGIN UPDATE tick SET n = n + 1; RETURN (SELECT n FROM tick); END;
CREATE FUNCTION note(x INT) RETURNS INT BEGIN INSERT INTO seen (v) VALUES (x); RETURN x; END;

# Values of each kind reach a function and come back.
SELECT id, twice(id) + 1, echo(name), CONCAT(later(made)), HEX(bytes(tag)), half(weight) FROM part ORDER BY id;
-- id | twice(id) + 1 | echo(name) | CONCAT(later(made)) | HEX(bytes(tag)) | half(weight)
-- 1 | 3 | <axle> | 2024-02-29 10:00:00 | 00FF80 | 0.75
-- 2 | 5 | <it's "b"\> | 2023-07-01 00:00:00 | 616280 | 1.25
-- 3 | 7 | <Écrou> | NULL | NULL | NULL
-- 4 | 9 | NULL | 2020-03-29 23:59:59 | 313280 | 5e+19
-- 5 | 11 | <> | NULL | 80 | 0
SELECT id, a, b, CONCAT(c), HEX(d), e FROM (SELECT id, twice(id) a, echo(name) b, later(made) c, bytes(tag) d, half(weight) e FROM part) t ORDER BY id;
-- id | a | b | CONCAT(c) | HEX(d) | e
-- 1 | 2 | <axle> | 2024-02-29 10:00:00 | 00FF80 | 0.75
-- 2 | 4 | <it's "b"\> | 2023-07-01 00:00:00 | 616280 | 1.25
-- 3 | 6 | <Écrou> | NULL | NULL | NULL
-- 4 | 8 | NULL | 2020-03-29 23:59:59 | 313280 | 5e+19
-- 5 | 10 | <> | NULL | 80 | 0
SELECT DISTINCT echo(id), echo(cost), echo(made), echo(weight) FROM part ORDER BY 1;
-- echo(id) | echo(cost) | echo(made) | echo(weight)
-- <1> | <4.50> | <2024-01-31 10:00:00> | <1.5>
-- <2> | <0.25> | <2023-06-01 00:00:00> | <2.5>
-- <3> | <30.00> | NULL | NULL
-- <4> | NULL | <2020-02-29 23:59:59> | <1e20>
-- <5> | <7.00> | NULL | <0>
SELECT *, twice(id) FROM part ORDER BY id LIMIT 2, 1;
-- id | bin | name | cost | made | tag | weight | twice(id)
-- 3 | 2 | Écrou | 30.00 | NULL | NULL | NULL | 6
SELECT twice(id), part.* FROM part ORDER BY 1 DESC LIMIT 1;
-- twice(id) | id | bin | name | cost | made | tag | weight
-- 10 | 5 | 3 | "" | 7.00 | NULL | "" | 0
SELECT id FROM part WHERE echo(name) = '<AXLE>';
-- id
-- 1

# A function sees no placeholder, and fails only for rows that reach it.
SELECT id FROM part WHERE wary(twice(id)) > 6 ORDER BY id;
-- id
-- 4
-- 5
SELECT id FROM part p WHERE wary((SELECT twice(q.id) FROM part q WHERE q.id = p.id)) > 6 ORDER BY id;
-- id
-- 4
-- 5
SELECT wary(v) FROM (SELECT twice(id) v FROM part) t WHERE wary(v) < 5 ORDER BY v;
-- wary(v)
-- 2
-- 4
SELECT id FROM part WHERE twice(id) = 6 OR cheap(cost) > 5 ORDER BY id;
-- id
-- 3
-- 5
SELECT id FROM part WHERE cheap(cost) > 5 ORDER BY id;
-- error 1644 (45000): Unhandled user-defined exception condition
SELECT id FROM part WHERE IF(twice(bin) = 6, only_part(bin), 0) = 5;
-- id
-- 5
SELECT id FROM part WHERE only_part(bin) = 5;
-- error 1242 (21000)
SELECT id FROM part WHERE doubled_in(id) > 0 ORDER BY id;
-- id
-- 2
-- 4

# Groups, windows, joins and subqueries.
SELECT bin FROM part GROUP BY bin ORDER BY twice(COUNT(*)), bin DESC;
-- bin
-- 3
-- 2
-- 1
SELECT SUM(id), twice(bin) FROM part GROUP BY twice(bin) WITH ROLLUP;
-- SUM(id) | twice(bin)
-- 3 | 2
-- 7 | 4
-- 5 | 6
-- 15 | NULL
SELECT id FROM part WHERE id BETWEEN twice(NULL) AND bin;
-- id
SELECT bin FROM part GROUP BY bin HAVING twice(SUM(id)) > 6 ORDER BY bin;
-- bin
-- 2
-- 3
SELECT * FROM (SELECT bin, twice(SUM(id)) + twice(bin) AS v, echo(MAX(name)) m FROM part GROUP BY bin) t ORDER BY bin;
-- bin | v | m
-- 1 | 8 | <it's "b"\>
-- 2 | 18 | <Écrou>
-- 3 | 16 | <>
SELECT twice(bin), twice(bin) + COUNT(*) FROM part GROUP BY twice(bin) ORDER BY 1;
-- twice(bin) | twice(bin) + COUNT(*)
-- 2 | 4
-- 4 | 6
-- 6 | 7
SELECT twice(bin) AS b, SUM(twice(id)) FROM part GROUP BY b ORDER BY b;
-- b | SUM(twice(id))
-- 2 | 6
-- 4 | 14
-- 6 | 10
SELECT bin, twice(COUNT(*)) FROM part GROUP BY bin ORDER BY bin;
-- bin | twice(COUNT(*))
-- 1 | 4
-- 2 | 4
-- 3 | 2
SELECT id, SUM(twice(id)) OVER (ORDER BY id), twice(ROW_NUMBER() OVER (ORDER BY id DESC)) FROM part ORDER BY id;
-- id | SUM(twice(id)) OVER (ORDER BY id) | twice(ROW_NUMBER() OVER (ORDER BY id DESC))
-- 1 | 2 | 10
-- 2 | 6 | 8
-- 3 | 12 | 6
-- 4 | 20 | 4
-- 5 | 30 | 2
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT twice(n) FROM r WHERE n < 100) SELECT SUM(n) FROM r;
-- SUM(n)
-- 255
SELECT COUNT(*) FROM part WHERE twice(FLOOR(RAND() * 10) + id) >= 2;
-- COUNT(*)
-- 5
SELECT a.id, b.id FROM part a JOIN part b ON b.id = twice(a.id) ORDER BY 1;
-- id | id
-- 1 | 2
-- 2 | 4
SELECT id FROM part WHERE id IN (SELECT twice(id) FROM part) AND id NOT IN (SELECT twice(twice(id)) FROM part);
-- id
-- 2

# FOUND_ROWS.
SELECT SQL_CALC_FOUND_ROWS twice(id) FROM part WHERE twice(id) > 2 ORDER BY id LIMIT 1, 2;
-- twice(id)
-- 6
-- 8
SELECT FOUND_ROWS();
-- FOUND_ROWS()
-- 4
SELECT id FROM part ORDER BY id LIMIT 1, 2;
-- id
-- 2
-- 3
SELECT FOUND_ROWS();
-- FOUND_ROWS()
-- 3

# A function with effects runs once for each row that reaches it.
SELECT id, next_tick() FROM part ORDER BY id;
-- id | next_tick()
-- 1 | 1
-- 2 | 2
-- 3 | 3
-- 4 | 4
-- 5 | 5
SELECT id FROM part WHERE next_tick() % 2 = 0 ORDER BY id;
-- id
-- 1
-- 3
-- 5
SELECT n FROM tick;
-- n
-- 10
SELECT id FROM part WHERE next_tick() > 11 LIMIT 1;
-- id
-- 2
SELECT n FROM tick;
-- n
-- 12
SELECT SUM(next_tick()) FROM part WHERE twice(id) > 4;
-- SUM(next_tick())
-- 42
SELECT n FROM tick;
-- n
-- 15
SELECT SUM(note(id)) FROM part WHERE id < 3;
-- SUM(note(id))
-- 3
SELECT SUM(note(5 - id)) FROM part;
-- error 1062 (23000)
SELECT v FROM seen ORDER BY v;
-- v
-- 1
-- 2

# Assignments to user variables.
SET @n = 0, @total = 0, @last = -1;
SELECT id, @n := @n + 1, @total := @total + IFNULL(cost, 0) FROM part ORDER BY id;
-- id | @n := @n + 1 | @total := @total + IFNULL(cost, 0)
-- 1 | 1 | 4.50
-- 2 | 2 | 4.75
-- 3 | 3 | 34.75
-- 4 | 4 | 34.75
-- 5 | 5 | 41.75
SELECT @n, @total;
-- @n | @total
-- 5 | 41.75
SET @n = 7;
SELECT id, r FROM (SELECT id, @n := @n + 1 AS r FROM part) t WHERE r > 9 ORDER BY r;
-- id | r
-- 3 | 10
-- 4 | 11
-- 5 | 12
SET @n = 0;
SELECT id, r FROM (SELECT id, IF(@last = bin, @n := @n + 1, @n := 1) AS r, @last := bin FROM part) t ORDER BY id;
-- id | r
-- 1 | 1
-- 2 | 2
-- 3 | 1
-- 4 | 2
-- 5 | 1

# CREATE TABLE … SELECT.
CREATE TABLE copy SELECT id, twice(id) AS t, echo(name) AS e FROM part WHERE twice(bin) < 5;
SELECT * FROM copy ORDER BY id;
-- id | t | e
-- 1 | 2 | <axle>
-- 2 | 4 | <it's "b"\>
-- 3 | 6 | <Écrou>
-- 4 | 8 | NULL
CREATE TABLE broken SELECT cheap(cost) AS c FROM part;
-- error 1644 (45000): Unhandled user-defined exception condition
SELECT * FROM broken;
-- error 1146 (42S02)
CREATE TABLE IF NOT EXISTS copy SELECT 9 AS id;

#! session It has a temporary table.
CREATE TEMPORARY TABLE copy SELECT id FROM copy WHERE id > 2;
SELECT * FROM copy ORDER BY id;
-- id
-- 3
-- 4

# Aggregates of no rows.
SELECT DISTINCT twice(COUNT(*)) FROM part WHERE id > 9;
-- twice(COUNT(*))
-- 0
SELECT id, (SELECT twice(COUNT(*)) FROM part q WHERE q.id < p.id) FROM part p ORDER BY id;
-- id | (SELECT twice(COUNT(*)) FROM part q WHERE q.id < p.id)
-- 1 | 0
-- 2 | 2
-- 3 | 4
-- 4 | 6
-- 5 | 8
