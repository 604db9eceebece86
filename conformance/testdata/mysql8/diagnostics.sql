# Every statement but a diagnostic one clears the conditions.
#! unconfirmed from the manual's page on the diagnostics area, and from MySQL 5.7
#! session it sets user variables

CREATE TABLE seat (id INT PRIMARY KEY);
INSERT INTO seat VALUES (1);
-- 1 affected

# In a handler, only the stacked area outlasts the first statement.
CREATE PROCEDURE book(kind INT)
BEGIN
  DECLARE n, first, current, stacked INT;
  DECLARE CONTINUE HANDLER FOR 1062
  BEGIN
    GET DIAGNOSTICS first = NUMBER;
    CASE kind WHEN 1 THEN SET n = 1; WHEN 2 THEN ROLLBACK; ELSE BEGIN END; END CASE;
    GET CURRENT DIAGNOSTICS current = NUMBER;
    GET STACKED DIAGNOSTICS stacked = NUMBER;
  END;
  INSERT INTO seat VALUES (1);
  SELECT first, current, stacked;
END;
CALL book(1);
-- first | current | stacked
-- 1 | 0 | 1
CALL book(3);
-- first | current | stacked
-- 1 | 0 | 1

CREATE PROCEDURE counts()
BEGIN
  DECLARE n, kept, after_set, after_test, after_fetch INT DEFAULT 0;
  DECLARE one CURSOR FOR SELECT 1;
  DO 1 / 0;
  BEGIN
    DECLARE CONTINUE HANDLER FOR 1062 BEGIN END;
    GET DIAGNOSTICS kept = NUMBER;
  END;
  SET n = n + 1;
  GET DIAGNOSTICS after_set = NUMBER;
  DO 1 / 0;
  WHILE n < 1 DO SET n = 1; END WHILE;
  GET DIAGNOSTICS after_test = NUMBER;
  OPEN one;
  DO 1 / 0;
  FETCH one INTO n;
  GET DIAGNOSTICS after_fetch = NUMBER;
  SELECT kept, after_set, after_test, after_fetch;
END;
CALL counts();
-- kept | after_set | after_test | after_fetch
-- 1 | 0 | 0 | 0

DO 1 / 0;
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1365 | Division by 0
SELECT @@warning_count;
-- @@warning_count
-- 1
SELECT @@warning_count;
-- @@warning_count
-- 0

# The origin of a condition is known, unless it was signalled.
CREATE PROCEDURE origins(signalled BOOLEAN)
BEGIN
  DECLARE class, subclass VARCHAR(64);
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION GET DIAGNOSTICS CONDITION 1 class = CLASS_ORIGIN, subclass = SUBCLASS_ORIGIN;
  IF signalled THEN SIGNAL SQLSTATE '23000'; ELSE INSERT INTO seat VALUES (1); END IF;
  SELECT class, subclass;
END;
CALL origins(FALSE);
-- class | subclass
-- ISO 9075 | ISO 9075
CALL origins(TRUE);
-- class | subclass
-- "" | ""

# A variable is in row 1.
CREATE PROCEDURE narrow()
BEGIN
  DECLARE n TINYINT;
  DECLARE CONTINUE HANDLER FOR 1264 GET DIAGNOSTICS CONDITION 1 @message = MESSAGE_TEXT;
  SET n = 300;
  SELECT @message;
END;
CALL narrow();
-- @message
-- Out of range value for column 'n' at row 1

# A message has 128 characters.
SET @message = REPEAT('x', 129);
SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = @message;
-- error 1648 (HY000)

# A handler that is not yet declared keeps a declaration's error from the outer handlers.
CREATE PROCEDURE declares(tiny INT, letter TEXT)
BEGIN
  DECLARE EXIT HANDLER FOR SQLEXCEPTION SELECT 'outer' AS handler;
  BEGIN
    DECLARE n TINYINT DEFAULT tiny;
    DECLARE s CHAR(1) DEFAULT letter;
    DECLARE EXIT HANDLER FOR 1264 SELECT 'inner' AS handler;
    SET n = 300;
  END;
END;
CALL declares(300, 'a');
-- error 1264 (22003)
CALL declares(1, 'ab');
-- handler
-- outer
CALL declares(1, 'a');
-- handler
-- inner
