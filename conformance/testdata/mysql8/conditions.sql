# Which conditions outlast a call, a handler or a RESIGNAL.
#! unconfirmed the rules that MySQL 8's recorded tests of programs, signals and diagnostics show
#! session it sets variables

CREATE TABLE price (id INT PRIMARY KEY, cents SMALLINT);
INSERT INTO price VALUES (1, 250), (2, 75), (3, 10);
-- 3 affected

# RETURN clears the conditions, so a lookup that finds nothing does not end its caller's loop.
CREATE FUNCTION cents_of(wanted INT) RETURNS INT READS SQL DATA
BEGIN
  DECLARE found INT DEFAULT 0;
  SELECT cents INTO found FROM price WHERE id = wanted;
  RETURN found;
END;
CREATE PROCEDURE total()
BEGIN
  DECLARE done, n, rounds, sum INT DEFAULT 0;
  DECLARE ids CURSOR FOR SELECT id * 2 - 2 FROM price ORDER BY id;
  DECLARE CONTINUE HANDLER FOR NOT FOUND SET done = 1;
  OPEN ids;
  FETCH ids INTO n;
  WHILE NOT done DO
    SET sum = sum + cents_of(n), rounds = rounds + 1;
    FETCH ids INTO n;
  END WHILE;
  SELECT rounds, sum;
END;
CALL total();
-- rounds | sum
-- 3 | 75
SELECT id, cents_of(id + 2) AS later FROM price ORDER BY id;
-- id | later
-- 1 | 10
-- 2 | 0
-- 3 | 0
SHOW WARNINGS;
-- Level | Code | Message
CREATE FUNCTION grumble() RETURNS INT NO SQL
BEGIN
  DECLARE n INT;
  SIGNAL SQLSTATE '01000';
  SELECT @@warning_count INTO n;
  SIGNAL SQLSTATE '01000';
  RETURN n;
END;
SELECT grumble() AS counted;
-- counted
-- 1
SHOW WARNINGS;
-- Level | Code | Message

# A procedure leaves those of its last statement, which GET DIAGNOSTICS is not.
CREATE PROCEDURE mutter(kind INT)
BEGIN
  DECLARE n INT;
  CASE kind
    WHEN 1 THEN SIGNAL SQLSTATE '01000';
    WHEN 2 THEN SIGNAL SQLSTATE '01000'; GET DIAGNOSTICS n = NUMBER;
    WHEN 3 THEN SIGNAL SQLSTATE '01000'; SET n = 1;
    WHEN 4 THEN SELECT id INTO n FROM price WHERE id = 9; DO 0;
  END CASE;
END;
CREATE PROCEDURE listen()
BEGIN
  DECLARE kind INT DEFAULT 1;
  DECLARE heard VARCHAR(9) DEFAULT '';
  DECLARE CONTINUE HANDLER FOR SQLWARNING, NOT FOUND SET heard = CONCAT(heard, kind);
  WHILE kind < 5 DO CALL mutter(kind); SET kind = kind + 1; END WHILE;
  SELECT heard;
END;
CALL listen();
-- heard
-- 12

# RESIGNAL of a warning changes the stacked area too, and may be repeated.
CREATE PROCEDURE reword()
BEGIN
  DECLARE CONTINUE HANDLER FOR SQLWARNING
  BEGIN
    RESIGNAL SET MYSQL_ERRNO = 5001, MESSAGE_TEXT = 'second';
    GET STACKED DIAGNOSTICS CONDITION 1 @stacked = MESSAGE_TEXT;
    RESIGNAL SET MESSAGE_TEXT = 'third';
  END;
  SIGNAL SQLSTATE '01000' SET MESSAGE_TEXT = 'first';
END;
CALL reword();
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 5001 | third
SELECT @stacked;
-- @stacked
-- second
CREATE PROCEDURE escalate()
BEGIN
  DECLARE CONTINUE HANDLER FOR SQLWARNING
  BEGIN
    RESIGNAL SQLSTATE '01001' SET MESSAGE_TEXT = 'second';
    RESIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'third';
  END;
  SIGNAL SQLSTATE '01000' SET MESSAGE_TEXT = 'first';
END;
CALL escalate();
-- error 1644 (45000): third
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1642 | first
-- Warning | 1642 | second
-- Error | 1644 | third
CREATE PROCEDURE soften()
BEGIN
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION RESIGNAL SQLSTATE '01000' SET MESSAGE_TEXT = 'never mind';
  SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'late';
END;
CALL soften();
SHOW WARNINGS;
-- Level | Code | Message
-- Error | 1644 | late
-- Warning | 1642 | never mind

# A failure in a handler replaces the condition that it handles.
CREATE PROCEDURE botch()
BEGIN
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION RESIGNAL SET MESSAGE_TEXT = missing;
  SIGNAL SQLSTATE '45000';
END;
CALL botch();
-- error 1054 (42S22)
SHOW COUNT(*) ERRORS;
-- @@session.error_count
-- 1

# The items of a SIGNAL are read in a fixed order.
SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = NULL, MESSAGE_TEXT = NULL;
-- error 1231 (42000)
SHOW ERRORS;
-- Level | Code | Message
-- Error | 1231 | Variable 'MESSAGE_TEXT' can't be set to the value of 'NULL'
SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 'x';
-- error 1231 (42000)
SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 0x20, MESSAGE_TEXT = 1.50;
-- error 32 (45000): 1.50
PREPARE look FROM 'GET DIAGNOSTICS @n = NUMBER';
-- error 1295 (HY000)

# max_error_count limits the list, and a warning that is not listed has no handler.
CREATE PROCEDURE overhear(state INT)
BEGIN
  DECLARE heard VARCHAR(9) DEFAULT 'nothing';
  DECLARE CONTINUE HANDLER FOR SQLWARNING SET heard = 'warning';
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET heard = 'error';
  IF state = 1 THEN SIGNAL SQLSTATE '01000'; ELSE SIGNAL SQLSTATE '45000'; END IF;
  SELECT heard;
END;
SET max_error_count = 1;
DO 1 + 'a' + 'b';
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1292 | Truncated incorrect DOUBLE value: 'a'
SELECT @@warning_count, @@max_error_count;
-- @@warning_count | @@max_error_count
-- 2 | 1
SET max_error_count = 0;
CALL overhear(1);
-- heard
-- nothing
CALL overhear(45);
-- heard
-- error
SET max_error_count = DEFAULT;
CALL overhear(1);
-- heard
-- warning

# A condition that fails skips its whole statement, and a default that fails leaves NULL.
CREATE PROCEDURE stumble()
BEGIN
  DECLARE faults INT DEFAULT 0;
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET faults = faults + 1;
  IF missing THEN SET faults = 100; ELSE SET faults = 200; END IF;
  CASE (SELECT 1 FROM nowhere) WHEN 1 THEN SET faults = 300; ELSE SET faults = 400; END CASE;
  BEGIN
    DECLARE n INT DEFAULT missing;
    SELECT faults, n;
  END;
END;
CALL stumble();
-- faults | n
-- 3 | NULL
CREATE PROCEDURE stray() SET @n = nowhere.id;
CALL stray();
-- error 1109 (42S02)
CREATE PROCEDURE halve(by_ INT)
BEGIN
  DECLARE n INT;
  SELECT 1 / by_ INTO n;
END;
CALL halve(0);
-- error 1365 (22012)

# Counts of rows.
CREATE PROCEDURE add_once()
BEGIN
  DECLARE seen INT;
  DECLARE CONTINUE HANDLER FOR 1062 SET seen = 1;
  INSERT INTO price VALUES (4, 1);
END;
CALL add_once();
CALL add_once();
SELECT ROW_COUNT();
-- ROW_COUNT()
-- 0
CREATE PROCEDURE page(skipped INT, size INT) SELECT id FROM price ORDER BY id LIMIT skipped, size;
CALL page(NULL, NULL);
-- id
CALL page(3, -1);
-- id
-- 4

# How the dictionary shows a routine.
#! needs MySQL 8's information_schema
SELECT dtd_identifier, external_language FROM information_schema.routines WHERE routine_schema = DATABASE() AND routine_name = 'cents_of';
-- DTD_IDENTIFIER | EXTERNAL_LANGUAGE
-- int | SQL

SET sql_mode = 'ANSI';
SELECT @@sql_mode;
-- @@sql_mode
-- REAL_AS_FLOAT,PIPES_AS_CONCAT,ANSI_QUOTES,IGNORE_SPACE,ONLY_FULL_GROUP_BY,ANSI

# The warnings of a procedure's arguments outlast its statements.
SET sql_mode = '';
CREATE PROCEDURE initial(letter CHAR(1))
BEGIN
  SET @letter = letter;
  SIGNAL SQLSTATE '01000' SET MESSAGE_TEXT = 'done';
END;
CALL initial('ab');
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1265 | Data truncated for column 'letter' at row 1
-- Warning | 1642 | done

# The conversion of a function's result comes after RETURN has cleared them.
CREATE FUNCTION first_of(word TEXT) RETURNS CHAR(1) NO SQL RETURN word;
SELECT first_of('ab') AS letter;
-- letter
-- a
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1265 | Data truncated for column ...

# A declaration's warning reaches the caller, but a trigger's warnings do not.
CREATE PROCEDURE careless()
BEGIN
  DECLARE n INT DEFAULT 'none';
  DECLARE EXIT HANDLER FOR SQLWARNING SELECT 'own' AS handler;
END;
CREATE PROCEDURE careful()
BEGIN
  DECLARE EXIT HANDLER FOR SQLWARNING SELECT 'caller' AS handler;
  CALL careless();
END;
CALL careful();
-- handler
-- caller
CREATE TRIGGER murmur AFTER INSERT ON price FOR EACH ROW
BEGIN
  GET DIAGNOSTICS @rows = ROW_COUNT;
  SIGNAL SQLSTATE '01000';
END;
INSERT INTO price VALUES (5, 1), (6, 1);
-- 2 affected
SHOW WARNINGS;
-- Level | Code | Message
SELECT @rows;
-- @rows
-- 0
