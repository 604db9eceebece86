# Which handler catches a condition, and where the routine goes on.

CREATE TABLE parent (id INT PRIMARY KEY, code CHAR(2) NOT NULL UNIQUE, level TINYINT UNSIGNED, born DATE, kind ENUM('a','b'), price DECIMAL(4,2), CONSTRAINT sane CHECK (level <> 13));
CREATE TABLE child (id INT PRIMARY KEY, parent_id INT, FOREIGN KEY (parent_id) REFERENCES parent (id));
INSERT INTO parent (id, code) VALUES (1, 'aa'), (2, 'bb');
-- 2 affected
INSERT INTO child VALUES (1, 1);
-- 1 affected

# The backend's errors have MySQL's numbers.
CREATE PROCEDURE attempt(statement TEXT)
BEGIN
  DECLARE EXIT HANDLER FOR SQLEXCEPTION
  BEGIN
    GET DIAGNOSTICS CONDITION 1 @number = MYSQL_ERRNO, @state = RETURNED_SQLSTATE;
    SELECT @number, @state;
  END;
  EXECUTE IMMEDIATE statement;
END;
START TRANSACTION;
CALL attempt('INSERT INTO parent (id, code) VALUES (3, ''AA'')');
-- @number | @state
-- 1062 | 23000
CALL attempt('INSERT INTO parent (id, code) VALUES (3, NULL)');
-- @number | @state
-- 1048 | 23000
CALL attempt('INSERT INTO parent (id) VALUES (3)');
-- @number | @state
-- 1364 | HY000
CALL attempt('INSERT INTO parent (id, code) VALUES (3)');
-- @number | @state
-- 1136 | 21S01
CALL attempt('INSERT INTO child VALUES (2, 9)');
-- @number | @state
-- 1452 | 23000
CALL attempt('DELETE FROM parent');
-- @number | @state
-- 1451 | 23000
CALL attempt('UPDATE parent SET id = id + 10');
-- @number | @state
-- 1451 | 23000

#! needs CHECK constraints
CALL attempt('UPDATE parent SET level = 13');
-- @number | @state
-- 4025 | 23000

CALL attempt('UPDATE parent SET level = -id');
-- @number | @state
-- 1264 | 22003
CALL attempt('UPDATE parent SET level = code');
-- @number | @state
-- 1366 | 22007
CALL attempt('UPDATE parent SET price = id * 60');
-- @number | @state
-- 1264 | 22003
CALL attempt('UPDATE parent SET code = CONCAT(code, id)');
-- @number | @state
-- 1406 | 22001
CALL attempt('UPDATE parent SET born = ''2023-02-30''');
-- @number | @state
-- 1292 | 22007
CALL attempt('UPDATE parent SET kind = ''c''');
-- error 1265 (01000)
CALL attempt('UPDATE parent SET price = 1 / (id - 1)');
-- @number | @state
-- 1365 | 22012
CALL attempt('UPDATE child SET id = (SELECT id FROM parent)');
-- @number | @state
-- 1242 | 21000
CALL attempt('UPDATE absent SET a = 1');
-- @number | @state
-- 1146 | 42S02
CALL attempt('UPDATE parent SET absent = 1');
-- @number | @state
-- 1054 | 42S22
CALL attempt('DO (SELECT id FROM parent, child LIMIT 1)');
-- @number | @state
-- 1052 | 23000
CALL attempt('DO (SELECT 1 FROM parent, parent LIMIT 1)');
-- @number | @state
-- 1066 | 42000
CALL attempt('DO absent(1)');
-- @number | @state
-- 1305 | 42000
CALL attempt('SELEC 1');
-- @number | @state
-- 1064 | 42000
CALL attempt('SET @a = (SELECT id + 9223372036854775807 FROM child)');
-- @number | @state
-- 1690 | 22003
SELECT * FROM parent ORDER BY id;
-- id | code | level | born | kind | price
-- 1 | aa | NULL | NULL | NULL | NULL
-- 2 | bb | NULL | NULL | NULL | NULL
COMMIT;
CALL attempt('CREATE TABLE parent (a INT)');
-- @number | @state
-- 1050 | 42S01
CALL attempt('DROP TABLE absent');
-- @number | @state
-- 1051 | 42S02
CALL attempt('ALTER TABLE parent ADD level INT');
-- @number | @state
-- 1060 | 42S21
CALL attempt('ALTER TABLE parent DROP absent');
-- @number | @state
-- 1091 | 42000
CALL attempt('CREATE INDEX code ON parent (level)');
-- @number | @state
-- 1061 | 42000
CALL attempt('DROP INDEX absent ON parent');
-- @number | @state
-- 1091 | 42000

CREATE PROCEDURE named()
BEGIN
  DECLARE duplicate_key CONDITION FOR 1062;
  DECLARE no_table CONDITION FOR SQLSTATE VALUE '42S02';
  DECLARE caught INT DEFAULT 0;
  DECLARE CONTINUE HANDLER FOR duplicate_key, no_table, 1339, SQLSTATE '21000' SET caught = caught + 1;
  INSERT INTO child VALUES (1, 1);
  DELETE FROM absent;
  CASE caught WHEN 0 THEN DO 0; END CASE;
  SET @a = (SELECT id FROM parent);
  SELECT caught;
  INSERT INTO child VALUES (2, 9);
  SELECT 'unreached';
END;
CALL named();
-- caught
-- 4
-- error 1452 (23000)

# EXIT leaves the block that declares the handler, from any depth.
CREATE PROCEDURE exits()
BEGIN
  DECLARE path TEXT DEFAULT '';
  DECLARE i INT DEFAULT 0;
  WHILE i < 3 DO
    SET i = i + 1;
    BEGIN
      DECLARE EXIT HANDLER FOR SQLEXCEPTION SET path = CONCAT(path, '!');
      BEGIN
        DECLARE path TEXT DEFAULT 'hidden';
        LOOP INSERT INTO child VALUES (i, 1); END LOOP;
      END;
      SET path = 'unreached';
    END;
    SET path = CONCAT(path, i);
  END WHILE;
  SELECT path, COUNT(*) FROM child;
END;
CALL exits();
-- path | COUNT(*)
-- !1!2!3 | 3

# CONTINUE goes on after the whole statement whose condition failed.
CREATE FUNCTION broken() RETURNS INT BEGIN SIGNAL SQLSTATE '45000'; RETURN 1; END;
CREATE PROCEDURE continuing()
BEGIN
  DECLARE path TEXT DEFAULT '';
  DECLARE a, b INT DEFAULT 5;
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET path = CONCAT(path, '!');
  IF 0 THEN DO 0; ELSEIF broken() THEN SET path = 'then'; ELSE SET path = 'else'; END IF;
  WHILE broken() DO SET path = 'while'; END WHILE;
  REPEAT SET path = CONCAT(path, 'r'); UNTIL broken() END REPEAT;
  CASE broken() WHEN 1 THEN SET path = 'case'; ELSE SET path = 'else'; END CASE;
  CASE WHEN broken() THEN SET path = 'when'; ELSE SET path = 'else'; END CASE;
  SET a = broken(), b = 6;
  SELECT path, b;
END;
CALL continuing();
-- path | b
-- !!r!!!! | 6

# A handler may return, and may have handlers of its own.
CREATE FUNCTION to_date(s TEXT) RETURNS DATE
BEGIN
  DECLARE d DATE;
  DECLARE EXIT HANDLER FOR SQLEXCEPTION
  BEGIN
    DECLARE EXIT HANDLER FOR SQLEXCEPTION, SQLWARNING RETURN '1970-01-01';
    SET d = STR_TO_DATE(s, '%d.%m.%Y');
    RETURN d;
  END;
  SET d = s;
  RETURN d;
END;
SELECT to_date('2024-03-04'), to_date('13.12.2021'), to_date('soon'), to_date(NULL);
-- to_date('2024-03-04') | to_date('13.12.2021') | to_date('soon') | to_date(NULL)
-- 2024-03-04 | 2021-12-13 | 1970-01-01 | NULL

# Warnings.
CREATE PROCEDURE warned()
BEGIN
  DECLARE seen TEXT DEFAULT '';
  DECLARE n INT;
  DECLARE CONTINUE HANDLER FOR SQLWARNING
  BEGIN
    GET DIAGNOSTICS CONDITION 1 n = MYSQL_ERRNO;
    SET seen = CONCAT(seen, n, ' ');
  END;
  INSERT IGNORE INTO child VALUES (1, 1);
  SELECT CAST('x' AS SIGNED) INTO @a;
  SIGNAL SQLSTATE '01234';
  SELECT seen;
END;
CALL warned();
-- seen
-- "1062 1292 1642 "

#! unrecorded In MySQL 8 a note is no SQLWARNING.
BEGIN NOT ATOMIC
  DECLARE EXIT HANDLER FOR SQLWARNING SELECT 'caught';
  DROP TABLE IF EXISTS absent;
  SELECT 'passed';
END;
-- passed
-- passed

# A callee's NOT FOUND, which is only a warning, does not end its caller's loop.
CREATE FUNCTION code_of(wanted INT) RETURNS CHAR(2) BEGIN DECLARE c CHAR(2); SELECT code INTO c FROM parent WHERE id = wanted; RETURN c; END;
CREATE PROCEDURE codes()
BEGIN
  DECLARE done, k INT DEFAULT 0;
  DECLARE list TEXT DEFAULT '';
  DECLARE ids CURSOR FOR SELECT id FROM child ORDER BY id DESC;
  DECLARE CONTINUE HANDLER FOR NOT FOUND SET done = 1;
  OPEN ids;
  FETCH ids INTO k;
  WHILE NOT done DO
    SET list = CONCAT(list, IFNULL(code_of(k), '??'));
    FETCH ids INTO k;
  END WHILE;
  SELECT list;
END;
CALL codes();
-- list
-- ??bbaa

# The routine's own SELECT … INTO does, and SQLEXCEPTION catches neither.
BEGIN NOT ATOMIC
  DECLARE k INT DEFAULT 7;
  DECLARE EXIT HANDLER FOR SQLEXCEPTION SELECT 'exception';
  SELECT id INTO k FROM child WHERE id < 0;
  BEGIN
    DECLARE EXIT HANDLER FOR NOT FOUND SELECT 'not found', k;
    UPDATE child SET id = 0 WHERE id < 0;
    SELECT MAX(id) INTO @a FROM child WHERE id < 0;
    SELECT id INTO k FROM child WHERE id < 0;
  END;
END;
-- not found | k
-- not found | 7

# A handler does not cover the declarations of its own block.
#! unrecorded MariaDB then passes over the outer handler too.
BEGIN NOT ATOMIC
  DECLARE EXIT HANDLER FOR 1264 SELECT 'outer' AS handler;
  BEGIN
    DECLARE small TINYINT DEFAULT 300;
    DECLARE EXIT HANDLER FOR 1264 SELECT 'inner' AS handler;
  END;
END;
-- handler
-- outer

# An argument that does not fit is the caller's error.
CREATE PROCEDURE narrow(s CHAR(1)) BEGIN DECLARE EXIT HANDLER FOR SQLEXCEPTION SELECT 'callee' AS handler; END;
BEGIN NOT ATOMIC
  DECLARE EXIT HANDLER FOR 1406 SELECT 'caller' AS handler;
  CALL narrow('wide');
END;
-- handler
-- caller

# Strict mode makes an error of a division by zero that is stored.
BEGIN NOT ATOMIC DECLARE v INT; SELECT 1 / (id - 1) INTO v FROM parent WHERE id = 1; END;
-- error 1365 (22012)
BEGIN NOT ATOMIC DECLARE v INT DEFAULT 0; SET v = 1 / v; END;
-- error 1365 (22012)
BEGIN NOT ATOMIC DECLARE v INT DEFAULT 0; IF 1 / v IS NULL THEN SELECT 1 / v AS quotient; END IF; END;
-- quotient
-- NULL

# What a variable holds after an assignment to it has failed.
CREATE PROCEDURE too_large(OUT n INT) SET n = 300;
BEGIN NOT ATOMIC
  DECLARE a, b, c, d, e, f TINYINT DEFAULT 1;
  DECLARE large CURSOR FOR SELECT 300;
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION BEGIN END;
  SET a = 200;
  SET b = 6 DIV 0;
  SET c = (SELECT id FROM parent);
  SELECT 300 INTO d;
  OPEN large;
  FETCH large INTO e;
  CALL too_large(f);
  SELECT a, b, c, d, e, f;
END;
-- a | b | c | d | e | f
-- NULL | NULL | NULL | NULL | NULL | NULL

# RESIGNAL leaves a warning in its place among the others.
CREATE TABLE lookup (id INT PRIMARY KEY);
CREATE PROCEDURE last_of_two()
BEGIN
  DECLARE found INT;
  DECLARE CONTINUE HANDLER FOR NOT FOUND BEGIN
    GET DIAGNOSTICS @last = NUMBER;
    GET DIAGNOSTICS CONDITION @last @number = MYSQL_ERRNO;
  END;
  BEGIN
    DECLARE EXIT HANDLER FOR SQLWARNING RESIGNAL;
    SELECT id INTO found FROM lookup WHERE id = 6 DIV 0;
  END;
END;
CALL last_of_two();
SELECT @number;
-- @number
-- 1329

#! unrecorded MariaDB keeps the first cursor open
CREATE PROCEDURE cursor_after_exit()
BEGIN
  BEGIN
    DECLARE EXIT HANDLER FOR SQLEXCEPTION DO 0;
    BEGIN
      DECLARE abandoned CURSOR FOR SELECT 1;
      OPEN abandoned;
      SIGNAL SQLSTATE '45000';
    END;
  END;
  BEGIN
    DECLARE n INT;
    DECLARE fresh CURSOR FOR SELECT 2;
    OPEN fresh;
    FETCH fresh INTO n;
    SELECT n;
  END;
END;
CALL cursor_after_exit();
-- n
-- 2

# Of several warnings that have handlers, the last chooses.
BEGIN NOT ATOMIC
  DECLARE CONTINUE HANDLER FOR 1365 SELECT 'division' AS caught;
  DECLARE CONTINUE HANDLER FOR 1292 SELECT 'text' AS caught;
  DO 1 / 0, 'x' + 1;
  DO 'x' + 1, 1 / 0;
END;
-- caught
-- text
--
-- caught
-- division
