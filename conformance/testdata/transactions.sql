# Transactions, and loops of writes with errors in the middle.

CREATE TABLE entry (id INT PRIMARY KEY, amount INT NOT NULL, CHECK (amount < 1000));
CREATE TABLE failure (n INT AUTO_INCREMENT PRIMARY KEY, id INT, number INT);
CREATE VIEW summary AS SELECT COUNT(*) AS n, MIN(id) AS low, MAX(id) AS high, SUM(amount) AS total FROM entry;
CREATE PROCEDURE reset() BEGIN DELETE FROM entry; DELETE FROM failure; INSERT INTO entry VALUES (70, 0), (140, 0); END;

# Nothing after an uncaught error has run, and everything before it stays.
CREATE PROCEDURE fill(n INT)
BEGIN
  DECLARE i INT DEFAULT 0;
  WHILE i < n DO
    SET i = i + 1, @reached = i;
    INSERT INTO entry VALUES (i, i);
  END WHILE;
END;
CALL reset();
CALL fill(200);
-- error 1062 (23000)
SELECT *, @reached FROM summary;
-- n | low | high | total | @reached
-- 71 | 1 | 140 | 2415 | 70
CALL reset();
START TRANSACTION;
CALL fill(200);
-- error 1062 (23000)
SELECT *, @reached FROM summary;
-- n | low | high | total | @reached
-- 71 | 1 | 140 | 2415 | 70
ROLLBACK;
SELECT * FROM summary;
-- n | low | high | total
-- 2 | 70 | 140 | 0

# A handler sees the variables as they were at the failed statement.
CREATE PROCEDURE fill_skipping(n INT)
BEGIN
  DECLARE i, written INT DEFAULT 0;
  DECLARE CONTINUE HANDLER FOR SQLEXCEPTION
  BEGIN
    GET DIAGNOSTICS CONDITION 1 @number = MYSQL_ERRNO;
    INSERT INTO failure (id, number) VALUES (i, @number);
    SET written = written - 1;
  END;
  WHILE i < n DO
    SET i = i + 1;
    INSERT INTO entry VALUES (i, CASE i WHEN 3 THEN NULL WHEN 71 THEN 1000 ELSE written END);
    SET written = written + 1;
  END WHILE;
  SELECT written, s.* FROM summary s;
  SELECT id, number FROM failure ORDER BY failure.n;
END;
CALL fill_skipping(150);
-- written | n | low | high | total
-- 146 | 148 | 1 | 150 | 10585
--
-- id | number
-- 3 | 1048
-- 70 | 1062
-- 71 | 4025
-- 140 | 1062
CALL reset();
BEGIN;
CALL fill_skipping(150);
-- written | n | low | high | total
-- 146 | 148 | 1 | 150 | 10585
--
-- id | number
-- 3 | 1048
-- 70 | 1062
-- 71 | 4025
-- 140 | 1062
COMMIT;
SELECT * FROM summary;
-- n | low | high | total
-- 148 | 1 | 150 | 10585

CREATE PROCEDURE fill_or_undo(n INT, OUT stopped_at INT)
BEGIN
  DECLARE i INT DEFAULT 0;
  DECLARE EXIT HANDLER FOR 1062 BEGIN ROLLBACK; SET stopped_at = i; END;
  START TRANSACTION;
  WHILE i < n DO
    SET i = i + 1;
    INSERT INTO entry VALUES (i, 1);
    UPDATE entry SET amount = amount + 1 WHERE id = 140;
    IF i % 25 = 0 THEN COMMIT; START TRANSACTION; END IF;
  END WHILE;
  COMMIT;
END;
CALL reset();
CALL fill_or_undo(100, @at);
SELECT *, @at, @@in_transaction FROM summary;
-- n | low | high | total | @at | @@in_transaction
-- 52 | 1 | 140 | 100 | 70 | 0

# The caller's handler catches what a loop in its callee raised.
CALL reset();
BEGIN NOT ATOMIC
  DECLARE CONTINUE HANDLER FOR 1062 INSERT INTO failure (id) VALUES (@reached);
  CALL fill(100);
  CALL fill(100);
  SELECT id FROM failure ORDER BY n;
END;
-- id
-- 70
-- 1

# A write that fails comes before a later error of the routine's own.
CALL reset();
BEGIN NOT ATOMIC
  DECLARE small TINYINT DEFAULT 60;
  LOOP INSERT INTO entry VALUES (small, 0); SET small = small + 1; END LOOP;
END;
-- error 1062 (23000)
BEGIN NOT ATOMIC
  DECLARE small TINYINT DEFAULT 100;
  LOOP INSERT INTO entry VALUES (small, 1); SET small = small + 1; END LOOP;
END;
-- error 1264 (22003)
SELECT * FROM summary;
-- n | low | high | total
-- 40 | 60 | 140 | 28
BEGIN NOT ATOMIC INSERT INTO entry VALUES (70, 0); SELECT 'unreached'; END;
-- error 1062 (23000)
BEGIN NOT ATOMIC INSERT INTO entry VALUES (70, 0); SIGNAL SQLSTATE '45000'; END;
-- error 1062 (23000)

# A cursor loop whose writes read earlier ones, and their counts.
BEGIN NOT ATOMIC
  DECLARE changed INT DEFAULT 0;
  FOR r IN (SELECT id FROM entry ORDER BY id) DO
    UPDATE entry SET amount = (SELECT total FROM (SELECT SUM(amount) % 7 AS total FROM entry) t) WHERE id = r.id;
    SET changed = changed + ROW_COUNT();
  END FOR;
  SELECT changed, total FROM summary;
END;
-- changed | total
-- 29 | 96

# Deleting in batches.
BEGIN NOT ATOMIC
  DECLARE batches INT DEFAULT 0;
  REPEAT
    SET batches = batches + 1;
    DELETE FROM entry WHERE id > 60 ORDER BY id LIMIT 10;
  UNTIL ROW_COUNT() = 0 END REPEAT;
  SELECT batches, n FROM summary;
END;
-- batches | n
-- 5 | 1

# Savepoints.
CALL reset();
BEGIN NOT ATOMIC
  START TRANSACTION;
  FOR i IN 68..72 DO
    BEGIN
      DECLARE EXIT HANDLER FOR SQLEXCEPTION ROLLBACK TO SAVEPOINT one_row;
      SAVEPOINT one_row;
      INSERT INTO entry VALUES (-i, 1);
      INSERT INTO entry VALUES (i, 1);
      RELEASE SAVEPOINT one_row;
    END;
  END FOR;
  COMMIT;
  SELECT GROUP_CONCAT(id ORDER BY id) AS ids FROM entry;
END;
-- ids
-- -72,-71,-69,-68,68,69,70,71,72,140
START TRANSACTION;
SAVEPOINT a;
DELETE FROM entry WHERE id < 0;
-- 4 affected
SAVEPOINT b;
ROLLBACK TO A;
ROLLBACK TO b;
-- error 1305 (42000)
RELEASE SAVEPOINT absent;
-- error 1305 (42000)
COMMIT;
ROLLBACK TO a;
-- error 1305 (42000)
SELECT n FROM summary;
-- n
-- 10

# Autocommit, chains and implicit commits.
CALL reset();
SET autocommit = 0;
INSERT INTO entry VALUES (1, 1);
-- 1 affected
ROLLBACK;
INSERT INTO entry VALUES (2, 1);
-- 1 affected
SET autocommit = 1;
ROLLBACK;
START TRANSACTION;
INSERT INTO entry VALUES (3, 1);
-- 1 affected
START TRANSACTION;
INSERT INTO entry VALUES (4, 1);
-- 1 affected
ROLLBACK AND CHAIN;
INSERT INTO entry VALUES (5, 1);
-- 1 affected
COMMIT WORK AND CHAIN;
INSERT INTO entry VALUES (6, 1);
-- 1 affected
CREATE TABLE commits (a INT);
ROLLBACK;
SELECT GROUP_CONCAT(id ORDER BY id) AS ids FROM entry;
-- ids
-- 2,3,5,6,70,140

# A routine's transaction may end in its caller.
CREATE PROCEDURE begin_work() BEGIN START TRANSACTION; DELETE FROM entry; END;
CALL begin_work();
SELECT n, @@in_transaction FROM summary;
-- n | @@in_transaction
-- 0 | 1
ROLLBACK;
SELECT n FROM summary;
-- n
-- 6

SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
START TRANSACTION READ ONLY;
SELECT n FROM summary;
-- n
-- 6
DELETE FROM entry;
-- error 1792 (25006)
COMMIT;
START TRANSACTION WITH CONSISTENT SNAPSHOT;
SELECT id FROM entry WHERE id = 2 LOCK IN SHARE MODE;
-- id
-- 2
SELECT id FROM entry ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED;
-- id
-- 2
SELECT COUNT(*) FROM entry FOR UPDATE;
-- COUNT(*)
-- 6
SELECT e.id FROM entry e LEFT JOIN failure f ON f.id = e.id WHERE e.id = 3 FOR UPDATE NOWAIT;
-- id
-- 3
COMMIT;

# A function's writes belong to the statement that calls it.
CREATE FUNCTION added(k INT) RETURNS INT BEGIN INSERT INTO entry VALUES (k, 0); RETURN k; END;
CREATE FUNCTION tried(k INT) RETURNS INT BEGIN DECLARE EXIT HANDLER FOR 1062 RETURN 0; INSERT INTO entry VALUES (k + 1, 0); RETURN added(k); END;
CALL reset();
SELECT added(1) + added(70);
-- error 1062 (23000)
SET @a = added(2) + added(70);
-- error 1062 (23000)
SELECT tried(70);
-- tried(70)
-- 0
BEGIN NOT ATOMIC DECLARE v INT; DECLARE CONTINUE HANDLER FOR 1062 BEGIN END; SET v = added(3) + added(70); END;
SELECT GROUP_CONCAT(id ORDER BY id) AS ids FROM entry;
-- ids
-- 70,71,140

# A function cannot reach its caller's savepoints.
CREATE FUNCTION going_back() RETURNS INT BEGIN ROLLBACK TO outside; RETURN 1; END;
CREATE FUNCTION trying_out() RETURNS INT BEGIN SAVEPOINT outside; DELETE FROM entry; ROLLBACK TO outside; RETURN (SELECT COUNT(*) FROM entry); END;
START TRANSACTION;
SAVEPOINT outside;
INSERT INTO entry VALUES (9, 9);
-- 1 affected
SELECT going_back();
-- error 1305 (42000)
SELECT trying_out();
-- trying_out()
-- 4
ROLLBACK TO outside;
COMMIT;
SELECT n FROM summary;
-- n
-- 3
