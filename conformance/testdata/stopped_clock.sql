# SET timestamp also stops the clock by which rows are stamped.
CREATE TABLE stamped (id INT PRIMARY KEY, n INT, made DATETIME(3) DEFAULT CURRENT_TIMESTAMP(3),
  changed TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP);
CREATE PROCEDURE stamp(k INT) INSERT INTO stamped (id, n) VALUES (k, 0);
SET time_zone = '+00:00';
CALL stamp(9);
SET timestamp = 1000000000.25;
CALL stamp(1);
INSERT INTO stamped (id, n) SELECT 2, 0 UNION ALL SELECT 3, 0;
-- 2 affected
INSERT INTO stamped VALUES (4, 0, DEFAULT, DEFAULT);
-- 1 affected
INSERT IGNORE INTO stamped (id, n) VALUES (5, 0);
-- 1 affected
SET timestamp = 1100000000;
UPDATE stamped SET n = 1 WHERE id = 1;
-- 1 affected
UPDATE stamped SET made = DEFAULT WHERE id = 2;
-- 1 affected
INSERT INTO stamped (id, n) VALUES (3, 1), (6, 1) ON DUPLICATE KEY UPDATE n = 2;
-- 3 affected
INSERT INTO stamped (id, n) VALUES (4, 1) ON DUPLICATE KEY UPDATE n = 2;
-- 2 affected
REPLACE INTO stamped (id, n) VALUES (5, 3);
-- 2 affected
SELECT * FROM stamped WHERE id < 9 ORDER BY id;
-- id | n | made | changed
-- 1 | 1 | 2001-09-09 01:46:40.25 | 2004-11-09 11:33:20
-- 2 | 0 | 2004-11-09 11:33:20 | 2004-11-09 11:33:20
-- 3 | 2 | 2001-09-09 01:46:40.25 | 2004-11-09 11:33:20
-- 4 | 2 | 2001-09-09 01:46:40.25 | 2004-11-09 11:33:20
-- 5 | 3 | 2004-11-09 11:33:20 | 2004-11-09 11:33:20
-- 6 | 1 | 2004-11-09 11:33:20 | 2004-11-09 11:33:20
SET timestamp = DEFAULT;
CALL stamp(7);
UPDATE stamped SET n = 5 WHERE id = 1;
-- 1 affected
SELECT id FROM stamped WHERE changed > '2005-01-01' ORDER BY id;
-- id
-- 1
-- 7
-- 9
