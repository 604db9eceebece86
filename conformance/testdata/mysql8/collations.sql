# The default collation is utf8mb4_0900_ai_ci, which does not pad and follows the Unicode Collation Algorithm.
#! unconfirmed from the manual's pages on Unicode collations, with MariaDB's uca1400 ones as a witness
#! session it has a temporary table

#! needs a 0900 collation for the connection
SELECT 'a' = 'a ' AS padded, 'ß' = 'ss' AS sharp, 'Æ' = 'ae' AS ligature, '_' < '0' AS mark, '🙂' = '🙃' AS faces, STRCMP('a', 'A ') AS o, @@collation_connection AS c;
-- padded | sharp | ligature | mark | faces | o | c
-- 0 | 1 | 1 | 1 | 0 | -1 | utf8mb4_0900_ai_ci

SELECT 'é' = 'E' COLLATE utf8mb4_0900_as_ci AS a, 'é' = 'É' COLLATE utf8mb4_0900_as_ci AS b, 'a' < 'A' COLLATE utf8mb4_0900_as_cs AS c,
  'a' = 'a ' COLLATE utf8mb4_0900_bin AS d, 'a' = 'a ' COLLATE utf8mb4_general_ci AS e, 'ä' = 'ae' COLLATE utf8mb4_de_pb_0900_ai_ci AS f;
-- a | b | c | d | e | f
-- 0 | 1 | 1 | 0 | 1 | 1
SELECT 'ß' LIKE 'ss' AS a, 'Ø' LIKE 'o' AS b, LOCATE('ss', 'Maß') AS c, FIND_IN_SET('ss', 'a,ß') AS d, FIELD('a', 'a ', 'A') AS e, 'a' IN ('a ', 'b') AS f;
-- a | b | c | d | e | f
-- 0 | 1 | 3 | 2 | 2 | 0
SELECT 'a' COLLATE utf8mb4_0900_as_ci = 'a' COLLATE utf8mb4_0900_as_cs;
-- error 1267 (HY000)
SELECT 'a' COLLATE utf8mb4_xx_0900_ai_ci;
-- error 1273 (HY000)

#! unrecorded MySQL has both
SELECT 'a' COLLATE utf8mb4_cs_0900_ai_ci;
-- error 1235 (42000)
SET NAMES utf8mb4 COLLATE utf8mb4_cs_0900_ai_ci;
-- error 1235 (42000)

# Text that no table holds.
SELECT UPPER(x) AS x FROM (SELECT 'b' AS x UNION SELECT 'B' UNION SELECT 'b ' UNION SELECT '_' UNION SELECT 'Ä' UNION SELECT '1' UNION SELECT '中') AS d ORDER BY d.x;
-- x
-- _
-- 1
-- Ä
-- B
-- "B "
-- 中

#! only sqlite postgres
SELECT MIN(x) AS x, COUNT(DISTINCT x) AS n FROM (SELECT '中' AS x UNION ALL SELECT '한' UNION ALL SELECT '하') AS d;
-- x | n
-- 하 | 3

# Columns, keys and foreign keys.
CREATE TABLE street (name VARCHAR(20) PRIMARY KEY, code CHAR(3), kind ENUM('Große', 'small'), CHECK (LOCATE('@', name) = 0 AND name NOT LIKE 'x%'));
CREATE TABLE house (n INT PRIMARY KEY, street VARCHAR(20), FOREIGN KEY (street) REFERENCES street (name) ON DELETE CASCADE);
INSERT INTO street VALUES ('Straße', 'a', 'grosse'), ('strasse ', 'a ', 'small '), ('_lane', 'b', NULL), ('Œuf', NULL, NULL);
-- 4 affected
INSERT INTO street (name) VALUES ('STRASSE');
-- error 1062 (23000)
INSERT INTO street (name) VALUES ('oeuf') ON DUPLICATE KEY UPDATE code = 'c';
-- 2 affected
INSERT INTO house VALUES (1, 'strasse'), (2, 'OEUF');
-- 2 affected
INSERT INTO house VALUES (3, '_lane ');
-- error 1452 (23000)
SELECT CONCAT('[', name, ']') AS name, code = 'a' AS a, code = 'a ' AS b, kind FROM street ORDER BY street.name;
-- name | a | b | kind
-- [_lane] | 0 | 0 | NULL
-- [Œuf] | 0 | 0 | NULL
-- [Straße] | 1 | 0 | Große
-- [strasse ] | 1 | 0 | small
SELECT n, name FROM house JOIN street ON street = name ORDER BY n;
-- n | name
-- 1 | Straße
-- 2 | Œuf
SELECT MIN(name) AS least, COUNT(DISTINCT TRIM(name)) AS n, SUM(name LIKE 'stra_e') AS alike, SUM(LOCATE('ss', name)) AS at, MAX(COLLATION(name)) AS c FROM street;
-- least | n | alike | at | c
-- _lane | 3 | 1 | 10 | utf8mb4_0900_ai_ci
SELECT name FROM street WHERE name IN ('straße', 'a\\b') AND CAST(code AS CHAR) = 'Á' AND CONCAT(name, '\\') <> '\\';
-- name
-- Straße
DELETE FROM street WHERE name = 'OEUF';
-- 1 affected
SELECT n FROM house;
-- n
-- 1

# Variables, parameters and the fields of a trigger's row.
CREATE FUNCTION streets(wanted VARCHAR(20)) RETURNS INT READS SQL DATA
BEGIN
  DECLARE strict VARCHAR(20) COLLATE utf8mb4_0900_as_cs DEFAULT wanted;
  RETURN (SELECT COUNT(*) FROM street WHERE name = wanted) + 10 * (wanted = 'strasse') + 100 * (strict = 'strasse')
    + 1000 * (SELECT COUNT(*) FROM street WHERE name = wanted COLLATE utf8mb4_0900_as_ci);
END;
SELECT streets('strasse') AS a, streets('STRAßE') AS b, streets('strasse  ') AS c;
-- a | b | c
-- 111 | 1011 | 0
CREATE TABLE old (w VARCHAR(9), seen INT) COLLATE utf8mb4_general_ci;
CREATE TRIGGER padded BEFORE INSERT ON old FOR EACH ROW SET NEW.seen = NEW.w = 'a';
INSERT INTO old (w) VALUES ('a ');
-- 1 affected
SET @w = 'A';
SELECT seen, w = 'A' AS literal, w = 'A' COLLATE utf8mb4_0900_ai_ci AS named, @w = 'a ' AS variable FROM old;
-- seen | literal | named | variable
-- 1 | 1 | 0 | 0

SET @w = 'ß';
SELECT x, CONCAT(@w, 'a') = x AS joined FROM (SELECT 'ssa' AS x UNION SELECT @w) AS d WHERE CONCAT(x, '') <> CONCAT(@w, ' ') AND IF(x > '', 'ss', '') = @w ORDER BY x;
-- x | joined
-- ß | 0
-- ssa | 1

# The other collations, as a table's default and as a column's own.
CREATE TABLE word (es VARCHAR(9) UNIQUE, cs VARCHAR(9) COLLATE utf8mb4_0900_as_cs UNIQUE, bin VARCHAR(9) COLLATE utf8mb4_0900_bin UNIQUE,
  plain VARCHAR(9) CHARACTER SET utf8mb4, latin VARCHAR(9) CHARACTER SET latin1) COLLATE utf8mb4_es_0900_ai_ci;
INSERT INTO word VALUES ('caña', 'A', 'a', 'ñ ', 'n '), ('canz', 'a', 'a ', 'n', 'n'), ('cao', 'á', 'A', 'ñ', 'o');
-- 3 affected
SELECT GROUP_CONCAT(es ORDER BY es) AS es, GROUP_CONCAT(cs ORDER BY cs) AS cs, GROUP_CONCAT(bin, '.' ORDER BY bin) AS bin,
  SUM(plain = 'n') AS plain, SUM(latin = 'n') AS latin, SUM(es LIKE 'can%') AS alike, SUM(cs LIKE 'a') AS exact FROM word;
-- es | cs | bin | plain | latin | alike | exact
-- canz,caña,cao | a,A,á | A.,a.,a . | 2 | 2 | 1 | 1
CREATE FUNCTION spanish(w VARCHAR(9) COLLATE utf8mb4_es_0900_ai_ci) RETURNS INT READS SQL DATA
  RETURN (SELECT SUM(bin = w) + 10 * SUM(IF(LENGTH(es) > 0, w, '') = 'n') FROM word);
SELECT spanish('a') AS a, spanish('ñ') AS b, spanish('N') AS c;
-- a | b | c
-- 1 | 0 | 30
SELECT COUNT(*) FROM word WHERE es = cs;
-- error 1267 (HY000)
ALTER TABLE word ADD later VARCHAR(9) DEFAULT 'ñ';
SELECT SUM(later = 'n') AS n FROM word;
-- n
-- 0
ALTER TABLE word DROP cs, DROP bin;
ALTER TABLE word CONVERT TO CHARACTER SET utf8mb4;
SELECT SUM(later = 'n') AS n, SUM(es LIKE 'can%') AS alike FROM word;
-- n | alike
-- 3 | 2

# Views, and tables made from queries.
CREATE VIEW sharp AS SELECT name, 'ß' AS letter, FIND_IN_SET('SS', CONCAT(LENGTH(name), ',ß')) AS place FROM street WHERE name COLLATE utf8mb4_0900_as_ci <> 'strasse';
SELECT COUNT(*) AS n, MIN(place) AS place FROM sharp WHERE letter = 'ss';
-- n | place
-- 3 | 2
CREATE TEMPORARY TABLE copied AS SELECT 'ß' AS letter, w FROM old;
SELECT letter = 'ss' AS letter, w = 'a' AS w FROM copied;
-- letter | w
-- 1 | 1

# What Laravel sends on every connection.
SET NAMES 'utf8mb4' COLLATE 'utf8mb4_unicode_ci';
CREATE PROCEDURE padded(v VARCHAR(9))
  SELECT 'a' = 'a ' AS literal, v = 'a ' AS variable, SUM(IF(n, 'a', '') = 'a ') AS in_query, SUM(IF(n, v, '') = 'a ') AS variable_in_query FROM house;
SET NAMES utf8mb4;
CALL padded('a');
-- literal | variable | in_query | variable_in_query
-- 1 | 0 | 1 | 0
