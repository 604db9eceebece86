# The functions of strings whose answers differ from MariaDB's.
#! unconfirmed from the manual's pages on string and miscellaneous functions, with MySQL 5.7 as a witness

CREATE TABLE sample (id INT PRIMARY KEY, s VARCHAR(9), nothing VARCHAR(9), bad VARBINARY(9));
INSERT INTO sample VALUES (1, 'ab', '', X'61FF'), (2, NULL, '', 'a');
-- 2 affected
CREATE FUNCTION nvl(a INT, b INT) RETURNS INT DETERMINISTIC RETURN a + b;
SELECT LOCATE('', 'ab', 3) AS a, LPAD('a', 3, '') = '' AS b, IS_IPV4(NULL) AS c, CONVERT(X'FF' USING utf8mb4) AS d, nvl(1, 2) AS e;
-- a | b | c | d | e
-- 3 | 1 | NULL | NULL | 3

#! needs a cast of malformed text that gives NULL
SELECT LOCATE(nothing, s, 3) AS a, RPAD(s, 3, nothing) = '' AS b, IS_IPV6(s) AS c, CAST(bad AS CHAR) AS d, UNHEX(CONCAT(s, 'x')) AS e, FORMAT_BYTES(id * 1536) AS f FROM sample ORDER BY id;
-- a | b | c | d | e | f
-- 3 | 1 | 0 | NULL | NULL | 1.50 KiB
-- NULL | NULL | NULL | a | NULL | 3.00 KiB

SELECT CONCAT('[', FORMAT_BYTES(512), ']') AS a, FORMAT_BYTES(1e24) AS b, CONCAT('[', FORMAT_PICO_TIME(35), ']') AS c, FORMAT_PICO_TIME(188732396662000) AS d;
-- a | b | c | d
-- [ 512 bytes] | 8.67e+05 EiB | [ 35 ps] | 3.15 min
SELECT RANDOM_BYTES(0);
-- error 1690 (22003)

# Warnings are errors where a value is stored.
UPDATE sample SET bad = UNHEX('xy');
-- error 1411 (HY000)
UPDATE sample SET id = INET_ATON(s) WHERE id = 1;
-- error 1411 (HY000)
UPDATE sample SET bad = FROM_BASE64(s) WHERE id = 1;
-- 1 affected

#! only sqlite postgres
CREATE VIEW edges AS SELECT id, LOCATE(nothing, s, 3) AS a, LPAD(s, 3, nothing) = '' AS b, IS_IPV4(s) AS c, FORMAT_BYTES(id * 1e12) AS d, FORMAT_PICO_TIME(id * 600) AS e,
  CAST(UNHEX(IF(id = 1, 'FF', '61')) AS CHAR) AS f FROM sample;
SELECT * FROM edges ORDER BY id;
-- id | a | b | c | d | e | f
-- 1 | 3 | 1 | 0 | 931.32 GiB | 600 ps | NULL
-- 2 | NULL | NULL | NULL | 1.82 TiB | 1.20 ns | a
CREATE TABLE address (spelled VARCHAR(20), packed BIGINT AS (INET_ATON(spelled)) STORED);
INSERT INTO address (spelled) VALUES ('0.0.1.2'), (NULL);
-- 2 affected
INSERT INTO address (spelled) VALUES ('x');
-- error 1411 (HY000)
