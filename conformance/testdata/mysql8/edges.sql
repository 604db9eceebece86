# Values at the edge of a type, and what a definition leaves out.
#! unconfirmed from MySQL 8's manual, and from MySQL 5.7

CREATE TABLE reading (id BIGINT PRIMARY KEY, wide DECIMAL(25,1), x DOUBLE, doc JSON);
INSERT INTO reading VALUES (1, 9300000000000000000, 0, JSON_OBJECT('price', 1.50)), (2, 6.5, 1, '{"price": 1.50}');
-- 2 affected

# A bit operator takes a DECIMAL as a BIGINT, and a cast to UNSIGNED does not.
SELECT 9223372036854775809.0 | 0 AS bits, CAST(9223372036854775809.0 AS UNSIGNED) AS whole;
-- bits | whole
-- 9223372036854775807 | 9223372036854775809
SELECT wide | 0 AS bits, CAST(wide AS UNSIGNED) AS whole FROM reading ORDER BY id;
-- bits | whole
-- 9223372036854775807 | 9300000000000000000
-- 7 | 7
SELECT BIT_OR(wide) AS bits FROM reading;
-- bits
-- 9223372036854775807

# Text that is not whole meets an integer column as a DOUBLE.
CREATE PROCEDURE near(wanted VARCHAR(40))
  SELECT (SELECT COUNT(*) FROM reading WHERE id = wanted) AS equal, (SELECT COUNT(*) FROM reading WHERE wanted > id) AS less;
CALL near('2.0000000000000000001');
-- equal | less
-- 1 | 1
CALL near('1.5000000000000000001');
-- equal | less
-- 0 | 1
CALL near('2');
-- equal | less
-- 1 | 1

#! refused sqlite postgres mysql
CALL near('9007199254740993.5');
-- equal | less
-- 0 | 2

# A function's negative zero has its sign.
CREATE FUNCTION opposite(x DOUBLE) RETURNS DOUBLE DETERMINISTIC RETURN -x;
SELECT id FROM reading WHERE CONCAT(opposite(x)) = '-0';
-- id
-- 1
SELECT CONCAT('(', opposite(x), ')') AS shown FROM reading ORDER BY id;
-- shown
-- (-0)
-- (-1)

# A stored decimal keeps its digits and its type.
SELECT doc, JSON_TYPE(doc->'$.price') AS kind FROM reading ORDER BY id;
-- doc | kind
-- {"price": 1.50} | DECIMAL
-- {"price": 1.5} | DOUBLE

#! unrecorded MySQL has the index
#! needs an index on an expression
CREATE TABLE team (doc JSON, KEY ids ((CAST(doc->'$.ids' AS UNSIGNED ARRAY))));
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1235 | sproc does not support multi-valued indexes, and stores values that would not fit one

#! unrecorded MySQL has SRID
#! only sqlite postgres
CREATE TABLE place (at POINT SRID 4326);
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1235 | sproc does not support SRID, and lets at hold geometries of any

#! unrecorded MySQL has the collation
#! needs a 0900 collation
#! only mysql
CREATE TABLE word (spelling VARCHAR(9));
SHOW WARNINGS;
-- Level | Code | Message
-- Note | 1235 | MariaDB has uca1400 in place of a 0900 collation, ...
