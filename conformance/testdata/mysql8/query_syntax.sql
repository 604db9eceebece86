#! unconfirmed the manual's sections on data manipulation statements
#! session it has user variables

CREATE TABLE pet (id INT PRIMARY KEY, age INT, owner INT);
CREATE TABLE person (id INT PRIMARY KEY, name VARCHAR(9));
INSERT INTO pet VALUES ROW(1, 3, 1), ROW(2, DEFAULT, 1), ROW(3, 8, 2);
-- 3 affected
INSERT INTO person (id, name) (VALUES ROW(1, 'ann') UNION ALL VALUES ROW(2, 'bob'));
-- 2 affected

# VALUES and TABLE are queries.
VALUES ROW(1, 'b'), ROW(2.5, 'A'), ROW(NULL, 'c') ORDER BY column_1 LIMIT 2;
-- column_0 | column_1
-- 2.5 | A
-- 1.0 | b
VALUES ROW(1), ROW(1, 2);
-- error 1136 (21S01)
VALUES ROW();
-- error 3942 (HY000)
VALUES ROW(DEFAULT);
-- error 3943 (HY000)
TABLE person UNION VALUES ROW(2, 'BOB'), ROW(3, 'cy') EXCEPT SELECT 1, 'Ann' ORDER BY id;
-- id | name
-- 2 | bob
-- 3 | cy
SELECT id FROM person WHERE (id, name) IN (VALUES ROW(1, 'ANN'), ROW(2, 'x')) AND EXISTS (TABLE pet);
-- id
-- 1
CREATE TABLE copy TABLE person;
INSERT INTO copy TABLE person LIMIT 1;
-- 1 affected
WITH c AS (TABLE copy) TABLE c ORDER BY id DESC LIMIT 1;
-- id | name
-- 2 | bob

# A derived table may name its columns.
SELECT v.b, a FROM (VALUES ROW(1, 2)) v (a, b) JOIN (SELECT * FROM person) AS p (n, called) ON n = a WHERE called = 'ann';
-- b | a
-- 2 | 1
SELECT * FROM (SELECT id, id, age AS years FROM pet ORDER BY years DESC LIMIT 1) d (x, y, z);
-- x | y | z
-- 3 | 3 | 8
SELECT * FROM (SELECT 1, 2) d (x);
-- error 1353 (HY000)
SELECT * FROM (SELECT 1, 2) d (x, x);
-- error 1060 (42S21)

# Parentheses nest, and each level may sort and limit.
((SELECT id FROM pet ORDER BY id LIMIT 2) ORDER BY id DESC LIMIT 1) UNION ALL (SELECT 9 UNION (SELECT 7 INTERSECT SELECT 7)) ORDER BY 1;
-- id
-- 2
-- 7
-- 9
(SELECT owner FROM pet EXCEPT ALL SELECT id FROM person) INTERSECT DISTINCT (((SELECT 1)));
-- owner
-- 1
SELECT /*+ MAX_EXECUTION_TIME(1000) NO_INDEX(pet) JOIN_ORDER(pet) */ COUNT(*) n FROM pet;
-- n
-- 3

# INTO may stand before or after the locking clause, and outside parentheses.
CREATE PROCEDURE places()
BEGIN
  DECLARE a, b, c, d, e, f INT;
  DECLARE who VARCHAR(9);
  DECLARE people CURSOR FOR TABLE person ORDER BY id DESC;
  SELECT age FROM pet WHERE id = 1 FOR UPDATE INTO a;
  SELECT age FROM pet WHERE id = 3 INTO b FOR SHARE OF pet NOWAIT;
  (SELECT id FROM pet UNION SELECT 20) ORDER BY 1 DESC LIMIT 1 INTO c;
  VALUES ROW(a + b) INTO d;
  TABLE person ORDER BY id LIMIT 1 INTO e, who;
  OPEN people;
  FETCH people INTO f, who;
  VALUES ROW(a, b, c, d, e, f, who);
END;
CALL places();
-- column_0 | column_1 | column_2 | column_3 | column_4 | column_5 | column_6
-- 3 | 8 | 20 | 11 | 1 | 2 | bob

# Locking clauses name their tables.
SELECT p.id, name FROM pet p JOIN person o ON o.id = p.owner WHERE age > 0 ORDER BY p.id FOR UPDATE OF p SKIP LOCKED FOR SHARE OF o NOWAIT;
-- id | name
-- 1 | ann
-- 3 | bob
SELECT COUNT(*) n FROM person LEFT JOIN pet ON owner = person.id FOR UPDATE OF pet SKIP LOCKED;
-- n
-- 3
(SELECT id FROM pet WHERE id = 2) FOR UPDATE;
-- id
-- 2
SELECT id FROM pet p FOR UPDATE OF pet;
-- error 3568 (HY000)
SELECT id FROM pet FOR UPDATE OF pet FOR SHARE;
-- error 3569 (HY000)

# The inserted row may have an alias, and so may its columns.
INSERT INTO pet VALUES (1, 10, 1), (4, 1, 2) AS new ON DUPLICATE KEY UPDATE age = pet.age + new.age;
-- 3 affected
INSERT INTO pet VALUES ROW(2, 5, 2) AS new (i, a, o) ON DUPLICATE KEY UPDATE age = a + new.o;
-- 2 affected
INSERT INTO pet SET owner = 1, id = 3 AS fresh (o, i) ON DUPLICATE KEY UPDATE age = (SELECT MAX(id) FROM person) + i + o;
-- 2 affected
INSERT INTO pet VALUES (1, 1, 1) AS pet ON DUPLICATE KEY UPDATE age = 0;
-- error 1066 (42000)
INSERT INTO pet VALUES (1, 1, 1) AS new (a, b) ON DUPLICATE KEY UPDATE age = 0;
-- error 1353 (HY000)

# A variable hides such an alias, as it hides a column.
CREATE PROCEDURE hides(a INT) INSERT INTO pet VALUES (4, 2, 2) AS new (i, a, o) ON DUPLICATE KEY UPDATE age = a + new.a;
CALL hides(40);
SELECT id, age FROM pet ORDER BY id;
-- id | age
-- 1 | 13
-- 2 | 7
-- 3 | 6
-- 4 | 42

# WITH before a write.
WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2) UPDATE pet JOIN n ON n.i = pet.id SET age = i * 100;
WITH oldest AS (SELECT MAX(id) * 10 AS age FROM person) UPDATE pet SET age = age + (SELECT age FROM oldest) ORDER BY id DESC LIMIT 1;
WITH mean AS (SELECT AVG(age) age FROM pet) DELETE FROM pet WHERE age > 2 * (SELECT age FROM mean);
WITH bobs AS (SELECT id FROM person WHERE name = 'bob') DELETE p FROM pet p JOIN bobs ON bobs.id = p.owner WHERE p.id = 3;

#! needs WITH, for the writes above
DELETE FROM pet AS p WHERE p.age > 99 ORDER BY p.id LIMIT 1;
-- 1 affected
TABLE pet;
-- id | age | owner
-- 4 | 62 | 2

CREATE PROCEDURE IF NOT EXISTS hides() DO 1;
CREATE TRIGGER IF NOT EXISTS named BEFORE INSERT ON person FOR EACH ROW SET NEW.name = 'first';
CREATE TRIGGER IF NOT EXISTS named BEFORE INSERT ON person FOR EACH ROW SET NEW.name = 'second';
INSERT INTO person VALUES (3, NULL);
-- 1 affected
SELECT name FROM person WHERE id = 3;
-- name
-- first

SET time_zone = '+02:00';
CREATE TABLE moment (at TIMESTAMP NULL);
INSERT INTO moment VALUES ('2024-01-01 01:00:00');
-- 1 affected
SELECT CAST(at AT TIME ZONE 'UTC' AS DATETIME) utc FROM moment;
-- utc
-- 2023-12-31 23:00:00

# A LIMIT ends a recursion.
#! refused mysql
WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c LIMIT 3 OFFSET 1) SELECT SUM(a.n * b.n) total FROM c a, c b;
-- total
-- 81
