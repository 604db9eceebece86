# CREATE, ALTER, DROP and SHOW of procedures and functions.

CREATE DEFINER = `app`@`%` PROCEDURE Archive(IN days INT UNSIGNED, OUT moved BIGINT, INOUT note VARCHAR(20))
  COMMENT 'it''s nightly' LANGUAGE SQL NOT DETERMINISTIC MODIFIES SQL DATA SQL SECURITY INVOKER
  BEGIN
    # kept as written
    SET moved = days * 2, note = CONCAT(note, '!');
  END;
CREATE DEFINER = 'app'@'%' FUNCTION archive(price DECIMAL(8,2)) RETURNS DECIMAL(9,3) DETERMINISTIC NO SQL SQL SECURITY INVOKER RETURN price / 8;
SET @note = 'hi';
CALL ARCHIVE(4, @moved, @note);
SELECT @moved, @note, Archive(1), `archive` (2);
-- @moved | @note | Archive(1) | `archive` (2)
-- 8 | hi! | 0.125 | 0.250
SHOW CREATE PROCEDURE Archive;
-- Procedure | sql_mode | Create Procedure | character_set_client | collation_connection | Database Collation
-- Archive | STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION | "CREATE DEFINER=`app`@`%` PROCEDURE `Archive`(IN days INT UNSIGNED, OUT moved BIGINT, INOUT note VARCHAR(20))\n    MODIFIES SQL DATA\n    SQL SECURITY INVOKER\n    COMMENT 'it''s nightly'\nBEGIN\n    # kept as written\n    SET moved = days * 2, note = CONCAT(note, '!');\n  END" | utf8mb4 | utf8mb4_general_ci | utf8mb4_general_ci
SHOW CREATE FUNCTION archive;
-- Function | sql_mode | Create Function | character_set_client | collation_connection | Database Collation
-- archive | STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION | "CREATE DEFINER=`app`@`%` FUNCTION `archive`(price DECIMAL(8,2)) RETURNS decimal(9,3)\n    NO SQL\n    DETERMINISTIC\n    SQL SECURITY INVOKER\nRETURN price / 8" | utf8mb4 | utf8mb4_general_ci | utf8mb4_general_ci
SHOW PROCEDURE STATUS WHERE Db = DATABASE() AND Name LIKE 'arch%';
-- Db | Name | Type | Definer | Modified | Created | Security_type | Comment | character_set_client | collation_connection | Database Collation
-- ... | Archive | PROCEDURE | app@% | 2...-... ...:... | 2...-... ...:... | INVOKER | it's nightly | utf8mb4 | utf8mb4_general_ci | ...
SHOW FUNCTION STATUS LIKE 'no such name%';
-- Db | Name | Type | Definer | Modified | Created | Security_type | Comment | character_set_client | collation_connection | Database Collation
SELECT routine_name, routine_type, data_type, numeric_precision, numeric_scale, dtd_identifier, routine_body, is_deterministic, sql_data_access, security_type, routine_comment, definer
  FROM information_schema.routines WHERE routine_schema = DATABASE() ORDER BY routine_type;
-- routine_name | routine_type | data_type | numeric_precision | numeric_scale | dtd_identifier | routine_body | is_deterministic | sql_data_access | security_type | routine_comment | definer
-- archive | FUNCTION | decimal | 9 | 3 | decimal(9,3) | SQL | YES | NO SQL | INVOKER | "" | app@%
-- Archive | PROCEDURE | "" | NULL | NULL | NULL | SQL | NO | MODIFIES SQL DATA | INVOKER | it's nightly | app@%
SELECT routine_type, ordinal_position, parameter_mode, parameter_name, data_type, character_maximum_length
  FROM information_schema.parameters WHERE specific_schema = DATABASE() ORDER BY 1, 2;
-- routine_type | ordinal_position | parameter_mode | parameter_name | data_type | character_maximum_length
-- FUNCTION | 0 | NULL | NULL | decimal | NULL
-- FUNCTION | 1 | IN | price | decimal | NULL
-- PROCEDURE | 1 | IN | days | int | NULL
-- PROCEDURE | 2 | OUT | moved | bigint | NULL
-- PROCEDURE | 3 | INOUT | note | varchar | 20
ALTER PROCEDURE archive COMMENT 'weekly' READS SQL DATA;
ALTER FUNCTION archive CONTAINS SQL;
SELECT routine_type, sql_data_access, routine_comment FROM information_schema.routines WHERE routine_schema = DATABASE() ORDER BY 1;
-- routine_type | sql_data_access | routine_comment
-- FUNCTION | CONTAINS SQL | ""
-- PROCEDURE | READS SQL DATA | weekly
ALTER PROCEDURE absent COMMENT 'x';
-- error 1305 (42000)
SHOW CREATE PROCEDURE absent;
-- error 1305 (42000)

# The two kinds have separate names.
DROP FUNCTION archive;
SELECT archive(1);
-- error 1305 (42000)
CALL archive(1, @moved, @note);
DROP FUNCTION archive;
-- error 1305 (42000)
DROP FUNCTION IF EXISTS archive;
SELECT @@warning_count;
-- @@warning_count
-- 1

CREATE PROCEDURE IF NOT EXISTS archive() SELECT 'second';
SHOW WARNINGS;
-- Level | Code | Message
-- Note | 1304 | PROCEDURE archive already exists
CREATE OR REPLACE PROCEDURE archive() SELECT 'third' AS version;
CALL archive;
-- version
-- third
CREATE OR REPLACE PROCEDURE IF NOT EXISTS archive() SELECT 'fourth';
-- error 1221 (HY000)

#! unrecorded MariaDB drops the old routine before it finds some mistakes.
CREATE OR REPLACE PROCEDURE archive() BEGIN LEAVE nowhere; END;
-- error 1308 (42000)
CALL archive();
-- version
-- third

# Names that need quotes, and names of built-ins.
CREATE PROCEDURE `end of ``month``; ?`(`the day` INT, `select` INT) SELECT `the day` + `select` AS `it's`;
CALL `END OF ``MONTH``; ?`(1, 2);
-- it's
-- 3
CREATE FUNCTION größe(maß INT) RETURNS INT RETURN maß + 1;
SELECT größe(1);
-- größe(1)
-- 2
CREATE FUNCTION reverse(s TEXT) RETURNS TEXT RETURN 'mine';
SELECT reverse('abc');
-- reverse('abc')
-- cba
CREATE PROCEDURE status(name TEXT, date DATE, value INT, comment TEXT, text TEXT, end INT, type INT, count INT)
  SELECT name, date, value, comment, text, end + type + count AS total;
CALL status('n', '2024-05-06', 1, 'c', 't', 1, 2, 3);
-- name | date | value | comment | text | total
-- n | 2024-05-06 | 1 | c | t | 6

# What a body names need not exist until it runs.
CREATE PROCEDURE early() BEGIN CALL late(); SELECT later() AS n FROM latest; END;
CALL early();
-- error 1305 (42000)
CREATE PROCEDURE late() BEGIN END;
CREATE FUNCTION later() RETURNS INT RETURN 1;
CALL early();
-- error 1146 (42S02)
CREATE TABLE latest AS SELECT 1 AS a;
CALL early();
-- n
-- 1
CREATE OR REPLACE FUNCTION later() RETURNS VARCHAR(5) RETURN 'two';
CALL early();
-- n
-- two

# Mistakes are refused at CREATE.
CREATE PROCEDURE bad(a INT, A INT) BEGIN END;
-- error 1330 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE c CONDITION FOR 1062; DECLARE c CONDITION FOR 1048; END;
-- error 1332 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE c CURSOR FOR SELECT 1; DECLARE c CURSOR FOR SELECT 2; END;
-- error 1333 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE c CURSOR FOR SELECT 1; DECLARE v INT; END;
-- error 1337 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE EXIT HANDLER FOR 1062 BEGIN END; DECLARE c CURSOR FOR SELECT 1; END;
-- error 1338 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE EXIT HANDLER FOR unknown_name BEGIN END; END;
-- error 1319 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE EXIT HANDLER FOR 1062 BEGIN END; DECLARE CONTINUE HANDLER FOR 1062 BEGIN END; END;
-- error 1413 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE EXIT HANDLER FOR SQLSTATE '00000' BEGIN END; END;
-- error 1407 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE c CONDITION FOR SQLSTATE '4500'; END;
-- error 1407 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE c CONDITION FOR 1062; SIGNAL c; END;
-- error 1646 (HY000)
CREATE PROCEDURE bad() SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'a', MESSAGE_TEXT = 'b';
-- error 1641 (42000)
CREATE PROCEDURE bad() BEGIN SELECT 1; DECLARE v INT; END;
-- error 1064 (42000)
CREATE PROCEDURE bad() a: BEGIN a: LOOP LEAVE a; END LOOP; END;
-- error 1309 (42000)
CREATE PROCEDURE bad() a: BEGIN END b;
-- error 1310 (42000)
CREATE PROCEDURE bad() a: BEGIN ITERATE a; END;
-- error 1308 (42000)
CREATE PROCEDURE bad() a: LOOP BEGIN DECLARE EXIT HANDLER FOR 1062 LEAVE a; END; END LOOP;
-- error 1308 (42000)
CREATE PROCEDURE bad() RETURN 1;
-- error 1313 (42000)
CREATE PROCEDURE bad() SELECT 1 INTO nowhere;
-- error 1327 (42000)
CREATE PROCEDURE bad() SET nowhere = 1;
-- error 1193 (HY000)
CREATE PROCEDURE bad() BEGIN DECLARE c CURSOR FOR SELECT 1; FETCH c INTO nowhere; END;
-- error 1327 (42000)
CREATE PROCEDURE bad() BEGIN DECLARE v INT; DECLARE c CURSOR FOR SELECT 1 INTO v; END;
-- error 1323 (42000)
CREATE PROCEDURE bad(n TEXT) SELECT 1 FROM latest LIMIT n;
-- error 1691 (HY000)
CREATE PROCEDURE bad() IF 1 THEN END IF;
-- error 1064 (42000)
CREATE PROCEDURE bad() BEGIN IF 1 THEN DO 1; ELSE IF 2 THEN DO 2; END IF; END;
-- error 1064 (42000)
CREATE PROCEDURE bad(s VARCHAR) BEGIN END;
-- error 1064 (42000)
CREATE PROCEDURE bad(d DECIMAL(70,2)) BEGIN END;
-- error 1426 (42000)
CREATE PROCEDURE bad(d DECIMAL(2,5)) BEGIN END;
-- error 1427 (42000)
CREATE PROCEDURE bad() SELECT ?;
-- error 1064 (42000)
CREATE PROCEDURE bad() CREATE PROCEDURE inside() BEGIN END;
-- error 1303 (2F003)
CREATE PROCEDURE bad() DROP PROCEDURE early;
-- error 1357 (HY000)
CREATE PROCEDURE bad() LOCK TABLES latest READ;
-- error 1314 (0A000)
CREATE PROCEDURE bad(n INT) CREATE VIEW v AS SELECT n;
-- error 1351 (HY000)
CREATE PROCEDURE bad() SELECT LENGTH('a', 'b');
-- error 1582 (42000)
CREATE PROCEDURE `bad `() BEGIN END;
-- error 1458 (42000)
CREATE PROCEDURE a123456789b123456789c123456789d123456789e123456789f123456789g1234() BEGIN END;
-- error 1059 (42000)
CREATE FUNCTION bad() RETURNS INT BEGIN SELECT 1; RETURN 1; END;
-- error 1415 (0A000)
CREATE FUNCTION bad() RETURNS INT BEGIN COMMIT; RETURN 1; END;
-- error 1422 (HY000)
CREATE FUNCTION bad() RETURNS INT BEGIN CREATE TABLE t (a INT); RETURN 1; END;
-- error 1422 (HY000)
CREATE FUNCTION bad() RETURNS INT BEGIN TRUNCATE latest; RETURN 1; END;
-- error 1422 (HY000)
CREATE FUNCTION bad() RETURNS INT BEGIN SET autocommit = 0; RETURN 1; END;
-- error 1445 (HY000)
CREATE FUNCTION bad() RETURNS INT BEGIN PREPARE s FROM 'DO 1'; RETURN 1; END;
-- error 1336 (0A000)
CREATE FUNCTION bad() RETURN 1;
-- error 1064 (42000)
SELECT COUNT(*) FROM information_schema.routines WHERE routine_schema = DATABASE() AND routine_name = 'bad';
-- COUNT(*)
-- 0

# What a function may not do is also found through a procedure.
CREATE PROCEDURE talk() SELECT 1;
CREATE PROCEDURE finish() COMMIT;
CREATE PROCEDURE dynamic() EXECUTE IMMEDIATE 'DO 1';
CREATE FUNCTION talking() RETURNS INT BEGIN CALL talk(); RETURN 1; END;
CREATE FUNCTION finishing() RETURNS INT BEGIN CALL finish(); RETURN 1; END;
CREATE FUNCTION preparing() RETURNS INT BEGIN CALL dynamic(); RETURN 1; END;
SELECT talking();
-- error 1415 (0A000)
SELECT finishing();
-- error 1422 (HY000)
SELECT preparing();
-- error 1336 (0A000)
SELECT later(1);
-- error 1318 (42000)
