# Recursive WITH.

CREATE TABLE person (id INT PRIMARY KEY, name VARCHAR(8) NOT NULL, boss INT, mentor INT);
INSERT INTO person VALUES (1, 'ann', NULL, NULL), (2, 'bob', 1, NULL), (3, 'cy', 1, 2), (4, 'dee', 2, 3), (5, 'ANN', 4, 3);
-- 5 affected

# Several recursive parts, and several first parts, in any order.
WITH RECURSIVE above (id) AS (
    SELECT boss FROM person WHERE id = 4
    UNION SELECT mentor FROM person WHERE id = 4
    UNION SELECT p.boss FROM above a JOIN person p ON p.id = a.id
    UNION SELECT p.mentor FROM above a JOIN person p ON p.id = a.id)
  SELECT * FROM above ORDER BY id;
-- id
-- NULL
-- 1
-- 2
-- 3
WITH RECURSIVE above (id, steps) AS (
    SELECT 5, 0
    UNION ALL SELECT p.boss, steps + 1 FROM above a JOIN person p ON p.id = a.id WHERE p.boss IS NOT NULL
    UNION ALL SELECT p.mentor, steps + 1 FROM above a JOIN person p ON p.id = a.id WHERE p.mentor IS NOT NULL)
  SELECT id, COUNT(*), MAX(steps) FROM above GROUP BY id ORDER BY id;
-- id | COUNT(*) | MAX(steps)
-- 1 | 5 | 4
-- 2 | 3 | 3
-- 3 | 2 | 2
-- 4 | 1 | 1
-- 5 | 1 | 0
WITH RECURSIVE r (n) AS (SELECT n + 1 FROM r WHERE n < 3 UNION SELECT 1) SELECT * FROM r ORDER BY n;
-- n
-- 1
-- 2
-- 3
WITH RECURSIVE below (id) AS (SELECT 2 UNION SELECT DISTINCT p.id FROM person p JOIN below b ON p.boss = b.id)
  SELECT * FROM below ORDER BY id;
-- id
-- 2
-- 4
-- 5

# A query may read a later one, and have named queries of its own.
WITH RECURSIVE total AS (SELECT SUM(n) AS s FROM counter), counter (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counter WHERE n < 4)
  SELECT * FROM total;
-- s
-- 10
WITH RECURSIVE chain (id) AS (
    WITH link AS (SELECT id, boss FROM person WHERE boss IS NOT NULL)
    SELECT boss FROM link WHERE id = 5 UNION SELECT boss FROM link JOIN chain USING (id))
  SELECT * FROM chain ORDER BY id;
-- id
-- 1
-- 2
-- 4

# UNION compares text by its collation.
WITH RECURSIVE names (name) AS (SELECT name FROM person WHERE id = 1 UNION SELECT UPPER(name) FROM names)
  SELECT * FROM names;
-- name
-- ann
WITH RECURSIVE names (n, name) AS (SELECT 0, 'abc' UNION SELECT (n + 1) % 2, UPPER(name) FROM names)
  SELECT * FROM names;
-- n | name
-- 0 | abc
-- 1 | ABC

# The first part decides how long text can be.
WITH RECURSIVE path (id, names) AS (SELECT id, name FROM person WHERE id = 1
    UNION ALL SELECT p.id, CONCAT(names, '/', p.name) FROM path JOIN person p ON p.boss = path.id)
  SELECT * FROM path;
-- error 1406 (22001)
WITH RECURSIVE path (id, names) AS (SELECT id, CAST(name AS CHAR(40)) FROM person WHERE id = 1
    UNION ALL SELECT p.id, CONCAT(names, '/', p.name) FROM path JOIN person p ON p.boss = path.id)
  SELECT * FROM path ORDER BY id;
-- id | names
-- 1 | ann
-- 2 | ann/bob
-- 3 | ann/cy
-- 4 | ann/bob/dee
-- 5 | ann/bob/dee/ANN
WITH RECURSIVE path (id, ids) AS (SELECT id, CONCAT('/', id) FROM person WHERE id = 1
    UNION ALL SELECT p.id, CONCAT(ids, '/', p.id) FROM path JOIN person p ON p.boss = path.id)
  SELECT * FROM path ORDER BY id;
-- id | ids
-- 1 | /1
-- 2 | /1/2
-- 3 | /1/3
-- 4 | /1/2/4
-- 5 | /1/2/4/5
WITH RECURSIVE path (id, ids) AS (SELECT id, LPAD(id, 3, '0') FROM person WHERE id = 1
    UNION ALL SELECT p.id, CONCAT(ids, LPAD(p.id, 3, '0')) FROM path JOIN person p ON p.boss = path.id)
  SELECT * FROM path;
-- error 1406 (22001)
WITH RECURSIVE stars (n, s) AS (SELECT 1, '*' UNION ALL SELECT n + 1, CONCAT(s, '*') FROM stars WHERE n < 3) SELECT * FROM stars;
-- error 1406 (22001)
SET sql_mode = '';
WITH RECURSIVE stars (n, s) AS (SELECT 1, '**' UNION ALL SELECT n + 1, CONCAT(n, s) FROM stars WHERE n < 4) SELECT * FROM stars;
-- n | s
-- 1 | **
-- 2 | 1*
-- 3 | 21
-- 4 | 32
SET sql_mode = DEFAULT;

# A strict write fails at the limit on rounds, however few rows it needs.
CREATE TABLE numbers (n INT);
INSERT INTO numbers WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT n FROM r LIMIT 3;
-- error 1931 (HY000)
INSERT INTO numbers WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 9) SELECT n FROM r LIMIT 3;
-- 3 affected
SELECT * FROM numbers ORDER BY n;
-- n
-- 1
-- 2
-- 3

# What the standard forbids.
WITH RECURSIVE r (n) AS (SELECT n FROM r UNION SELECT n + 1 FROM r) SELECT * FROM r;
-- error 4005 (HY000)
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT a.n + b.n FROM r a, r b) SELECT * FROM r;
-- error 4008 (HY000)
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT MAX(n) + 1 FROM r) SELECT * FROM r;
-- error 4008 (HY000)
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT id FROM person LEFT JOIN r ON n = boss) SELECT * FROM r;
-- error 4008 (HY000)
WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT id FROM person WHERE boss IN (SELECT n FROM r)) SELECT * FROM r;
-- error 4008 (HY000)
WITH RECURSIVE r (n, m) AS (SELECT 1 UNION SELECT n, m FROM r) SELECT * FROM r;
-- error 4002 (HY000)
WITH twice AS (SELECT 1), twice AS (SELECT 2) SELECT * FROM twice;
-- error 4004 (HY000)

#! refused postgres sqlite
WITH RECURSIVE even (n) AS (SELECT 0 UNION SELECT n + 1 FROM odd WHERE n < 4), odd (n) AS (SELECT n + 1 FROM even)
  SELECT * FROM odd ORDER BY n;
-- n
-- 1
-- 3
-- 5

#! refused sqlite
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM (SELECT * FROM r) d WHERE n < 3) SELECT * FROM r;
-- n
-- 1
-- 2
-- 3
