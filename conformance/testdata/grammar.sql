# Valid text that TiDB's grammar lacks.
CREATE TABLE flag (a INT, b INT, c INT);
INSERT INTO flag VALUES (1, 0, 0);
-- 1 affected

# Truth tests and predicates follow one another from the left.
SELECT 2 IS TRUE = 2 AS x, 0 = 1 IS FALSE < 1 AS y, NULL IS UNKNOWN IS NOT FALSE IS NULL AS z;
-- x | y | z
-- 0 | 0 | 0
SELECT NOT a IS TRUE = b AS x, 1 AND b IS NOT TRUE <=> a AS y FROM flag;
-- x | y
-- 1 | 1
SELECT 5 BETWEEN 1 AND 9 IS TRUE = 1 AS x, 1 AND 5 IS TRUE = 1 AS y, 3 = ANY (SELECT 3) IS TRUE = 1 AS z;
-- x | y | z
-- 1 | 1 | 1
SELECT 7 IN (7) IN (1) AS x, 2 + 5 LIKE 7 LIKE 1 AS y, -a NOT IN (1, 2) NOT BETWEEN 2 AND 3 AS z FROM flag;
-- x | y | z
-- 1 | 1 | 1
SELECT 2 = 'a' LIKE 'A' IN (0) AS x, CASE a WHEN 1 THEN 4 END * ABS(-2) REGEXP 8 IN (1) AS y FROM flag;
-- x | y
-- 0 | 1
SELECT a IS TRUE = 1, b IN (0) IN (1) FROM flag;
-- a IS TRUE = 1 | b IN (0) IN (1)
-- 1 | 1
UPDATE flag SET b = 5 IS TRUE = 1, c = 9 = 9 IS TRUE = 1 WHERE a = 1 IS TRUE = 1;
-- 1 affected
SELECT * FROM flag;
-- a | b | c
-- 1 | 1 | 1

# A pattern may be any arithmetic.
SELECT '2024-03-01' LIKE DATE '2024-02-28' + INTERVAL 2 DAY AS x, 6 LIKE 2 * CASE WHEN a THEN 3 END AS y FROM flag;
-- x | y
-- 1 | 1

#! only sqlite postgres
#! unrecorded MariaDB gives NOT IN the pattern alone.
SELECT 0 LIKE 0 NOT IN (0, 1) AS x;
-- error 1235 (42000)

# DUAL takes every clause.
SELECT 4 AS n FROM DUAL WHERE 1 HAVING n > 3;
-- n
-- 4
SELECT 4 AS n FROM DUAL WHERE 0 HAVING n > 3;
-- n
SELECT COUNT(*) AS n FROM DUAL HAVING n = 1;
-- n
-- 1

# A keyword that is not reserved can name a function.
CREATE FUNCTION mode(n INT) RETURNS INT RETURN n + 1;
CREATE FUNCTION skip() RETURNS INT RETURN 10;
SELECT mode(a) + skip() AS x FROM flag;
-- x
-- 12

# The lower bound of BETWEEN may be a predicate.
SELECT 1 BETWEEN 2 LIKE 2 AND 3 AS a, 0 NOT BETWEEN 1 + 1 IN (1, 2) AND 5 LIKE 1 AS b, 1 BETWEEN 0 AND 2 LIKE 2 AND 1 AS c;
-- a | b | c
-- 1 | 1 | 1
