# SIGNAL, RESIGNAL, GET DIAGNOSTICS and warnings.

SIGNAL SQLSTATE '45000';
-- error 1644 (45000): Unhandled user-defined exception condition
SIGNAL SQLSTATE '02000';
-- error 1643 (02000)
SIGNAL SQLSTATE '23000' SET MYSQL_ERRNO = 1062;
-- error 1062 (23000)
SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = NULL;
-- error 1231 (42000)
SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 0;
-- error 1231 (42000)
SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 70000;
-- error 1231 (42000)
SET @long = REPEAT('x', 65);
SIGNAL SQLSTATE '45000' SET TABLE_NAME = @long;
-- error 1648 (HY000)
RESIGNAL;
-- error 1645 (0K000)
SIGNAL SQLSTATE '01000' SET MESSAGE_TEXT = 'only a warning', MYSQL_ERRNO = 3001;
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 3001 | only a warning
SHOW COUNT(*) WARNINGS;
-- @@session.warning_count
-- 1
SHOW ERRORS;
-- Level | Code | Message
GET DIAGNOSTICS @n = NUMBER;
GET CURRENT DIAGNOSTICS CONDITION @n @text = MESSAGE_TEXT;
SELECT @n, @text, @@warning_count, @@error_count;
-- @n | @text | @@warning_count | @@error_count
-- 1 | only a warning | 1 | 0
GET DIAGNOSTICS CONDITION 2 @text = MESSAGE_TEXT;
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 3001 | only a warning
-- Error | 1758 | Invalid condition number

CREATE TABLE member (id INT PRIMARY KEY, email VARCHAR(20) NOT NULL, UNIQUE KEY by_email (email));
INSERT INTO member VALUES (1, 'a@example.org'), (2, 'b@example.org');
-- 2 affected
SHOW WARNINGS;
-- Level | Code | Message
INSERT INTO member VALUES (3, 'a@example.org');
-- error 1062 (23000)
SHOW ERRORS;
-- Level | Code | Message
-- Error | 1062 | Duplicate entry 'a@example.org' for key 'by_email'
INSERT INTO member VALUES (1, 'c@example.org');
-- error 1062 (23000)
SHOW WARNINGS;
-- Level | Code | Message
-- Error | 1062 | Duplicate entry '1' for key 'PRIMARY'
INSERT INTO member VALUES (3, NULL);
-- error 1048 (23000)
SHOW WARNINGS;
-- Level | Code | Message
-- Error | 1048 | Column 'email' cannot be null

CREATE PROCEDURE validate(age INT)
BEGIN
  DECLARE message VARCHAR(128) DEFAULT CONCAT('age ', age, ' is too low');
  DECLARE invalid CONDITION FOR SQLSTATE '45010';
  IF age < 18 THEN
    SIGNAL invalid SET MESSAGE_TEXT = message, MYSQL_ERRNO = 30001, CLASS_ORIGIN = 'app', SUBCLASS_ORIGIN = 'rules', CONSTRAINT_CATALOG = 'cc',
      CONSTRAINT_SCHEMA = 'cs', CONSTRAINT_NAME = 'adult', CATALOG_NAME = 'def', SCHEMA_NAME = 'club', TABLE_NAME = 'member', COLUMN_NAME = 'age', CURSOR_NAME = age;
  END IF;
END;
CALL validate(20);
CALL validate(9);
-- error 30001 (45010): age 9 is too low
GET DIAGNOSTICS CONDITION 1 @a = CLASS_ORIGIN, @b = SUBCLASS_ORIGIN, @c = CONSTRAINT_CATALOG, @d = CONSTRAINT_SCHEMA, @e = CONSTRAINT_NAME,
  @f = CATALOG_NAME, @g = SCHEMA_NAME, @h = TABLE_NAME, @i = COLUMN_NAME, @j = CURSOR_NAME, @k = MYSQL_ERRNO, @l = RETURNED_SQLSTATE;
SELECT @a, @b, @c, @d, @e, @f, @g, @h, @i, @j, @k, @l;
-- @a | @b | @c | @d | @e | @f | @g | @h | @i | @j | @k | @l
-- app | rules | cc | cs | adult | def | club | member | age | 9 | 30001 | 45010

CREATE PROCEDURE passing_on(how INT)
BEGIN
  DECLARE EXIT HANDLER FOR SQLEXCEPTION
    CASE how
      WHEN 1 THEN RESIGNAL;
      WHEN 2 THEN RESIGNAL SET MESSAGE_TEXT = 'reworded';
      WHEN 3 THEN RESIGNAL SQLSTATE '45999' SET MYSQL_ERRNO = 30002, MESSAGE_TEXT = 'wrapped';
      WHEN 4 THEN RESIGNAL SQLSTATE '45998';
      WHEN 5 THEN RESIGNAL SQLSTATE '01000' SET MESSAGE_TEXT = 'softened';
      WHEN 6 THEN INSERT INTO member VALUES (9, 'logged'); RESIGNAL;
    END CASE;
  CALL validate(1);
END;
CALL passing_on(1);
-- error 30001 (45010): age 1 is too low
CALL passing_on(2);
-- error 30001 (45010): reworded
CALL passing_on(3);
-- error 30002 (45999): wrapped
SELECT @@error_count;
-- @@error_count
-- 2
CALL passing_on(4);
-- error 1644 (45998): age 1 is too low
CALL passing_on(5);
CALL passing_on(6);
-- error 30001 (45010): age 1 is too low
CALL passing_on(6);
-- error 1062 (23000)

# RESIGNAL needs a handler of the same routine.
CREATE PROCEDURE rethrow() RESIGNAL;
BEGIN NOT ATOMIC DECLARE EXIT HANDLER FOR SQLEXCEPTION CALL rethrow(); CALL validate(1); END;
-- error 1645 (0K000)

# An outer handler sees what an inner one passed on.
#! unrecorded MariaDB keeps the old number.
BEGIN NOT ATOMIC
  DECLARE state CHAR(5);
  DECLARE number INT;
  DECLARE message TEXT;
  DECLARE EXIT HANDLER FOR 30003
  BEGIN
    GET DIAGNOSTICS CONDITION 1 state = RETURNED_SQLSTATE, number = MYSQL_ERRNO, message = MESSAGE_TEXT;
    SELECT state, number, message;
  END;
  BEGIN
    DECLARE CONTINUE HANDLER FOR 1062 RESIGNAL SET MYSQL_ERRNO = 30003;
    INSERT INTO member VALUES (1, 'x');
  END;
END;
-- state | number | message
-- 23000 | 30003 | Duplicate entry '1' for key 'PRIMARY'

# A caught condition is gone afterwards; the last statement's warnings are the call's.
CREATE PROCEDURE quiet() BEGIN DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END; CALL validate(1); END;
CALL quiet();
SHOW WARNINGS;
-- Level | Code | Message
CREATE PROCEDURE nobody() SELECT id INTO @a FROM member WHERE id < 0;
CALL nobody();
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1329 | No data - zero rows fetched, selected, or processed

BEGIN NOT ATOMIC
  DECLARE changed, conditions INT;
  UPDATE member SET email = CONCAT(email, '.') WHERE id < 3;
  GET DIAGNOSTICS changed = ROW_COUNT, conditions = NUMBER;
  SELECT changed, conditions;
  INSERT IGNORE INTO member VALUES (1, 'x'), (2, 'y'), (3, 'z');
  GET DIAGNOSTICS changed = ROW_COUNT, conditions = NUMBER;
  SELECT changed, conditions;
END;
-- changed | conditions
-- 2 | 0
--
-- changed | conditions
-- 1 | 2

#! unrecorded The stacked area is MySQL 8's.
BEGIN NOT ATOMIC
  DECLARE EXIT HANDLER FOR SQLEXCEPTION
  BEGIN
    DELETE FROM member WHERE id = 9;
    GET CURRENT DIAGNOSTICS @now = NUMBER;
    GET STACKED DIAGNOSTICS @before = NUMBER;
    GET STACKED DIAGNOSTICS CONDITION 1 @text = MESSAGE_TEXT;
    SELECT @now, @before, @text;
  END;
  CALL validate(2);
END;
-- @now | @before | @text
-- 0 | 1 | age 2 is too low
GET STACKED DIAGNOSTICS @n = NUMBER;
-- error 3004 (0Z002)
