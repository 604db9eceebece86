# A routine keeps the sql_mode with which it was made.

CREATE TABLE item (id INT PRIMARY KEY, name VARCHAR(3) NOT NULL, size ENUM('s','m'), n TINYINT UNSIGNED, day DATE);
INSERT INTO item VALUES (1, 'a\\b', 's', 1, '2024-01-01');
-- 1 affected

SET sql_mode = 'ANSI_QUOTES,PIPES_AS_CONCAT';
CREATE PROCEDURE "standard"("the prefix" TEXT) SELECT "the prefix" || "name" || 1 + 1 AS "joined", "the prefix" || "name" AS "text", @@sql_mode FROM "item";
SET sql_mode = 'NO_BACKSLASH_ESCAPES';
CREATE FUNCTION path() RETURNS TEXT RETURN CONCAT('c:\new\', (SELECT COUNT(*) FROM item WHERE name = 'a\b'));
SET sql_mode = 'ANSI';
CREATE FUNCTION ansi(r REAL) RETURNS TEXT RETURN 'r=' || r;
SET sql_mode = 'HIGH_NOT_PRECEDENCE,NO_UNSIGNED_SUBTRACTION';
CREATE PROCEDURE old_habits(u INT UNSIGNED) SELECT NOT u BETWEEN -5 AND 5 AS negated, u - 2 AS variable, n - 2 AS `column` FROM item;
SET sql_mode = '';
CREATE PROCEDURE lenient(n TINYINT UNSIGNED, s CHAR(2), d DATE)
BEGIN
  DECLARE i INT DEFAULT '12 apples';
  DECLARE q INT DEFAULT 1 / 0;
  DECLARE e ENUM('s','m') DEFAULT 'xl';
  SELECT n, s, d, i, q, e;
END;
CREATE PROCEDURE lenient_writes()
BEGIN
  INSERT INTO item (id) VALUES (2);
  INSERT INTO item VALUES (3, 'too long', 'xl', 300, 'never');
  UPDATE item SET n = n - 0.6 - 5, name = NULL WHERE id = 1;
  SELECT id, name, size, size + 0, n, day FROM item ORDER BY id;
END;
CREATE PROCEDURE lenient_handled()
BEGIN
  DECLARE s CHAR(1);
  DECLARE CONTINUE HANDLER FOR 1265 SELECT 'cut' AS what, s;
  SET s = 'abc';
END;
SET sql_mode = 'TRADITIONAL';
CREATE FUNCTION traditional(s TEXT) RETURNS DATE RETURN s;
CREATE PROCEDURE change_mode() BEGIN SET sql_mode = ''; SELECT @@sql_mode; END;
SET sql_mode = 'STRICT_ALL_TABLES';

CALL standard('>');
-- joined | text | @@sql_mode
-- 1 | >a\b | PIPES_AS_CONCAT,ANSI_QUOTES
SELECT path(), ansi(0.1), "text", 1 || 0, 'a\tb';
-- path() | ansi(0.1) | text | 1 || 0 | "a\tb"
-- c:\new\1 | r=0.1 | text | 1 | "a\tb"
CALL old_habits(1);
-- negated | variable | column
-- 1 | -1 | -1
CALL lenient(300, 'abc', 'never');
-- error 1264 (22003)
CALL lenient_writes();
-- id | name | size | size + 0 | n | day
-- 1 | "" | s | 1 | 0 | 2024-01-01
-- 2 | "" | NULL | NULL | NULL | NULL
-- 3 | too | "" | 0 | 255 | 0000-00-00
CALL lenient_handled();
-- what | s
-- cut | a
SELECT traditional('0000-00-00');
-- error 1292 (22007)
CALL change_mode();
-- @@sql_mode
-- ""
SELECT @@sql_mode;
-- @@sql_mode
-- STRICT_ALL_TABLES
SELECT routine_name, sql_mode FROM information_schema.routines WHERE routine_schema = DATABASE() AND routine_name IN ('ansi', 'path', 'traditional') ORDER BY 1;
-- routine_name | sql_mode
-- ansi | REAL_AS_FLOAT,PIPES_AS_CONCAT,ANSI_QUOTES,IGNORE_SPACE,ANSI
-- path | NO_BACKSLASH_ESCAPES
-- traditional | STRICT_TRANS_TABLES,STRICT_ALL_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,TRADITIONAL,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION
INSERT INTO item (id, name, size) VALUES (4, 'd', '');
-- error 1265 (01000)
INSERT IGNORE INTO item (id, name, size) VALUES (4, 'd', 'xl');
-- 1 affected
UPDATE item SET n = 4 WHERE size = '';
-- 2 affected

SET @saved = @@SESSION.sql_mode, SESSION sql_mode = CONCAT(@@sql_mode, ',no_auto_value_on_zero');
CREATE TABLE counted (id INT AUTO_INCREMENT PRIMARY KEY);
INSERT INTO counted VALUES (0);
-- 1 affected
INSERT INTO counted VALUES (NULL);
-- 1 affected
SET sql_mode = @saved;
INSERT INTO counted VALUES (0);
-- 1 affected
SELECT id FROM counted ORDER BY id;
-- id
-- 0
-- 1
-- 2
SET sql_mode = 'NO_SUCH_MODE';
-- error 1231 (42000)

#! unrecorded MariaDB has this mode.
SET sql_mode = 'ORACLE';
-- error 1235 (42000)
