# How one kind of value is read as another, where MySQL 8 differs from MariaDB.
#! unconfirmed from MySQL 8's item_func.cc and item_cmpfunc.cc, and from MySQL 5.7
#! session it sets user variables

CREATE TABLE item (id INT PRIMARY KEY, big BIGINT, code VARCHAR(30), ratio DOUBLE, size ENUM('10', 'x', '5'), price DECIMAL(6,2), cost DECIMAL(8,4), day DATE, at DATETIME);
INSERT INTO item VALUES (1, 9007199254740993, '9007199254740992', -3.7, '10', 1.5, 2.25, '2020-01-02', '2020-01-02 03:04:05'), (2, 7, '1.9', 1e30, '5', -2.5, 3, NULL, NULL);
-- 2 affected

# An integer and text are compared as DOUBLEs, unless the text is a constant beside a column.
SELECT big = code AS columns, big = '9007199254740992' AS constant, big + 0 = '9007199254740992' AS computed, code = 9007199254740993 AS literal,
    CASE big WHEN '9007199254740992' THEN 1 ELSE 0 END AS chosen, (big, 1) = (code, 1) AS pair, big + 0 IN (SELECT code FROM item) AS listed
  FROM item WHERE id = 1;
-- columns | constant | computed | literal | chosen | pair | listed
-- 1 | 0 | 1 | 1 | 1 | 1 | 1
SELECT id FROM item WHERE big + 0 = '9007199254740992' AND code IN (9007199254740993, 5);
-- id
-- 1
CREATE PROCEDURE wide(n BIGINT, s VARCHAR(30))
  SELECT n = s AS variables, (SELECT COUNT(*) FROM item WHERE big = s) AS sought, (SELECT COUNT(*) FROM item WHERE code = n) AS texts;
CALL wide(9007199254740993, '9007199254740992');
-- variables | sought | texts
-- 1 | 0 | 1

# A cast to UNSIGNED and a bit operator read a BIGINT.
SELECT CAST(ratio AS UNSIGNED) AS cast, ratio | 0 AS bits, code | 0 AS text FROM item ORDER BY id;
-- cast | bits | text
-- 18446744073709551612 | 18446744073709551612 | 9007199254740992
-- 9223372036854775807 | 9223372036854775807 | 1
SELECT CAST(-3.7e0 AS UNSIGNED) AS negative, CAST(1e19 AS UNSIGNED) AS huge, '1.9' | 0 AS text, '1e2' & 255 AS exponent, 1.9 | 0 AS exact;
-- negative | huge | text | exponent | exact
-- 18446744073709551612 | 9223372036854775807 | 1 | 1 | 2
SELECT HEX(1e19) AS huge, HEX(2.5e0) AS half, HEX(-1e19) AS below, HEX(ratio) AS above FROM item WHERE id = 2;
-- huge | half | below | above
-- 8AC7230489E80000 | 3 | FFFFFFFFFFFFFFFF | FFFFFFFFFFFFFFFF
CREATE VIEW rounded AS SELECT id, CAST(ratio * -2 AS UNSIGNED) AS twice, CAST(price AS UNSIGNED) AS price FROM item;
SELECT * FROM rounded WHERE id = 1;
-- id | twice | price
-- 1 | 7 | 2

#! needs MySQL 8's casts
SELECT CAST(price AS UNSIGNED) AS price, CAST(-3.7 AS UNSIGNED) AS literal FROM item WHERE id = 2;
-- price | literal
-- 18446744073709551613 | 18446744073709551612
SELECT CAST(ratio * 2 AS SIGNED) FROM item WHERE id = 2;
-- error 1690 (22003)
SELECT CAST(1e19 * 2 AS UNSIGNED);
-- error 1690 (22003)

# IF and CASE give the text of the branch that is taken, and the position of an ENUM.
SELECT CONCAT(IF(id = 1, price, cost)) AS joined, LENGTH(CASE id WHEN 1 THEN price ELSE cost END) AS length, IF(id = 1, price, cost) LIKE '1.50' AS alike,
    IFNULL(IF(id = 1, price, cost), code) AS nested, CONCAT(IF(id = 1, price, cost) + 0) AS sum, LEFT('abc', IF(id = 1, price, cost)) AS count, CONCAT(IF(id = 1, day, at)) AS day
  FROM item ORDER BY id;
-- joined | length | alike | nested | sum | count | day
-- 1.50 | 4 | 1 | 1.50 | 1.5000 | ab | 2020-01-02 00:00:00
-- 3.0000 | 6 | 0 | 3.0000 | 3.0000 | abc | NULL
SELECT CONCAT('$', IF(id = 1, cost, price) * 1) AS due, LENGTH(IF(id = 1, cost, price)) > 0 AS known FROM item WHERE id = 1 GROUP BY IF(id = 1, cost, price), id;
-- due | known
-- $2.2500 | 1
SELECT IF(id, size, size) + 0 AS chosen, NULLIF(size, 'z') + 0 AS unless, COALESCE(size) + 0 AS first, ELT(1, size) + 0 AS listed FROM item ORDER BY id;
-- chosen | unless | first | listed
-- 1 | 1 | 10 | 1
-- 3 | 3 | 5 | 3
CREATE PROCEDURE due(price DECIMAL(6,2), cost DECIMAL(8,4), size ENUM('10', '5'))
  SELECT IF(price > 0, price, cost) AS shown, REVERSE(IF(price > 0, price, cost)) AS text, IF(price > 0, price, cost) + 0 AS sum, NULLIF(size, 'z') + 0 AS position;
CALL due(1.5, 2, '5');
-- shown | text | sum | position
-- 1.50 | 05.1 | 1.5000 | 2
CREATE TRIGGER coded BEFORE INSERT ON item FOR EACH ROW SET NEW.code = CONCAT(IF(NEW.id > 0, NEW.price, NEW.cost), '/', IF(NEW.id > 0, NEW.size, '') + 0);
INSERT INTO item (id, price, cost, size) VALUES (3, 1, 1, '5');
-- 1 affected
SELECT code FROM item WHERE id = 3;
-- code
-- 1.00/3
SELECT AVG(size) AS mean, SUM(size) AS total FROM item;
-- mean | total
-- 2.3333333333333335 | 7

#! needs GREATEST of text
SELECT GREATEST(size, size) + 0 AS greatest FROM item WHERE id = 1;
-- greatest
-- 10

# The text of a negative zero has its sign.
SELECT CONCAT(ROUND(ratio / 10)) AS whole, CAST(ROUND(ratio / 10000, 2) AS CHAR) AS fixed, CONCAT(ratio * 0) AS product, CONCAT(ratio - ratio) AS plain, CONCAT(ratio) AS other
  FROM item WHERE id = 1;
-- whole | fixed | product | plain | other
-- -0 | -0.00 | -0 | 0 | -3.7
SET @small = -0.4e0;
SELECT CONCAT(ROUND(@small)) AS text, ROUND(@small) = 0 AS zero, TIME('.5') AS fraction;
-- text | zero | fraction
-- -0 | 1 | 00:00:00.5

#! needs NULL for text that is no time
SELECT TIME('x') AS t;
-- t
-- NULL

# A result has at most 30 decimals, and so has a type.
SELECT CONCAT(CAST(price AS DECIMAL(40,20)) * CAST(cost AS DECIMAL(40,20))) AS product FROM item WHERE id = 1;
-- product
-- 3.375000000000000000000000000000
CREATE TABLE fine (n DECIMAL(40,31));
-- error 1425 (42000)
SELECT CAST(1 AS DECIMAL(40,31));
-- error 1425 (42000)

# Stored text that is read as a date.
CREATE TABLE entry (id INT PRIMARY KEY, short VARCHAR(10), stamp VARCHAR(30), at DATETIME);
INSERT INTO entry VALUES (1, '0000-00-00', '2024-01-01 10:00:00', '2024-01-01 10:00:00'), (2, '2024-03-04', '2024-01-01 12:00:00+02:00', '2024-01-01 10:00:00');
-- 2 affected
SELECT YEAR(short) AS year, DATE_FORMAT(short, '%d') AS day FROM entry ORDER BY id;
-- year | day
-- NULL | NULL
-- 2024 | 04
SELECT stamp = at AS same FROM entry WHERE id = 1;
-- same
-- 1

SET time_zone = '+00:00';

#! refused mysql
#! needs offsets
SELECT stamp = at AS same FROM entry WHERE id = 2;
-- same
-- 1

# In strict mode, a cast that cuts text short cannot be stored.
UPDATE entry SET short = CAST(stamp AS CHAR(4));
-- error 1292 (22007)
INSERT INTO entry (id, short) VALUES (3, CAST('abcdef' AS CHAR(3)));
-- error 1292 (22007)
UPDATE entry SET stamp = CAST(short AS CHAR(10));
-- 2 affected
SELECT CAST(short AS CHAR(4)) AS year FROM entry WHERE id = 2;
-- year
-- 2024

#! needs an index on an expression
CREATE TABLE tagged (doc JSON, KEY tag ((CAST(doc->>'$.tag' AS CHAR(3)))));
INSERT INTO tagged VALUES ('{"tag": "abc"}'), ('{}');
-- 2 affected

#! needs an index on an expression
#! unrecorded MySQL has error 3751 for it
INSERT INTO tagged VALUES ('{"tag": "abcd"}');
-- error 1292 (22007)

#! needs SRID
#! only mysql
CREATE TABLE place (at POINT SRID 4326);
INSERT INTO place VALUES (ST_GeomFromText('POINT(1 2)', 4326));
-- 1 affected

#! needs SRID
#! only mysql
#! unrecorded MySQL has error 3643 for it
INSERT INTO place VALUES (ST_GeomFromText('POINT(1 2)', 0));
-- error 3819 (HY000)
