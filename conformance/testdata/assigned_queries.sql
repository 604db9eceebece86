# What a query gives to a variable is more than a result set would show.
CREATE TABLE t (id INT PRIMARY KEY, i INT, u INT UNSIGNED, big BIGINT, d DECIMAL(10,2), n DECIMAL(10,2), f DOUBLE,
  s VARCHAR(9), code VARCHAR(9) COLLATE utf8mb4_bin, e ENUM('small','large'), j JSON, note VARCHAR(60));
INSERT INTO t VALUES (1, -3, 3, 0, 2.50, NULL, 0, 'b', 'Ab', 'large', '[1]', NULL), (2, 0, 3, 0, -1.50, NULL, 0, 'b', 'Ab', 'small', '[2]', NULL);
-- 2 affected

# In strict mode a warning in the select list of SELECT … INTO is an error.
CREATE PROCEDURE strict_into(kind INT, word VARCHAR(9))
BEGIN
  DECLARE v VARCHAR(30) DEFAULT 'as before';
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION GET DIAGNOSTICS CONDITION 1 @error = MYSQL_ERRNO;
  SET @error = NULL;
  CASE kind
    WHEN 1 THEN SELECT s + 1 INTO v FROM t WHERE id = 1;
    WHEN 2 THEN SELECT CAST(d * 1000 AS DECIMAL(3,1)) INTO v FROM t WHERE id = 1;
    WHEN 3 THEN SELECT IF(id = 1, i DIV big, 0) INTO v FROM t ORDER BY 1 LIMIT 1, 1;
    WHEN 4 THEN SELECT d = word INTO v FROM t WHERE id = 1;
    WHEN 5 THEN SELECT word + 1 INTO v FROM t WHERE id = 1;
    WHEN 6 THEN SELECT MAX(s) + 1 INTO v FROM t;
    WHEN 7 THEN SELECT (SELECT COUNT(*) FROM t WHERE s = 0) INTO v FROM t WHERE id = 1;
    WHEN 8 THEN SET v = (SELECT COUNT(*) FROM t WHERE s = 0);
    WHEN 9 THEN SET v = EXISTS (SELECT 1 FROM t WHERE i / big > 1);
    WHEN 10 THEN SELECT d / 0 INTO v FROM t WHERE id = 1;
    WHEN 11 THEN SELECT d / 2 INTO v FROM t WHERE s = 0 ORDER BY id LIMIT 1;
    WHEN 12 THEN SELECT SUM(s) / 2 INTO v FROM t;
    WHEN 13 THEN SELECT word + 1 INTO v FROM t WHERE id = 9;
    WHEN 14 THEN SELECT IF(id = 9, d = word, n = 'b') INTO v FROM t WHERE id = 1;
    WHEN 15 THEN SELECT s + 1 INTO @v FROM t WHERE id = 1;
    WHEN 16 THEN IF (SELECT COUNT(*) FROM t WHERE s = 0) THEN SET v = 'tested'; END IF;
    WHEN 17 THEN SELECT DISTINCT s + 1 INTO v FROM t;
  END CASE;
  SELECT kind, @error, v;
END;
CALL strict_into(1, 'x');
-- kind | @error | v
-- 1 | 1292 | NULL
CALL strict_into(2, 'x');
-- kind | @error | v
-- 2 | 1264 | NULL
CALL strict_into(4, 'x');
-- kind | @error | v
-- 4 | 1292 | NULL
CALL strict_into(4, '2.5');
-- kind | @error | v
-- 4 | NULL | 1
CALL strict_into(5, 'x');
-- kind | @error | v
-- 5 | 1292 | NULL
CALL strict_into(6, 'x');
-- kind | @error | v
-- 6 | 1292 | NULL
CALL strict_into(7, 'x');
-- kind | @error | v
-- 7 | 1292 | NULL
CALL strict_into(8, 'x');
-- kind | @error | v
-- 8 | 1292 | NULL
CALL strict_into(9, 'x');
-- kind | @error | v
-- 9 | 1365 | NULL
CALL strict_into(10, 'x');
-- kind | @error | v
-- 10 | 1365 | NULL

# One in WHERE or in an aggregate is none, nor one that no row reaches or no local variable receives.
CALL strict_into(11, 'x');
-- kind | @error | v
-- 11 | NULL | 1.250000000
CALL strict_into(12, 'x');
-- kind | @error | v
-- 12 | NULL | 0
CALL strict_into(13, 'x');
-- kind | @error | v
-- 13 | NULL | as before
CALL strict_into(14, 'x');
-- kind | @error | v
-- 14 | NULL | NULL
CALL strict_into(15, 'x');
-- kind | @error | v
-- 15 | NULL | as before
CALL strict_into(16, 'x');
-- kind | @error | v
-- 16 | NULL | tested
CALL strict_into(17, 'x');
-- kind | @error | v
-- 17 | NULL | 1

# A variable gets the digits that a number carries, unless a cursor or DISTINCT has rounded them.
CREATE PROCEDURE digits()
BEGIN
  DECLARE a, b, c, d1, e1, g, h VARCHAR(40);
  DECLARE x, y DOUBLE;
  DECLARE z DECIMAL(20,12);
  DECLARE thirds CURSOR FOR SELECT d / 3 FROM t ORDER BY id;
  SELECT d / 3, IFNULL(n, 0), d - d, 0 / d, (SELECT MAX(d / 7) FROM t) INTO a, b, c, d1, e1 FROM t WHERE id = 1;
  SELECT a, b, c, d1, e1;
  SELECT AVG(d / 7) AS mean, MAX(d / 3) INTO x, z FROM t HAVING mean > 0;
  SET y = (SELECT d / 3 FROM t WHERE id = 1) / 7, a = (SELECT d / 3 FROM t WHERE id = 1);
  SELECT DISTINCT u / 7 INTO g FROM t;
  OPEN thirds;
  FETCH thirds INTO h;
  SELECT x, z, y, a, g, h;
  SELECT AVG(d), COALESCE(SUM(n), 0) INTO @mean, @total FROM t;
  SELECT @mean, @total;
END;
CALL digits();
-- a | b | c | d1 | e1
-- 0.833333333 | 0 | 0 | 0 | 0.357142857
--
-- x | z | y | a | g | h
-- 0.0714285715 | 0.833333333000 | 0.119047619 | 0.833333333 | 0.4286 | 0.833333
--
-- @mean | @total
-- 0.500000000 | 0

# So does a column, and the digits of a quotient follow from those that its operands carry.
UPDATE t SET f = IF(s = 'a', 0.5, i) / (d * 3 + 2), note = d / 3;
-- 2 affected
SELECT f, note FROM t ORDER BY id;
-- f | note
-- -0.315789473 | 0.833333333
-- 0 | -0.500000000
UPDATE t SET note = IF(id = 1, COALESCE(n, 0.5), i / d);
-- 2 affected
SELECT note FROM t ORDER BY id;
-- note
-- 0.5
-- 0
SELECT MAX(-1.00000 * (1 + i / 365) / 3) AS of_zero, MAX(d / 3) * 1000000 AS extreme FROM t WHERE id = 2;
-- of_zero | extreme
-- -0.3333333330000 | -500000.000000
CREATE PROCEDURE rounded(digits INT) SELECT ROUND(d / 3, digits) AS r, CONCAT(TRUNCATE(d, digits)) AS c FROM t WHERE id = 1;
CALL rounded(1);
-- r | c
-- 0.8 | 2.5
CALL rounded(8);
-- r | c
-- 0.83333333 | 2.50000000

# A remainder of zero has the sign of its dividend.
SELECT d % 0.5 AS r, CONCAT(d % 0.5) AS text, d % 0.5 < 0 AS below, d % 0.5 + 1 AS plus, FLOOR(d % 0.5) AS floor FROM t ORDER BY id;
-- r | text | below | plus | floor
-- 0.00 | 0.00 | 0 | 1.00 | 0
-- -0.00 | -0.00 | 1 | 1.00 | 0
SELECT MIN(COALESCE(n, d % 0.5)) AS least, -1.5 % 0.5 AS constant FROM t;
-- least | constant
-- -0.00 | -0.0
SELECT -f AS negated FROM t WHERE id = 2;
-- negated
-- 0

# An ENUM gives a number its position.
CREATE PROCEDURE positions()
BEGIN
  DECLARE a, b INT;
  DECLARE word VARCHAR(9);
  DECLARE sizes CURSOR FOR SELECT size FROM (SELECT id, e AS size FROM t) AS d ORDER BY id DESC;
  SELECT e, e INTO a, word FROM t WHERE id = 1;
  OPEN sizes;
  FETCH sizes INTO b;
  FOR r IN (SELECT * FROM t WHERE id = 1) DO
    SELECT a, word, b, r.e + 0 AS in_a_loop, r.code = 'AB' AS exact;
  END FOR;
END;
CALL positions();
-- a | word | b | in_a_loop | exact
-- 2 | large | 1 | 2 | 0

# A subquery and an operand of a stored function keep their types.
CREATE FUNCTION same(x DOUBLE) RETURNS DOUBLE RETURN x;
CREATE PROCEDURE operands()
BEGIN
  SELECT JSON_OBJECT('all', (SELECT JSON_ARRAYAGG(id) FROM t)) AS aggregated;
  SELECT JSON_ARRAY((SELECT j FROM t WHERE id = 1)) AS stored;
  SELECT JSON_ARRAY((SELECT d > 0 FROM t WHERE id = 1)) AS tested;
  SELECT (SELECT code FROM t WHERE id = 1) = 'AB' AS exact;
  SELECT JSON_ARRAY(j, same(id) > 0) AS beside, same(d / 3) AS quotient, same(e) AS position FROM t WHERE id = 1;
END;

#! needs JSON as MariaDB has it, in a query that the server runs
CALL operands();
-- aggregated
-- {"all": [1,2]}
--
-- stored
-- [[1]]
--
-- tested
-- [true]
--
-- exact
-- 0
--
-- beside | quotient | position
-- [[1], true] | 0.833333333 | 2

# So does a variable in a statement on a table.
CREATE PROCEDURE variables(size ENUM('small','large'), z INT(5) ZEROFILL, fixed DOUBLE(7,3))
BEGIN
  SELECT size + id AS added, u = size + 1 AS summed, id = size AS compared, e = size AS named, CONCAT(size, id) AS text,
    CONCAT(z, id) AS padded, z + id AS counted, IF(id, z, 'x') AS chosen, CONCAT(fixed, id) AS decimals FROM t ORDER BY id;
  UPDATE t SET big = size, note = z WHERE id = size;
  INSERT INTO t (id, i, note) VALUES (3, size, size);
  SELECT id, i, big, note FROM t WHERE id > 1 ORDER BY id;
  DELETE FROM t WHERE id = 3;
END;
CALL variables('large', 42, 1.5);
-- added | summed | compared | named | text | padded | counted | chosen | decimals
-- 3 | 1 | 0 | 1 | large1 | 000421 | 43 | 00042 | 1.5001
-- 4 | 1 | 1 | 0 | large2 | 000422 | 44 | 00042 | 1.5002
--
-- id | i | big | note
-- 2 | 0 | 2 | 42
-- 3 | 2 | NULL | large

# A write reads bad text beside NULL only where MySQL does, and stops at the operand that decides.
UPDATE t SET big = (s <= n);
-- error 1292 (22007)
UPDATE t SET big = CONCAT(s) + n;
-- error 1292 (22007)
UPDATE t SET big = (n <= s), i = IF(id = 9, d = 'b', i);
-- 2 affected
UPDATE t SET big = (7 OR i % 0);
-- 2 affected
UPDATE t SET big = (id = 9 AND i % 0);
-- 2 affected

# An unsigned result may exceed a BIGINT.
SELECT MAX(u + 9223372036854775807) AS sum FROM t;
-- sum
-- 9223372036854775810
SELECT id FROM t WHERE id < u + 9223372036854775807 ORDER BY id;
-- id
-- 1
-- 2
UPDATE t SET big = i ^ 0;
-- error 1264 (22003)
UPDATE t SET big = f * 1e30;
-- error 1264 (22003)

# What is computed from a DECIMAL in a user variable shows every decimal, and carries its own.
SET @rate = 2.50, @sum = 0.00;

#! needs 38 decimals
SELECT @rate AS alone, CONCAT(@rate, id) AS text, @rate * d AS product, @rate / d AS quotient, d / @rate AS inverse,
  ROUND(@rate * d, 1) AS rounded, IF(id = 1, @rate, id) AS chosen FROM t ORDER BY id;
-- alone | text | product | quotient | inverse | rounded | chosen
-- 2.50 | 2.501 | 6.25000000000000000000000000000000000000 | 1.00000000000000000000000000000000000000 | 1.000000 | 6.3 | 2.50000000000000000000000000000000000000
-- 2.50 | 2.502 | -3.75000000000000000000000000000000000000 | -1.66666666666666666600000000000000000000 | -0.600000 | -3.8 | 2.00000000000000000000000000000000000000

SELECT @sum := @sum + d AS running FROM t ORDER BY id;
-- running
-- 2.50
-- 1.00
SELECT @sum;
-- @sum
-- 1.00
UPDATE t SET note = IF(id = 1, @rate * d, @rate * 2), d = d + @rate;
-- 2 affected
INSERT INTO t (id, note, d) VALUES (3, @rate * 2, @rate * 2), (4, IFNULL(@sum - 1, 0), 0);
-- 2 affected
SELECT d, note FROM t ORDER BY id;
-- d | note
-- 5.00 | 6.2500
-- 1.00 | 5.00
-- 5.00 | 5.00
-- 0.00 | 0

# BETWEEN computes both of its bounds.
UPDATE t SET big = (0 BETWEEN 2 AND -(i ^ 0)) WHERE id = 1;
-- error 1690 (22003)

# The same rules hold for a query of JSON_TABLE.
CREATE PROCEDURE listed(list JSON)
BEGIN
  DECLARE mean DOUBLE;
  SELECT AVG(n) INTO mean FROM JSON_TABLE(list, '$[*]' COLUMNS (n INT PATH '$')) AS j;
  SELECT mean;
  SELECT MAX(n) / 0 INTO mean FROM JSON_TABLE(list, '$[*]' COLUMNS (n INT PATH '$')) AS j;
END;
CALL listed('[1, 1, 2]');
-- mean
-- 1.333333333
-- error 1365 (22012)

# A constant divisor of zero fails only if a row gets to it.
UPDATE t SET big = (id > 0 OR 2 % (1 BETWEEN 7 AND 1));
-- 4 affected
BEGIN NOT ATOMIC
  DECLARE nothing DECIMAL(5,2);
  DECLARE v VARCHAR(30);
  SET v = TIME_TO_SEC('00:00:01.5');
  SELECT v;
  SELECT TIME_TO_SEC(CAST(d AS TIME(2))) INTO v FROM t WHERE id = 1;
  SELECT v;
  SET v = nothing <=> 'n';
END;
-- v
-- 1.500000
--
-- v
-- 5
-- error 1292 (22007)
