# Literals have the collation of the connection, and those of a program or view the one that it was created under.
#! session it sets the collation

CREATE TABLE word (w VARCHAR(9));
INSERT INTO word VALUES ('ß'), ('a');
-- 2 affected
CREATE FUNCTION plain() RETURNS INT DETERMINISTIC RETURN 'ß' = 'ss';
SET @before = 'ß';
SET NAMES utf8mb4 COLLATE utf8mb4_unicode_ci;
SET @after = 'ß', sql_mode = 'STRICT_ALL_TABLES';
SELECT 'ß' = 'ss' AS literal, COLLATION('a') AS own, @@collation_connection AS connection, plain() AS program,
  @before = 'ss' AS earlier, @after = 'ss' AS later;
-- literal | own | connection | program | earlier | later
-- 1 | utf8mb4_unicode_ci | utf8mb4_unicode_ci | 0 | 0 | 1
SELECT SUM(w = 'ss') AS stored, SUM(IF(LENGTH(w) > 0, 'ß', '') = 'ss') AS computed FROM word;
-- stored | computed
-- 0 | 2
CREATE PROCEDURE unicode()
BEGIN
  DECLARE v VARCHAR(9) DEFAULT 'ß';
  SELECT 'ß' = 'ss' AS literal, v = 'ss' AS variable;
  SELECT SUM(IF(LENGTH(w) > 0, 'ß', '') = 'ss') AS literal, SUM(IF(LENGTH(w) > 0, v, '') = 'ss') AS variable FROM word;
END;
CREATE VIEW kinds AS SELECT COUNT(*) AS n FROM word WHERE IF(LENGTH(w) > 0, 'ß', '') = 'ss';
CREATE TABLE later (w VARCHAR(9), u VARCHAR(9) CHARACTER SET utf8mb4);
INSERT INTO later VALUES ('ß', 'ß');
-- 1 affected
SELECT w = 'ss' AS w, u = 'ss' AS u FROM later;
-- w | u
-- 0 | 0

SET NAMES utf8mb4 COLLATE utf8mb4_bin;
SELECT 'a' = 'A' AS equal, 'a' LIKE 'A' AS alike, 'a' REGEXP 'A' AS matches, LOCATE('A', 'a') AS found, 'a' IN ('A', 'b') AS listed;
-- equal | alike | matches | found | listed
-- 0 | 0 | 0 | 0 | 0
SELECT w = 'A' AS stored, w LIKE 'A' AS alike, IF(w = 'a', 'a', '') = 'A' AS equal, IF(w = 'a', 'a', '') LIKE 'A' AS computed,
  IF(w = 'a', 'a', '') REGEXP 'A' AS matches, LOCATE('A', IF(w = 'a', 'a', '')) AS found FROM word WHERE w = 'a';
-- stored | alike | equal | computed | matches | found
-- 1 | 1 | 0 | 0 | 0 | 0

SET NAMES utf8mb4;
SELECT 'ß' = 'ss' AS literal, @after = 'ss' AS later, @@collation_connection AS connection;
-- literal | later | connection
-- 0 | 1 | utf8mb4_general_ci
CALL unicode();
-- literal | variable
-- 1 | 0
--
-- literal | variable
-- 2 | 0
SELECT * FROM kinds;
-- n
-- 2
SELECT COLLATION_CONNECTION AS connection, DATABASE_COLLATION AS db FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE() AND ROUTINE_NAME = 'unicode';
-- connection | db
-- utf8mb4_unicode_ci | utf8mb4_general_ci

# A variable keeps its collation in a query, where it meets no column.
CREATE PROCEDURE own(v VARCHAR(9) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci)
  SELECT SUM(CONCAT(v, LENGTH(w)) IN ('ss1', 'ss2')) AS joined, SUM(CASE v WHEN IF(LENGTH(w) > 0, 'ss', '') THEN 1 ELSE 0 END) AS chosen,
    (SELECT COUNT(*) FROM (SELECT v AS x UNION SELECT 'ss') AS d) AS kinds FROM word;
CALL own('ß');
-- joined | chosen | kinds
-- 2 | 2 | 1
