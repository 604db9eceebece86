# Functions with effects, and assignments to user variables, in every part of a query.

CREATE TABLE shop (id INT PRIMARY KEY, region INT, size INT, name VARCHAR(9), opened DATE, tag VARBINARY(4), rent DECIMAL(6,2));
INSERT INTO shop VALUES (1,1,10,'a"\\','2020-01-31',x'00ff',1.50),(2,1,0,'B',NULL,NULL,2.25),(3,2,30,'b','2021-02-01','',NULL),(4,2,-1,NULL,NULL,'x',0.05);
-- 4 affected
CREATE TABLE unit (id INT PRIMARY KEY, boss INT);
INSERT INTO unit VALUES (1, 0), (2, 1), (3, 1), (4, 2), (5, 4), (6, 0);
-- 6 affected
CREATE TABLE trail (id INT AUTO_INCREMENT PRIMARY KEY, v INT);
CREATE FUNCTION note(x INT) RETURNS INT BEGIN INSERT INTO trail (v) VALUES (x); RETURN x; END;
CREATE FUNCTION noted() RETURNS INT READS SQL DATA RETURN (SELECT COUNT(*) FROM trail);
CREATE PROCEDURE calls() BEGIN SELECT GROUP_CONCAT(v ORDER BY id) AS calls FROM trail; DELETE FROM trail; END;

# Each call is made once, in order, and none after the last row that is wanted.
SELECT id, note(-id) FROM shop WHERE note(id) > 1 ORDER BY id LIMIT 1, 1;
-- id | note(-id)
-- 3 | -3
CALL calls();
-- calls
-- 1,2,3,-3
SELECT id FROM shop WHERE note(id) > 1 ORDER BY size DESC LIMIT 1;
-- id
-- 3
CALL calls();
-- calls
-- 1,2,3,4
SELECT id FROM shop WHERE note(id) AND size > 0 AND note(size) < 20;
-- id
-- 1
CALL calls();
-- calls
-- 1,10,2,3,30,4
SELECT id FROM shop WHERE note(id) LIMIT 0;
-- id
CALL calls();
-- calls
-- NULL
SELECT note(id), noted() + 0 * id FROM shop WHERE id < 3;
-- note(id) | noted() + 0 * id
-- 1 | 1
-- 2 | 2
CALL calls();
-- calls
-- 1,2
SELECT id, note(size) AS s FROM shop ORDER BY s LIMIT 2;
-- id | s
-- 4 | -1
-- 2 | 0
CALL calls();
-- calls
-- 10,0,30,-1
SELECT DISTINCT note(region) FROM shop;
-- note(region)
-- 1
-- 2
CALL calls();
-- calls
-- 1,1,2,2
SELECT s.region, SUM(note(size)), MAX(u.boss) FROM shop s JOIN unit u USING (id) WHERE s.id > 1 GROUP BY region HAVING COUNT(*) > 0;
-- region | SUM(note(size)) | MAX(u.boss)
-- 1 | 0 | 1
-- 2 | 29 | 2
SELECT SUM(v) FROM trail;
-- SUM(v)
-- 29
DELETE FROM trail;
-- 3 affected
SELECT note(id) FROM shop WHERE id < 3 UNION ALL SELECT note(7) ORDER BY 1 DESC;
-- note(id)
-- 7
-- 2
-- 1
CALL calls();
-- calls
-- 1,2,7
SELECT id, (SELECT note(boss) FROM unit WHERE unit.id = shop.id) FROM shop WHERE id > 2;
-- id | (SELECT note(boss) FROM unit WHERE unit.id = shop.id)
-- 3 | 1
-- 4 | 2
CALL calls();
-- calls
-- 1,2

# Values of each type pass through a derived table that has effects.
SELECT COUNT(DISTINCT n), COUNT(DISTINCT name), MIN(name), MAX(opened), HEX(MIN(tag)), HEX(MAX(tag)), SUM(rent)
  FROM (SELECT note(s.id) * 10 + u.id AS n, name, opened, tag, rent FROM shop s, unit u) d;
-- COUNT(DISTINCT n) | COUNT(DISTINCT name) | MIN(name) | MAX(opened) | HEX(MIN(tag)) | HEX(MAX(tag)) | SUM(rent)
-- 24 | 2 | a"\ | 2021-02-01 | "" | 78 | 22.80

# The idioms of user variables.
SELECT region, @sum := @sum + total AS running FROM (SELECT region, SUM(rent) total FROM shop GROUP BY region ORDER BY region) d, (SELECT @sum := 0) start;
-- region | running
-- 1 | 3.75
-- 2 | 3.8
SELECT AVG(r.size) FROM (SELECT size, @i := @i + 1 AS place, @last := @i FROM shop, (SELECT @i := 0) start ORDER BY size) r
  WHERE r.place IN (FLOOR((@last + 1) / 2), FLOOR((@last + 2) / 2));
-- AVG(r.size)
-- 5.0000
SET @n = 7;
SELECT @n := @n + 1 AS n, id FROM shop WHERE (@n := 0) = 0 ORDER BY id;
-- n | id
-- 1 | 1
-- 2 | 2
-- 3 | 3
-- 4 | 4
SELECT path.here FROM (
  SELECT @at AS here, (SELECT @at := boss FROM unit WHERE id = here) AS above, @depth := @depth + 1 AS depth
  FROM (SELECT @at := 5, @depth := 0) start, unit steps WHERE @at <> 0) path ORDER BY path.depth;
-- here
-- 5
-- 4
-- 2
-- 1
SELECT id FROM (SELECT * FROM unit ORDER BY boss, id) sorted, (SELECT @found := '2') start
  WHERE FIND_IN_SET(boss, @found) AND LENGTH(@found := CONCAT(@found, ',', id));
-- id
-- 4
-- 5
SELECT @found;
-- @found
-- 2,4,5
SET @n = 0, @region = 0;
SELECT id FROM (SELECT id, @n := IF(@region = region, @n + 1, 1) AS n, @region := region FROM shop ORDER BY region, size DESC LIMIT 99) d WHERE n = 1 ORDER BY id;
-- id
-- 1
-- 3
SET @n = 0;
SELECT id FROM unit WHERE (@n := @n + 1) % 2 = 0;
-- id
-- 2
-- 4
-- 6
SELECT @n;
-- @n
-- 6
SET @step = 0;
UPDATE shop SET size = (SELECT @step := @step + 100) ORDER BY size;
-- 4 affected
SELECT id, size, @step FROM shop ORDER BY id;
-- id | size | @step
-- 1 | 300 | 400
-- 2 | 200 | 400
-- 3 | 400 | 400
-- 4 | 100 | 400
