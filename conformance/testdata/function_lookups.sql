# Functions that cannot be inlined, in every part of a query.

CREATE TABLE region (id INT PRIMARY KEY, name VARCHAR(20));
INSERT INTO region VALUES (1, 'north'), (2, 'South'), (3, 'west'), (4, NULL);
-- 4 affected
CREATE TABLE shop (id INT PRIMARY KEY, region INT, size INT, rent DECIMAL(8,2), KEY (region));
INSERT INTO shop VALUES (1,1,10,100.00),(2,1,0,50.50),(3,2,30,NULL),(4,2,-1,75.25),(5,NULL,5,10.00),(6,9,7,20.00);
-- 6 affected
CREATE TABLE digit (d INT PRIMARY KEY);
INSERT INTO digit VALUES (0),(1),(2),(3),(4),(5),(6),(7),(8),(9);
-- 10 affected
CREATE TABLE many (n INT PRIMARY KEY, m INT);
INSERT INTO many SELECT a.d * 100 + b.d * 10 + c.d, 999 - a.d * 100 - b.d * 10 - c.d FROM digit a, digit b, digit c;
-- 1000 affected
CREATE FUNCTION same(x INT) RETURNS INT DETERMINISTIC BEGIN once: LOOP LEAVE once; END LOOP; WHILE x < -99 DO SET x = x + 1; END WHILE; RETURN x; END;
CREATE FUNCTION shout(s VARCHAR(200)) RETURNS VARCHAR(200) DETERMINISTIC BEGIN WHILE s LIKE ' %' DO SET s = SUBSTRING(s, 2); END WHILE; RETURN UPPER(s); END;
CREATE FUNCTION positive(x INT) RETURNS INT DETERMINISTIC BEGIN
  DECLARE message VARCHAR(40) DEFAULT CONCAT(x, ' is not positive');
  WHILE x <= 0 DO SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = message; END WHILE;
  RETURN x;
END;
CREATE FUNCTION endless(x INT) RETURNS INT DETERMINISTIC BEGIN WHILE x <> 0 DO SET x = x - 1; END WHILE; RETURN 1; END;

# Joins.
SELECT s.id FROM shop s JOIN region r ON r.id = s.region WHERE same(s.size) > 0 AND r.name = 'NORTH';
-- id
-- 1
SELECT s.id FROM region r, shop s WHERE name = 'south' AND r.id = region AND rent IS NULL AND positive(size) > 0;
-- id
-- 3
SELECT s.id, r.name FROM shop s LEFT JOIN region r ON r.id = same(s.region) AND shout(r.name) <> 'x' ORDER BY s.id;
-- id | name
-- 1 | north
-- 2 | north
-- 3 | South
-- 4 | South
-- 5 | NULL
-- 6 | NULL
SELECT r.id, COUNT(s.id) FROM shop s RIGHT JOIN region r ON same(r.id) = s.region GROUP BY r.id;
-- id | COUNT(s.id)
-- 1 | 2
-- 2 | 2
-- 3 | 0
-- 4 | 0
SELECT DISTINCT shout(r.name) FROM shop s LEFT JOIN region r ON r.id = s.region ORDER BY 1;
-- shout(r.name)
-- NULL
-- NORTH
-- SOUTH
SELECT id FROM shop JOIN region USING (id) WHERE same(size + id) > 2 ORDER BY id;
-- id
-- 1
-- 3
-- 4
SELECT a.n, b.n FROM many a JOIN many b ON b.n = same(a.m) WHERE a.n IN (3, 4) ORDER BY 1;
-- n | n
-- 3 | 996
-- 4 | 995
SELECT r.id, a.id FROM region r LEFT JOIN (shop a JOIN shop b ON b.id = same(a.id + 1)) ON a.region = r.id ORDER BY 1, 2;
-- id | id
-- 1 | 1
-- 1 | 2
-- 2 | 3
-- 2 | 4
-- 3 | NULL
-- 4 | NULL

# Subqueries.
SELECT id FROM region r WHERE EXISTS (SELECT 1 FROM shop WHERE region = r.id AND same(size * r.id) > 20);
-- id
-- 2
SELECT id, (SELECT MAX(same(size)) FROM shop WHERE shout(name) = 'NORTH' AND region = 1) FROM region ORDER BY id;
-- id | (SELECT MAX(same(size)) FROM shop WHERE shout(name) = 'NORTH' AND region = 1)
-- 1 | 10
-- 2 | NULL
-- 3 | NULL
-- 4 | NULL
SELECT id, (SELECT name FROM region r WHERE r.id = same(s.region)) FROM shop s ORDER BY id;
-- id | (SELECT name FROM region r WHERE r.id = same(s.region))
-- 1 | north
-- 2 | north
-- 3 | South
-- 4 | South
-- 5 | NULL
-- 6 | NULL
SELECT id, (SELECT same(SUM(size)) FROM shop WHERE region = r.id) FROM region r ORDER BY id;
-- id | (SELECT same(SUM(size)) FROM shop WHERE region = r.id)
-- 1 | 10
-- 2 | 29
-- 3 | NULL
-- 4 | NULL
SELECT id FROM region r WHERE (SELECT COUNT(*) FROM shop s WHERE s.region = r.id AND EXISTS (SELECT 1 FROM digit WHERE same(d + r.id) = s.size)) > 0;
-- id
-- 1
SELECT id FROM region r WHERE EXISTS (SELECT 1 FROM shop WHERE region = r.id GROUP BY region HAVING same(SUM(size)) > 10);
-- id
-- 2
SELECT (SELECT id FROM shop WHERE COALESCE(same(id), 1) = 1);
-- (SELECT id FROM shop WHERE COALESCE(same(id), 1) = 1)
-- 1
SELECT id FROM shop UNION SELECT same(d) FROM digit WHERE d > 7 ORDER BY same(-id) LIMIT 3;
-- id
-- 9
-- 8
-- 6

# Derived tables and WITH.
SELECT * FROM (SELECT id, positive(size) AS p FROM shop) d WHERE id = 1;
-- id | p
-- 1 | 10
SELECT q FROM (SELECT id, p + 1 AS q FROM (SELECT id, positive(size) AS p FROM shop) d) e WHERE id = 3;
-- q
-- 31
SELECT id FROM (SELECT id, positive(size) AS p FROM shop) d ORDER BY id;
-- id
-- 1
-- 2
-- 3
-- 4
-- 5
-- 6
SELECT d.id FROM (SELECT id, region, same(size) AS p FROM shop) d JOIN region r ON r.id = d.region WHERE p > 5 AND r.id < 3 ORDER BY 1;
-- id
-- 1
-- 3
WITH a AS (SELECT same(id) AS x FROM shop), b AS (SELECT same(x * 2) AS y FROM a WHERE x < 3) SELECT y, same(y + 1) + 0 AS z FROM b ORDER BY z;
-- y | z
-- 2 | 3
-- 4 | 5
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE COALESCE(same(n), 0) < 5) SELECT SUM(n) FROM r;
-- SUM(n)
-- 15
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT s.id FROM r JOIN shop s ON s.id = same(r.n + 2)) SELECT GROUP_CONCAT(n ORDER BY n) FROM r;
-- GROUP_CONCAT(n ORDER BY n)
-- 1,3,5

# Groups.
SELECT region, SUM(size) AS total FROM shop GROUP BY region HAVING same(total) > 7 ORDER BY same(-SUM(size));
-- region | total
-- 2 | 29
-- 1 | 10
SELECT DISTINCT same(size), COUNT(*) FROM shop WHERE id > 9;
-- same(size) | COUNT(*)
-- NULL | 0
SELECT shout(REPEAT(name, 20)) = REPEAT('WEST', 20) AS west, COUNT(*) FROM region GROUP BY west;
-- west | COUNT(*)
-- NULL | 1
-- 0 | 2
-- 1 | 1

# A call that the query does not reach is not made, or raises nothing.
SELECT SUM(IF(size >= 0, endless(size), 0)), SUM(CASE WHEN size < 0 THEN 0 ELSE endless(size) END) FROM shop;
-- SUM(IF(size >= 0, endless(size), 0)) | SUM(CASE WHEN size < 0 THEN 0 ELSE endless(size) END)
-- 5 | 5
SELECT COUNT(*) FROM shop WHERE size < 0 OR endless(size);
-- COUNT(*)
-- 6
SELECT COUNT(*) FROM shop WHERE size > 0 AND positive(size) > 6;
-- COUNT(*)
-- 3
SELECT id FROM shop WHERE positive(size) ORDER BY id LIMIT 1;
-- id
-- 1
SELECT id FROM shop WHERE positive(size) ORDER BY id LIMIT 2;
-- error 1644 (45000): 0 is not positive
SELECT COUNT(*) FROM shop WHERE id > 2 AND positive(size);
-- error 1644 (45000): -1 is not positive
SELECT n FROM many WHERE positive(500 - n) ORDER BY n DESC;
-- error 1644 (45000): -499 is not positive

# LIMIT.
SELECT n FROM many WHERE same(n) % 400 = 399 ORDER BY n LIMIT 2;
-- n
-- 399
-- 799
SELECT n FROM many WHERE same(n) % 7 = 0 ORDER BY m LIMIT 1, 2;
-- n
-- 987
-- 980
SELECT n FROM many WHERE same(n) < 0 LIMIT 1;
-- n

# Writes.
UPDATE shop SET rent = rent + 1 WHERE same(size) > 7;
-- 1 affected
DELETE s FROM shop s JOIN region r ON r.id = same(s.region) WHERE shout(r.name) = 'south';
-- 2 affected
SELECT * FROM shop ORDER BY id;
-- id | region | size | rent
-- 1 | 1 | 10 | 101.00
-- 2 | 1 | 0 | 50.50
-- 5 | NULL | 5 | 10.00
-- 6 | 9 | 7 | 20.00
