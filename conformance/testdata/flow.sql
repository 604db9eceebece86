# Variables, parameters, branches and loops.

CREATE PROCEDURE defaults(n INT)
BEGIN
  DECLARE a, b INT DEFAULT n + 1;
  DECLARE c VARCHAR(9) DEFAULT CONCAT(a, '/', b);
  DECLARE d DATE;
  DECLARE e INT DEFAULT (SELECT MAX(x) FROM (SELECT 4 AS x UNION SELECT n) t);
  SET a := a * 2, b = a + 1, @outside = b, n = 0;
  SELECT a, b, c, d, e, n, @outside, A AS upper_case;
END;
SET @n = 6;
CALL defaults(@n);
-- a | b | c | d | e | n | @outside | upper_case
-- 14 | 15 | 7/7 | NULL | 6 | 0 | 15 | 14
SELECT @n;
-- @n
-- 6
CALL defaults(NULL);
-- a | b | c | d | e | n | @outside | upper_case
-- NULL | NULL | NULL | NULL | 4 | 0 | NULL | NULL
CALL defaults((SELECT 1) + 1);
-- a | b | c | d | e | n | @outside | upper_case
-- 6 | 7 | 3/3 | NULL | 4 | 0 | 7 | 6

# A block's variables start afresh each time it is entered.
CREATE PROCEDURE afresh()
BEGIN
  DECLARE i INT DEFAULT 0;
  DECLARE seen TEXT DEFAULT '';
  WHILE i < 3 DO
    BEGIN
      DECLARE unset INT;
      DECLARE doubled INT DEFAULT i * 2;
      SET seen = CONCAT(seen, IFNULL(unset, '-'), doubled, ' '), unset = 9;
    END;
    SET i = i + 1;
  END WHILE;
  SELECT seen;
END;
CALL afresh();
-- seen
-- "-0 -2 -4 "

# OUT starts as NULL, and nothing is handed back after an error.
CREATE PROCEDURE directions(IN a INT, OUT b INT, INOUT c INT)
BEGIN
  SELECT a, b, c;
  SET a = 10, b = 20, c = c + 30;
  IF c > 100 THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'too much'; END IF;
END;
SET @a = 1, @b = 2, @c = 3;
CALL directions(@a, @b, @c);
-- a | b | c
-- 1 | NULL | 3
SELECT @a, @b, @c;
-- @a | @b | @c
-- 1 | 20 | 33
SET @b = 2, @c = 99;
CALL directions(@a, @b, @c);
-- a | b | c
-- 1 | NULL | 99
-- error 1644 (45000): too much
SELECT @b, @c;
-- @b | @c
-- 2 | 99
CREATE PROCEDURE converting()
BEGIN
  DECLARE s VARCHAR(4) DEFAULT '7';
  DECLARE d DECIMAL(5,1) DEFAULT 2.6;
  CALL directions(s, s, d);
  SELECT s, d;
END;
CALL converting();
-- a | b | c
-- 7 | NULL | 3
--
-- s | d
-- 20 | 33.0

CREATE FUNCTION grade(score DECIMAL(4,1)) RETURNS VARCHAR(10)
BEGIN
  IF score >= 90 THEN RETURN 'high';
  ELSEIF score BETWEEN 50 AND 90 THEN
    CASE FLOOR(score / 10) WHEN 5 THEN RETURN 'pass'; WHEN 6 THEN RETURN 'fair'; ELSE BEGIN END; END CASE;
  ELSEIF NOT score >= 50 THEN RETURN 'low';
  ELSE RETURN 'absent';
  END IF;
  RETURN CASE WHEN score < 80 THEN 'good' ELSE 'fine' END;
END;
SELECT grade(90), grade(55.55), grade('61'), grade(75), grade(89.94), grade(89.95), grade(0), grade(NULL);
-- grade(90) | grade(55.55) | grade('61') | grade(75) | grade(89.94) | grade(89.95) | grade(0) | grade(NULL)
-- high | pass | fair | good | fine | high | low | absent

CREATE FUNCTION command(word VARCHAR(10)) RETURNS INT
BEGIN
  CASE word
    WHEN 'start' THEN RETURN 1;
    WHEN NULL THEN RETURN 2;
    WHEN CONCAT('st', 'op') THEN RETURN 3;
  END CASE;
END;
SELECT command('START'), command('stop  ');
-- command('START') | command('stop  ')
-- 1 | 3
SELECT command(NULL);
-- error 1339 (20000)

# The operand of CASE is evaluated once.
CREATE FUNCTION counted() RETURNS INT RETURN @calls := @calls + 1;
SET @calls = 0;
BEGIN NOT ATOMIC
  CASE counted() WHEN 3 THEN SELECT 'three'; WHEN 2 THEN SELECT 'two'; WHEN 1 THEN SELECT 'one'; END CASE;
  IF 1 OR counted() THEN DO 0 AND counted(), IF(1, 0, counted()), COALESCE(1, counted()); END IF;
  SELECT @calls;
END;
-- one
-- one
--
-- @calls
-- 1

CREATE FUNCTION truth(v TEXT) RETURNS TEXT BEGIN IF v THEN RETURN 'yes'; ELSE RETURN 'no'; END IF; END;
SELECT truth('1'), truth('0.0'), truth('0.1'), truth(NULL), truth(-1);
-- truth('1') | truth('0.0') | truth('0.1') | truth(NULL) | truth(-1)
-- yes | no | yes | no | yes
SELECT truth('true');
-- truth('true')
-- no

CREATE FUNCTION primes(upto INT) RETURNS TEXT
BEGIN
  DECLARE n INT DEFAULT 1;
  DECLARE d INT;
  DECLARE list TEXT;
  candidates: REPEAT
    SET n = n + 1, d = 2;
    divisors: WHILE d * d <= n DO
      IF n MOD d = 0 THEN ITERATE candidates; END IF;
      SET d = d + 1;
    END WHILE divisors;
    SET list = CONCAT_WS(',', list, n);
  UNTIL n >= upto END REPEAT candidates;
  RETURN list;
END;
SELECT primes(20), primes(0);
-- primes(20) | primes(0)
-- 2,3,5,7,11,13,17,19,23 | 2

CREATE PROCEDURE leaving(n INT)
  this_proc: BEGIN
    outer_loop: LOOP
      LOOP
        SET n = n - 1;
        IF n = 5 THEN LEAVE outer_loop; END IF;
        IF n < 0 THEN LEAVE THIS_PROC; END IF;
      END LOOP;
    END LOOP;
    SELECT 'left the loops' AS what;
  END;
CALL leaving(9);
-- what
-- left the loops
CALL leaving(3);

# FOR over a range.
BEGIN NOT ATOMIC
  DECLARE seen TEXT DEFAULT '';
  DECLARE top INT DEFAULT 3;
  FOR i IN 1..top DO SET seen = CONCAT(seen, i), top = 9; END FOR;
  FOR i IN 2..1 DO SET seen = 'never'; END FOR;
  down: FOR i IN REVERSE -1 .. 5 DO
    IF i = 4 THEN ITERATE down; ELSEIF i = 0 THEN LEAVE down; END IF;
    FOR j IN i .. i + 1 DO SET seen = CONCAT(seen, ' ', i, j); END FOR;
  END FOR down;
  SELECT seen;
END;
-- seen
-- 123 55 56 33 34 22 23 11 12
FOR i IN 1..NULL DO DO i; END FOR;
-- error 1048 (23000)
FOR i IN NULL..1 DO DO i; END FOR;
-- error 1048 (23000)

# Compound statements outside a routine.
SET @i = 0;
WHILE @i < 3 DO SET @i = @i + 1; END WHILE;
REPEAT SET @i = @i * 2; UNTIL @i > 20 END REPEAT;
IF @i = 24 THEN SELECT 'as expected'; ELSE SELECT @i; END IF;
-- as expected
-- as expected
CASE @i WHEN 0 THEN DO 0; END CASE;
-- error 1339 (20000)

# Recursion.
SET max_sp_recursion_depth = 10;
CREATE PROCEDURE factorial(n INT, OUT product BIGINT)
BEGIN
  IF n <= 1 THEN SET product = 1; ELSE CALL factorial(n - 1, product); SET product = product * n; END IF;
END;
CALL factorial(11, @product);
SELECT @product;
-- @product
-- 39916800
CALL factorial(12, @product);
-- error 1456 (HY000)
SET max_sp_recursion_depth = 0;
CALL factorial(2, @product);
-- error 1456 (HY000)

# SELECT … INTO.
CREATE TABLE person (id INT PRIMARY KEY, name VARCHAR(10), age INT);
INSERT INTO person VALUES (1, 'Ada', 36), (2, 'Ben', NULL);
-- 2 affected
CREATE PROCEDURE finding(wanted INT)
BEGIN
  DECLARE who TEXT DEFAULT 'nobody';
  DECLARE years, total INT DEFAULT -1;
  SELECT name, age INTO who, years FROM person WHERE id = wanted;
  SELECT COUNT(*), MAX(id) FROM person WHERE id >= wanted INTO total, @top;
  SELECT who, years, total, @top, (SELECT name FROM person WHERE id = wanted) AS scalar;
  SELECT id INTO total FROM person ORDER BY id DESC LIMIT 1 FOR UPDATE;
  SELECT id FROM person WHERE id = wanted UNION SELECT wanted INTO years;
  SELECT total, years;
END;
CALL finding(1);
-- who | years | total | @top | scalar
-- Ada | 36 | 2 | 2 | Ada
--
-- total | years
-- 2 | 1
CALL finding(2);
-- who | years | total | @top | scalar
-- Ben | NULL | 1 | 2 | Ben
--
-- total | years
-- 2 | 2
CALL finding(3);
-- who | years | total | @top | scalar
-- nobody | -1 | 0 | NULL | NULL
--
-- total | years
-- 2 | 3
SELECT id, name INTO @a FROM person LIMIT 1;
-- error 1222 (21000)
SET @a = (SELECT id FROM person);
-- error 1242 (21000)
SET @a = (SELECT id, name FROM person LIMIT 1);
-- error 1241 (21000)

# A variable hides a column of its name.
CREATE PROCEDURE hiding(id INT, name TEXT)
BEGIN
  SELECT COUNT(*) AS everyone FROM person WHERE id = id;
  SELECT name, p.name FROM person p WHERE p.id = id;
  INSERT INTO person (id, name) VALUES (id + 10, name) ON DUPLICATE KEY UPDATE name = CONCAT(VALUES(name), name);
  SELECT p.id AS id, p.name FROM person p JOIN person q USING (id) ORDER BY p.id DESC LIMIT id;
END;
CALL hiding(1, 'x');
-- everyone
-- 2
--
-- name | name
-- x | Ada
--
-- id | name
-- 11 | x
CALL hiding(1, 'y');
-- everyone
-- 3
--
-- name | name
-- y | Ada
--
-- id | name
-- 11 | yy
