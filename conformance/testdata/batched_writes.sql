# Writes that wait in a batch or are merged, with failures in the middle. Even the gaps
# between generated keys are those of one statement after the other.

CREATE TABLE num (n INT PRIMARY KEY);
INSERT INTO num VALUES (1), (2), (3), (4), (5), (6), (7), (8), (9), (10), (11), (12);
-- 12 affected
CREATE TABLE stock (id INT PRIMARY KEY, on_hand INT UNSIGNED NOT NULL, low INT NOT NULL DEFAULT 0);
INSERT INTO stock (id, on_hand) SELECT n, n FROM num;
-- 12 affected
CREATE TABLE history (id INT AUTO_INCREMENT PRIMARY KEY, item INT, now INT, twin INT, UNIQUE (twin));
CREATE TRIGGER flag BEFORE UPDATE ON stock FOR EACH ROW
  BEGIN
    IF NEW.on_hand % 5 = 0 THEN SET NEW.low = OLD.low + 1; END IF;
    IF NEW.on_hand = 1009 THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'too many'; END IF;
  END;
CREATE TRIGGER audit AFTER UPDATE ON stock FOR EACH ROW
  BEGIN
    SET @before = @before + 1;
    INSERT INTO history (item, now, twin) VALUES (NEW.id, NEW.on_hand, IF(NEW.on_hand IN (102, 107), 0, NULL));
    SET @after = @after + 1;
  END;

# The server refuses a trigger's row, and the variables stand as they did then.
SET @before = 0, @after = 0;
UPDATE stock SET on_hand = on_hand + 100;
-- error 1062 (23000)
SELECT @before, @after, (SELECT SUM(on_hand) FROM stock) AS total, (SELECT COUNT(*) FROM history) AS logged;
-- @before | @after | total | logged
-- 7 | 6 | 78 | 0

# A trigger refuses a row. Only changed rows count.
UPDATE stock SET on_hand = on_hand + 1000;
-- error 1644 (45000): too many
UPDATE stock SET on_hand = IF(id % 3 = 0, on_hand, on_hand + 1);
-- 8 affected
SELECT @before, @after, MIN(id), MAX(id), COUNT(*), (SELECT SUM(low) FROM stock) AS low FROM history;
-- @before | @after | MIN(id) | MAX(id) | COUNT(*) | low
-- 27 | 26 | 16 | 27 | 12 | 1

# Generated keys with a foreign and a unique key, under a handler that goes on.
CREATE TABLE member (id INT AUTO_INCREMENT PRIMARY KEY, num INT, name VARCHAR(8) NOT NULL, UNIQUE (name), FOREIGN KEY (num) REFERENCES num (n));
CREATE PROCEDURE enrol(prefix CHAR(1), orphan INT, twin INT)
  BEGIN
    DECLARE i INT DEFAULT 0;
    DECLARE seen TEXT DEFAULT '';
    DECLARE CONTINUE HANDLER FOR 1062, 1452 SET seen = CONCAT(seen, ' ', i, ':', LAST_INSERT_ID());
    START TRANSACTION;
    WHILE i < 20 DO
      SET i = i + 1;
      INSERT INTO member (num, name) VALUES (IF(i = orphan, 99, 1 + i % 12), IF(i = twin, CONCAT(UPPER(prefix), 2), CONCAT(prefix, i)));
    END WHILE;
    COMMIT;
    SELECT seen, LAST_INSERT_ID();
  END;
CALL enrol('a', 0, 0);
-- seen | LAST_INSERT_ID()
-- "" | 20
CALL enrol('b', 7, 15);
-- seen | LAST_INSERT_ID()
-- " 7:26 15:34" | 40
SELECT GROUP_CONCAT(id ORDER BY id) AS ids FROM member WHERE name LIKE 'b%';
-- ids
-- 21,22,23,24,25,26,28,29,30,31,32,33,34,36,37,38,39,40

# Without a handler or a transaction, the rows before the failure stay.
CREATE PROCEDURE enrol_until(orphan INT)
  BEGIN
    SET @i = 0;
    WHILE @i < 20 DO
      SET @i = @i + 1;
      INSERT INTO member (num, name) VALUES (IF(@i = orphan, 99, 1), CONCAT('c', @i));
    END WHILE;
  END;
CALL enrol_until(9);
-- error 1452 (23000)
INSERT INTO member (name) VALUES ('next');
-- 1 affected
SELECT @i, GROUP_CONCAT(id ORDER BY id) AS ids FROM member WHERE id > 40;
-- @i | ids
-- 9 | 41,42,43,44,45,46,47,48,50

# A counter is updated in order, and fails where it first goes below zero.
CREATE TABLE tally (name VARCHAR(9) PRIMARY KEY, n INT UNSIGNED NOT NULL, trail VARCHAR(99) NOT NULL DEFAULT '', twice INT);
INSERT INTO tally (name, n) VALUES ('odd', 0), ('even', 0);
-- 2 affected
CREATE PROCEDURE count_up(dip INT)
  BEGIN
    DECLARE i INT DEFAULT 0;
    DECLARE EXIT HANDLER FOR SQLEXCEPTION SELECT i AS failed_at;
    WHILE i < 10 DO
      SET i = i + 1;
      UPDATE tally SET n = n + IF(i = dip, -50, IF(i = dip + 2, 50, 1)), trail = CONCAT(trail, CONCAT(i, ' ')), twice = n * 2 WHERE name = ELT(1 + i % 4, 'even', 'odd', 'EVEN', 'odd ');
    END WHILE;
    SELECT ROW_COUNT();
  END;
CALL count_up(99);
-- ROW_COUNT()
-- 1
CALL count_up(6);
-- failed_at
-- 6
SELECT name, n, CONCAT(trail, '|') AS trail, twice FROM tally ORDER BY name;
-- name | n | trail | twice
-- even | 7 | 2 4 6 8 10 2 4 | | 14
-- odd | 8 | 1 3 5 7 9 1 3 5 | | 16

# A child may not find a parent that comes after it.
CREATE TABLE parent (id INT PRIMARY KEY);
CREATE TABLE child (id INT AUTO_INCREMENT PRIMARY KEY, parent INT, FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE);
CREATE PROCEDURE breed(first INT, early INT)
  BEGIN
    DECLARE i INT DEFAULT first;
    WHILE i < first + 10 DO
      INSERT INTO parent VALUES (i);
      INSERT INTO child (parent) VALUES (i + (i = early));
      SET i = i + 1;
    END WHILE;
  END;
CALL breed(1, 0);
CALL breed(11, 17);
-- error 1452 (23000)
CALL breed(21, 0);
SELECT (SELECT COUNT(*) FROM parent) AS parents, GROUP_CONCAT(id, ':', parent ORDER BY id) AS children FROM child WHERE id > 10;
-- parents | children
-- 27 | 11:11,12:12,13:13,14:14,15:15,16:16,18:21,19:22,20:23,21:24,22:25,23:26,24:27,25:28,26:29,27:30

# A deletion fires no trigger for a row that an earlier one has taken with it.
CREATE TABLE gone (what VARCHAR(9), id INT);
CREATE TABLE node (id INT PRIMARY KEY, above INT, FOREIGN KEY (above) REFERENCES node (id) ON DELETE CASCADE);
INSERT INTO node VALUES (1, NULL), (2, NULL), (3, NULL), (4, NULL), (5, 1), (6, NULL);
-- 6 affected
CREATE TRIGGER bury_node AFTER DELETE ON node FOR EACH ROW INSERT INTO gone VALUES ('node', OLD.id);
CREATE TRIGGER bury_child AFTER DELETE ON child FOR EACH ROW INSERT INTO gone VALUES ('child', OLD.parent);
DELETE FROM node;
-- 5 affected
DELETE FROM child WHERE id <= 10;
-- 10 affected
SELECT what, GROUP_CONCAT(id ORDER BY id) AS ids FROM gone GROUP BY what ORDER BY what;
-- what | ids
-- child | 1,2,3,4,5,6,7,8,9,10
-- node | 1,2,3,4,6

# Each statement of a loop fails as a whole, with its triggers, and the earlier ones stay.
CREATE TABLE movement (id INT AUTO_INCREMENT PRIMARY KEY, item INT NOT NULL, units INT NOT NULL);
CREATE TABLE total (item INT PRIMARY KEY, units TINYINT NOT NULL);
CREATE PROCEDURE add_up(what INT, more INT) INSERT INTO total VALUES (what, more) ON DUPLICATE KEY UPDATE units = units + more;
CREATE TRIGGER add_up AFTER INSERT ON movement FOR EACH ROW CALL add_up(NEW.item, NEW.units);
CREATE PROCEDURE move(i INT, OUT done INT)
  BEGIN
    INSERT INTO movement (item, units) VALUES (i % 2, 30 + i);
    SET done = i;
  END;
CREATE PROCEDURE move_all()
  BEGIN
    DECLARE i, done INT DEFAULT 0;
    DECLARE seen TEXT DEFAULT '';
    DECLARE CONTINUE HANDLER FOR 1264 SET seen = CONCAT(seen, ' ', i, ':', done);
    WHILE i < 9 DO
      SET i = i + 1;
      CALL move(i, done);
    END WHILE;
    CALL move(-20, done);
    SELECT seen, ROW_COUNT(), LAST_INSERT_ID();
  END;
CALL move_all();
-- seen | ROW_COUNT() | LAST_INSERT_ID()
-- " 7:6 8:6 9:6" | 1 | 10
SELECT GROUP_CONCAT(id ORDER BY id) AS ids, (SELECT GROUP_CONCAT(units ORDER BY item) FROM total) AS totals FROM movement;
-- ids | totals
-- 1,2,3,4,5,6,10 | 112,99

# The count and the warnings after a loop are those of its last statement.
CREATE TABLE seat (n INT PRIMARY KEY, holder VARCHAR(9));
CREATE TABLE tag (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(9) NOT NULL, uses INT NOT NULL DEFAULT 1, UNIQUE KEY named (name));
CREATE PROCEDURE book(top INT)
  BEGIN
    FOR i IN 1..top DO INSERT IGNORE INTO seat VALUES (i % 6, 'first'); END FOR;
    SELECT ROW_COUNT();
    FOR i IN 1..top DO REPLACE INTO seat VALUES (i % 7, IF(i < 4, 'first', 'second')); END FOR;
    SELECT ROW_COUNT();
    FOR i IN 1..top DO INSERT INTO tag (name) VALUES (ELT(1 + i % 4, 'a', 'A', 'b', CONCAT('c', i))) ON DUPLICATE KEY UPDATE uses = uses + 1; END FOR;
    SELECT ROW_COUNT(), LAST_INSERT_ID();
    FOR i IN 1..top DO INSERT IGNORE INTO seat VALUES (i - 3, 'third'); END FOR;
    SHOW WARNINGS;
  END;
CALL book(8);
-- ROW_COUNT()
-- 0
--
-- ROW_COUNT()
-- 2
--
-- ROW_COUNT() | LAST_INSERT_ID()
-- 2 | 7
--
-- Level | Code | Message
-- Warning | 1062 | Duplicate entry '5' for key 'PRIMARY'
CALL book(10);
-- ROW_COUNT()
-- 0
--
-- ROW_COUNT()
-- 2
--
-- ROW_COUNT() | LAST_INSERT_ID()
-- 2 | 7
--
-- Level | Code | Message
SELECT GROUP_CONCAT(n, ':', holder ORDER BY n) AS seats, (SELECT GROUP_CONCAT(id, name, uses ORDER BY id) FROM tag) AS tags FROM seat;
-- seats | tags
-- -2:third,-1:third,0:second,1:second,2:second,3:second,4:second,5:second,6:second,7:third | 1A9,2b5,3c32,7c72

# Upserts of many rows.
INSERT INTO total SELECT n % 5, n FROM num ORDER BY n ON DUPLICATE KEY UPDATE total.units = IF(n > 10, total.units, n);
-- 17 affected
INSERT INTO total SELECT n % 5, 1 FROM num ORDER BY n ON DUPLICATE KEY UPDATE total.units = total.units + 60;
-- error 1264 (22003)
SHOW ERRORS;
-- Level | Code | Message
-- Error | 1264 | Out of range value for column 'units' at row 8
REPLACE INTO seat SELECT n, 'second' FROM num;
-- 13 affected
INSERT IGNORE INTO seat SELECT n + 10, IF(n = 2, 'far too long', 'x') FROM num WHERE n < 5 ORDER BY n;
-- 2 affected
SHOW WARNINGS;
-- Level | Code | Message
-- Warning | 1062 | Duplicate entry '11' for key 'PRIMARY'
-- Warning | 1265 | Data truncated for column 'holder' at row 2
-- Warning | 1062 | Duplicate entry '12' for key 'PRIMARY'
SELECT GROUP_CONCAT(item, ':', units ORDER BY item) AS totals, (SELECT COUNT(*) FROM seat) AS seats FROM total;
-- totals | seats
-- 0:10,1:6,2:7,3:8,4:9 | 17

# A row that fails a check has taken no key.
#! only mysql sqlite
CREATE TABLE reading (id INT AUTO_INCREMENT PRIMARY KEY, n INT, note JSON, CHECK (n <> 7));
CREATE PROCEDURE measure(first INT)
  BEGIN
    DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET @refused = @refused + 1;
    SET @refused = 0;
    FOR i IN first..first + 19 DO INSERT INTO reading (n, note) VALUES (i, IF(i = 35, '{', '{}')); END FOR;
  END;
CALL measure(21);
SELECT @refused, COUNT(*), MAX(id) FROM reading;
-- @refused | COUNT(*) | MAX(id)
-- 1 | 19 | 19

#! only mysql sqlite
#! needs CHECK constraints
CALL measure(1);
SELECT @refused, COUNT(*), MAX(id) FROM reading;
-- @refused | COUNT(*) | MAX(id)
-- 1 | 38 | 38

# Merged values are stored as they are.
CREATE TABLE sample (
  id INT PRIMARY KEY, words TEXT, short CHAR(4), raw VARBINARY(9), ratio DOUBLE, rough FLOAT, price DECIMAL(8,3),
  big BIGINT UNSIGNED, moment DATETIME(3), span TIME, size ENUM('2', '1', 'x'), flags BIT(4));
INSERT INTO sample (id) SELECT n FROM num WHERE n <= 6;
-- 6 affected
CREATE PROCEDURE fill_samples()
  FOR i IN 1..6 DO
    UPDATE sample SET words = ELT(i, '', ' a ', NULL, 'ü😀', REPEAT('x', 70), 'z'), short = CONCAT(i, ' '), raw = UNHEX(CONCAT('00ff', i, '020')),
      ratio = i / 7e0, rough = i / 3e0, price = i / 7, big = 18446744073709551615 - i, moment = TIMESTAMP'2020-01-01 00:00:00.125' + INTERVAL i DAY,
      span = SEC_TO_TIME(-i), size = ELT(1 + i % 3, '2', '1', 'x'), flags = i WHERE id = i;
  END FOR;
CALL fill_samples();
CREATE TRIGGER pad BEFORE UPDATE ON sample FOR EACH ROW SET NEW.words = CONCAT(OLD.words, ' ');
UPDATE sample SET short = 'a', raw = CONCAT(raw, ' '), ratio = -ratio, rough = -rough, price = -price, big = big - 1, moment = moment + INTERVAL 1 SECOND,
  span = -span, size = size, flags = flags + 8;
-- 6 affected
SELECT CONCAT(RIGHT(words, 9), '|') AS words, short, HEX(raw), ratio, rough + 0e0, price, big, moment, span, size, flags + 0 FROM sample ORDER BY id;
-- words | short | HEX(raw) | ratio | rough + 0e0 | price | big | moment | span | size | flags + 0
-- " |" | a | 00FF102020 | -0.14285714285714285 | -0.3333333432674408 | -0.143 | 18446744073709551613 | 2020-01-02 00:00:01.125 | 00:00:01 | 1 | 9
-- " a  |" | a | 00FF202020 | -0.2857142857142857 | -0.6666666865348816 | -0.286 | 18446744073709551612 | 2020-01-03 00:00:01.125 | 00:00:02 | x | 10
-- NULL | a | 00FF302020 | -0.42857142857142855 | -1 | -0.429 | 18446744073709551611 | 2020-01-04 00:00:01.125 | 00:00:03 | 2 | 11
-- ü😀 | | a | 00FF402020 | -0.5714285714285714 | -1.3333333730697632 | -0.571 | 18446744073709551610 | 2020-01-05 00:00:01.125 | 00:00:04 | 1 | 12
-- xxxxxxxx | | a | 00FF502020 | -0.7142857142857143 | -1.6666666269302368 | -0.714 | 18446744073709551609 | 2020-01-06 00:00:01.125 | 00:00:05 | x | 13
-- z | | a | 00FF602020 | -0.8571428571428571 | -2 | -0.857 | 18446744073709551608 | 2020-01-07 00:00:01.125 | 00:00:06 | 2 | 14

# IGNORE passes over a row without a parent, in a loop and among many.
CREATE TABLE entry (id INT PRIMARY KEY, num INT NOT NULL, note VARCHAR(3), FOREIGN KEY (num) REFERENCES num (n));
CREATE PROCEDURE enter()
  BEGIN
    FOR i IN 1..9 DO INSERT IGNORE INTO entry VALUES (i % 8, IF(i % 4 = 0, 99, i), 'a'); END FOR;
    SHOW WARNINGS;
  END;
CALL enter();
-- Level | Code | Message
-- Warning | 1062 | Duplicate entry '1' for key 'PRIMARY'
INSERT IGNORE INTO entry SELECT n, n + 2, 'b' FROM num;
-- 4 affected
SELECT @@warning_count, GROUP_CONCAT(id, note ORDER BY id) AS entries FROM entry;
-- @@warning_count | entries
-- 0 | 1a,2a,3a,4b,5a,6a,7a,8b,9b,10b

# Keys that the program needs are right, also around a failure.
CREATE TABLE post (id INT AUTO_INCREMENT PRIMARY KEY, title VARCHAR(9));
CREATE TABLE echo (id INT AUTO_INCREMENT PRIMARY KEY, post INT, title VARCHAR(9), UNIQUE (title), FOREIGN KEY (post) REFERENCES post (id));
CREATE FUNCTION shout(s VARCHAR(9)) RETURNS VARCHAR(9)
  BEGIN
    IF s = 'p17' THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'not that one'; END IF;
    RETURN UPPER(s);
  END;
CREATE PROCEDURE publish(first INT)
  BEGIN
    DECLARE seen TEXT DEFAULT '';
    DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET seen = CONCAT(seen, ' ', LAST_INSERT_ID());
    FOR i IN first..first + 19 DO
      INSERT INTO post (title) VALUES (CONCAT('p', i));
      IF i = 8 THEN INSERT INTO post (id, title) VALUES (30, 'jump'); END IF;
      INSERT INTO echo (post, title) VALUES (LAST_INSERT_ID(), shout(CONCAT('p', IF(i = 14, 2, i))));
    END FOR;
    SELECT seen, LAST_INSERT_ID();
  END;
CALL publish(1);
-- seen | LAST_INSERT_ID()
-- " 36 39" | 19
CREATE TRIGGER echo AFTER INSERT ON post FOR EACH ROW INSERT INTO echo (post, title) VALUES (NEW.id, CONCAT('t', NEW.id));
INSERT INTO post (title) VALUES ('a'), ('b'), ('c'), ('d'), ('e'), ('f'), ('g'), ('h'), ('i'), ('j'), ('k'), ('l');
-- 12 affected
SELECT LAST_INSERT_ID(), GROUP_CONCAT(id, ':', post, ':', title ORDER BY id) AS echoes FROM echo;
-- LAST_INSERT_ID() | echoes
-- 43 | 1:1:P1,2:2:P2,3:3:P3,4:4:P4,5:5:P5,6:6:P6,7:7:P7,8:8:P8,9:31:P9,10:32:P10,11:33:P11,12:34:P12,13:35:P13,15:37:P15,16:38:P16,17:40:P18,18:41:P19,19:42:P20,20:43:t43,21:44:t44,22:45:t45,23:46:t46,24:47:t47,25:48:t48,26:49:t49,27:50:t50,28:51:t51,29:52:t52,30:53:t53,31:54:t54

# Outside strict mode a lone row is still refused for NULL, and a value that is cut counts in full.
CREATE TABLE loose (id INT PRIMARY KEY, small TINYINT NOT NULL, total INT NOT NULL DEFAULT 0);
CREATE TABLE counter (n TINYINT NOT NULL);
INSERT INTO counter VALUES (0);
-- 1 affected
SET sql_mode = '';
CREATE PROCEDURE loosely()
  BEGIN
    DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET @refused = @refused + 1;
    SET @refused = 0;
    FOR i IN 1..30 DO
      SET @v = CASE i WHEN 9 THEN NULL WHEN 20 THEN 1000 ELSE i END;
      INSERT INTO loose (id, small) VALUES (i % 5, @v) ON DUPLICATE KEY UPDATE total = total + @v;
    END FOR;
    FOR i IN 1..12 DO UPDATE counter SET n = n + IF(i < 8, 30, -10); END FOR;
  END;
SET sql_mode = DEFAULT;
CALL loosely();
SELECT @refused, SUM(total), (SELECT n FROM counter) AS n FROM loose;
-- @refused | SUM(total) | n
-- 1 | 1421 | 77

# Hundreds of rows are upserted and replaced, with the time of their statement.
CREATE TABLE spot (n INT UNSIGNED PRIMARY KEY, v SMALLINT NOT NULL, seen DATETIME DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP);
CREATE VIEW gross AS SELECT a.n * 12 + b.n AS k FROM num a, num b;
CREATE PROCEDURE spot(more INT) INSERT INTO spot (n, v) SELECT k + more, k FROM gross ORDER BY k ON DUPLICATE KEY UPDATE v = IF(k % 2, v, v + k * more);
SET timestamp = 1000000000;
CALL spot(0);
SET timestamp = 1100000000;
CALL spot(9);
CALL spot(-9);
INSERT INTO spot (n, v) SELECT k, 1 FROM gross ORDER BY k ON DUPLICATE KEY UPDATE v = v + VALUES(n) * 400;
-- error 1264 (22003)
SHOW ERRORS;
-- Level | Code | Message
-- Error | 1264 | Out of range value for column 'v' at row 70
SET timestamp = DEFAULT;
SELECT COUNT(*), SUM(v) FROM spot;
-- COUNT(*) | SUM(v)
-- 162 | 7461
REPLACE INTO seat SELECT k - 13, 'second' FROM gross;
-- 146 affected

#! only postgres sqlite
SELECT YEAR(seen), COUNT(*) FROM spot GROUP BY 1 ORDER BY 1;
-- YEAR(seen) | COUNT(*)
-- 2001 | 72
-- 2004 | 90

# The first row that is wrong gives the error, though other backends look for parents last.
DELETE FROM entry;
-- 10 affected
INSERT INTO entry SELECT n, ELT(n, 1, 99, NULL), 'a' FROM num WHERE n <= 3 ORDER BY n;
-- error 1452 (23000)
INSERT INTO entry VALUES (1, 1, 'a'), (2, 99, 'a'), (3, 1, 'long');
-- error 1452 (23000)
INSERT INTO entry VALUES (1, 1, 'a'), (2, 99, 'a'), (1, 1, 'a');
-- error 1452 (23000)
