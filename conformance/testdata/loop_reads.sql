# Reads in loops, which may be fetched ahead. Each procedure runs twice, as the first
# call teaches the connection its queries.

CREATE TABLE digit (n INT PRIMARY KEY);
INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
-- 10 affected
CREATE TABLE item (id INT PRIMARY KEY, parent INT, units INT NOT NULL);
INSERT INTO item SELECT 1 + a.n + 10 * b.n, NULLIF((1 + a.n + 10 * b.n) DIV 3, 0), 5 FROM digit a, digit b WHERE b.n < 3;
-- 30 affected
CREATE TABLE tag (item INT, name VARCHAR(9), FOREIGN KEY (item) REFERENCES item (id) ON DELETE CASCADE);
INSERT INTO tag SELECT id, CONCAT('t', id) FROM item WHERE id % 7 <> 0;
-- 26 affected
INSERT INTO tag VALUES (12, 'again'), (25, 'again');
-- 2 affected
CREATE TABLE log (id INT AUTO_INCREMENT PRIMARY KEY, n INT UNIQUE);

# Values keep their types.
CREATE TABLE typed (id INT PRIMARY KEY, u BIGINT UNSIGNED, d DECIMAL(7,3), f FLOAT, r DOUBLE, c CHAR(4), t TEXT, e ENUM('lo', 'hi'),
  b VARBINARY(4), day DATE, moment DATETIME(2), span TIME, y YEAR);
INSERT INTO typed SELECT n, 18446744073709551600 + n, n / 8, n + 0.25, n + 0.1e0, CONCAT('c', n), IF(n % 2, NULL, 'é'), 1 + n % 2,
  X'00FF', '2024-02-20' + INTERVAL n DAY, '2024-01-01 10:00:00.25', SEC_TO_TIME(n * 4000), 2000 + n FROM digit;
-- 10 affected
CREATE PROCEDURE types()
BEGIN
  DECLARE v ROW TYPE OF typed;
  DECLARE third DECIMAL(20,10);
  DECLARE position INT;
  DECLARE list TEXT DEFAULT '';
  FOR i IN 0 .. 9 DO
    SELECT * INTO v FROM typed WHERE id = i;
    SELECT d / 3, e INTO third, position FROM typed WHERE id = i ORDER BY 2, 1 LIMIT 1;
    IF i % 4 = 1 THEN
      SET list = CONCAT_WS(' ', list, v.u, v.d, v.f, v.r, v.c, v.t, v.e, HEX(v.b), v.day, v.moment, v.span, v.y, third, position, '/');
    END IF;
  END FOR;
  SELECT TRIM(list) AS list;
END;
CALL types();
-- list
-- 18446744073709551601 0.125 1.25 1.1 c1 hi 00FF 2024-02-21 2024-01-01 10:00:00.25 01:06:40 2001 0.0416666660 2 / 18446744073709551605 0.625 5.25 5.1 c5 hi 00FF 2024-02-25 2024-01-01 10:00:00.25 05:33:20 2005 0.2083333330 2 / 18446744073709551609 1.125 9.25 9.1 c9 hi 00FF 2024-02-29 2024-01-01 10:00:00.25 10:00:00 2009 0.3750000000 2 /
CALL types();
-- list
-- 18446744073709551601 0.125 1.25 1.1 c1 hi 00FF 2024-02-21 2024-01-01 10:00:00.25 01:06:40 2001 0.0416666660 2 / 18446744073709551605 0.625 5.25 5.1 c5 hi 00FF 2024-02-25 2024-01-01 10:00:00.25 05:33:20 2005 0.2083333330 2 / 18446744073709551609 1.125 9.25 9.1 c9 hi 00FF 2024-02-29 2024-01-01 10:00:00.25 10:00:00 2009 0.3750000000 2 /

# No row, and too many, go to their handlers, and the counts are those of each read.
CREATE PROCEDURE names()
BEGIN
  DECLARE found VARCHAR(9);
  DECLARE story TEXT DEFAULT '';
  DECLARE CONTINUE HANDLER FOR NOT FOUND SET story = CONCAT(story, '?');
  DECLARE CONTINUE HANDLER FOR 1172 SET story = CONCAT(story, '!');
  START TRANSACTION;
  DELETE FROM log;
  FOR r IN (SELECT id FROM item ORDER BY id) DO
    INSERT INTO log (n) VALUES (r.id), (-r.id);
    SELECT name INTO found FROM tag WHERE item = r.id;
    IF r.id % 5 = 1 THEN SET story = CONCAT(story, ROW_COUNT()); END IF;
  END FOR;
  COMMIT;
  SELECT story, found, COUNT(*) FROM log;
END;
CALL names();
-- story | found | COUNT(*)
-- 11?1!?1?0!1? | t30 | 60
CALL names();
-- story | found | COUNT(*)
-- 11?1!?1?0!1? | t30 | 60

# A read that would fail raises nothing if the loop ends first, and fails in its turn if not.
CREATE PROCEDURE up_to(most INT)
BEGIN
  DECLARE total, n INT DEFAULT 0;
  DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN SELECT 'failed' AS outcome, total, COUNT(*) FROM log; COMMIT; END;
  START TRANSACTION;
  DELETE FROM log;
  each_one: FOR r IN (SELECT id FROM item ORDER BY id) DO
    SELECT units INTO n FROM item WHERE id = (SELECT item FROM tag WHERE item = r.id);
    SET total = total + n;
    IF total >= most THEN LEAVE each_one; END IF;
    INSERT INTO log (n) VALUES (r.id);
  END FOR;
  COMMIT;
  SELECT total, COUNT(*) FROM log;
END;
CALL up_to(50);
-- total | COUNT(*)
-- 50 | 9
CALL up_to(50);
-- total | COUNT(*)
-- 50 | 9
CALL up_to(500);
-- outcome | total | COUNT(*)
-- failed | 55 | 11

# A later read sees the loop's own writes: to its row, through a trigger, by a cascade, and undone.
CREATE TABLE nudge (item INT);
CREATE TRIGGER nudged AFTER INSERT ON nudge FOR EACH ROW UPDATE item SET units = units + 100 WHERE id = NEW.item;
CREATE PROCEDURE own_writes(how VARCHAR(9))
BEGIN
  DECLARE total, n, tags INT DEFAULT 0;
  START TRANSACTION;
  UPDATE item SET units = 6;
  SAVEPOINT midway;
  UPDATE item SET units = 7;
  FOR r IN (SELECT id, parent FROM item ORDER BY id) DO
    SET n = 0;
    SELECT units INTO n FROM item WHERE id = IF(how = 'parent', r.parent, r.id);
    SELECT COUNT(*) INTO tags FROM tag WHERE item = r.id;
    SET total = total + n + 1000 * tags;
    CASE
      WHEN how = 'parent' THEN UPDATE item SET units = n + 1 WHERE id = r.parent;
      WHEN r.id % 10 <> 3 THEN BEGIN END;
      WHEN how = 'trigger' THEN INSERT INTO nudge VALUES (r.id + 2);
      WHEN how = 'cascade' THEN DELETE FROM item WHERE id = r.id + 2;
      WHEN how = 'key' THEN UPDATE item SET id = id + 100 WHERE id = r.id + 1 AND id % 7 = 0;
      WHEN how = 'undone' THEN ROLLBACK TO midway;
    END CASE;
  END FOR;
  ROLLBACK;
  SELECT total;
END;
CALL own_writes('parent');
-- total
-- 28223
CALL own_writes('parent');
-- total
-- 28223
CALL own_writes('trigger');
-- total
-- 28510
CALL own_writes('cascade');
-- total
-- 24189
CALL own_writes('key');
-- total
-- 28203
CALL own_writes('undone');
-- total
-- 28183

# A test of what the loop has written, with a write that fails among the reads.
CREATE PROCEDURE parents()
BEGIN
  DECLARE refused, seen INT DEFAULT 0;
  DECLARE CONTINUE HANDLER FOR 1062 SET refused = refused + 1;
  DELETE FROM log;
  FOR r IN (SELECT id, parent FROM item ORDER BY id DESC) DO
    IF NOT EXISTS (SELECT 1 FROM log WHERE n = r.parent) THEN INSERT INTO log (n) VALUES (r.parent); END IF;
    IF r.id % 8 = 0 THEN INSERT INTO log (n) VALUES (r.id); END IF;
    SET seen = seen + (SELECT COUNT(*) FROM tag WHERE item = r.id);
  END FOR;
  SELECT refused, seen, COUNT(*), SUM(n) FROM log;
END;
CALL parents();
-- refused | seen | COUNT(*) | SUM(n)
-- 1 | 28 | 14 | 95
CALL parents();
-- refused | seen | COUNT(*) | SUM(n)
-- 1 | 28 | 14 | 95

# A loop that fills the temporary table which it also reads.
#! session temporary tables
CREATE PROCEDURE scratch()
BEGIN
  DECLARE n, earlier INT DEFAULT 0;
  CREATE TEMPORARY TABLE copy (id INT PRIMARY KEY, units INT);
  FOR r IN (SELECT id FROM item ORDER BY id) DO
    SELECT units INTO n FROM item WHERE id = r.id;
    IF r.id > 20 THEN SELECT units INTO earlier FROM copy WHERE id = r.id - 1; END IF;
    INSERT INTO copy VALUES (r.id, n + earlier);
  END FOR;
  SELECT SUM(units) FROM copy;
  DROP TEMPORARY TABLE copy;
END;
CALL scratch();
-- SUM(units)
-- 425
CALL scratch();
-- SUM(units)
-- 425

# The reads of functions, over the rows of a query.
CREATE FUNCTION path(node INT) RETURNS TEXT READS SQL DATA
BEGIN
  DECLARE list TEXT DEFAULT '';
  WHILE node IS NOT NULL DO
    FOR t IN (SELECT name FROM tag WHERE item = node ORDER BY name DESC) DO
      SET list = CONCAT(list, '/', t.name);
    END FOR;
    SELECT parent INTO node FROM item WHERE id = node;
  END WHILE;
  RETURN list;
END;
SELECT id, path(id) FROM item WHERE id > 18 ORDER BY id;
-- id | path(id)
-- 19 | /t19/t6/t2
-- 20 | /t20/t6/t2
-- 21 | /t2
-- 22 | /t22/t2
-- 23 | /t23/t2
-- 24 | /t24/t8/t2
-- 25 | /t25/again/t8/t2
-- 26 | /t26/t8/t2
-- 27 | /t27/t9/t3/t1
-- 28 | /t9/t3/t1
-- 29 | /t29/t9/t3/t1
-- 30 | /t30/t10/t3/t1
CREATE FUNCTION tag_of(wanted INT) RETURNS TEXT READS SQL DATA
BEGIN
  DECLARE found TEXT;
  DECLARE EXIT HANDLER FOR NOT FOUND RETURN 'none';
  SELECT name INTO found FROM tag WHERE item = wanted;
  RETURN found;
END;
SELECT id, tag_of(id) FROM item ORDER BY id LIMIT 11;
-- id | tag_of(id)
-- 1 | t1
-- 2 | t2
-- 3 | t3
-- 4 | t4
-- 5 | t5
-- 6 | t6
-- 7 | none
-- 8 | t8
-- 9 | t9
-- 10 | t10
-- 11 | t11
SELECT id, tag_of(id) FROM item ORDER BY id;
-- error 1172 (42000)
