# MySQL's types, expressions and statements mean the same on every backend.

CREATE TABLE `Order` (
  `Id` INT(10) UNSIGNED NOT NULL AUTO_INCREMENT,
  `user` VARCHAR(20) NOT NULL,
  paid TINYINT(1) NOT NULL DEFAULT 0,
  total DECIMAL(10,2) DEFAULT NULL,
  state ENUM('new','sent') NOT NULL DEFAULT 'new',
  placed DATETIME,
  PRIMARY KEY (`Id`), KEY by_user (`user`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;
CREATE TABLE tally (name VARCHAR(20) PRIMARY KEY, hits INT NOT NULL, KEY by_user (hits));
CREATE DEFINER=`root`@`localhost` PROCEDURE `place`(IN who VARCHAR(20) CHARSET utf8mb4, amount DECIMAL(10,2), at_time DATETIME)
BEGIN
  INSERT `Order` SET `user` = who, total = amount, placed = at_time; # a comment; with a semicolon
  SET @id := LAST_INSERT_ID();
  INSERT INTO tally VALUES (who, 1) ON DUPLICATE KEY UPDATE hits = hits + VALUES(hits);
  SELECT @id AS 'the id', ROW_COUNT(), "double-quoted";
END;
CALL place('ann', 10.005, '2024-01-31 10:00:00');
-- the id | ROW_COUNT() | double-quoted
-- 1 | 1 | double-quoted
CALL place('ann', '7', '2024-02-29');
-- the id | ROW_COUNT() | double-quoted
-- 2 | 2 | double-quoted
CALL place('bo', NULL, NULL);
-- the id | ROW_COUNT() | double-quoted
-- 3 | 1 | double-quoted
CALL place(NULL, 1, NULL);
-- error 1048 (23000)
CALL place(REPEAT('x', 21), 1, NULL);
-- error 1406 (22001)

# Each expression gives the same over variables as over columns.
CREATE PROCEDURE both_ways()
BEGIN
  DECLARE i INT; DECLARE u VARCHAR(20); DECLARE t DECIMAL(10,2); DECLARE p DATETIME;
  SELECT id, `user`, total, placed FROM `Order` WHERE ID = '1' INTO i, u, t, p;
  SELECT i / 3, 7 DIV (i + 1), -7 % (i + 2), i / 0, t * 3, ROUND(t / 2, 2), i + '2', (i = 1) + (i > 5), NOT i, i <=> NULL, i XOR 1;
  SELECT id / 3, 7 DIV (id + 1), -7 % (id + 2), id / 0, total * 3, ROUND(total / 2, 2), id + '2', (id = 1) + (id > 5), NOT id, id <=> NULL, id XOR 1 FROM `Order` WHERE id = 1;
  SELECT CONCAT(u, NULL), CONCAT(u, i, '/', t), CONCAT_WS('-', u, NULL, i), LENGTH(CONCAT(u, 'é')), SUBSTRING(u, -2), SUBSTRING_INDEX(CONCAT(u, '.b.c'), '.', -2), LPAD(i, 3, 0), FIND_IN_SET(u, 'x,ann'), GREATEST(i, NULL), u LIKE 'AN%';
  SELECT CONCAT(`user`, NULL), CONCAT(`user`, id, '/', total), CONCAT_WS('-', `user`, NULL, id), LENGTH(CONCAT(`user`, 'é')), SUBSTRING(`user`, -2), SUBSTRING_INDEX(CONCAT(`user`, '.b.c'), '.', -2), LPAD(id, 3, 0), FIND_IN_SET(`user`, 'x,ann'), GREATEST(id, NULL), `user` LIKE 'AN%' FROM `Order` WHERE id = 1;
  SELECT p + INTERVAL 1 MONTH, DATE(p), DATE_FORMAT(p, '%d.%m.%Y %H:%i'), DATEDIFF('2024-03-01', p), TIMESTAMPDIFF(HOUR, p, '2024-02-01'), LAST_DAY(p), WEEKDAY(p);
  SELECT placed + INTERVAL 1 MONTH, DATE(placed), DATE_FORMAT(placed, '%d.%m.%Y %H:%i'), DATEDIFF('2024-03-01', placed), TIMESTAMPDIFF(HOUR, placed, '2024-02-01'), LAST_DAY(placed), WEEKDAY(placed) FROM `Order` WHERE id = 1;
  SELECT u = 'ANN', 0.1 + 0.2 = 0.3, 'a' || 1, CAST('12' AS INTEGER), 18446744073709551615 - i;
END;
CALL both_ways();
-- i / 3 | 7 DIV (i + 1) | -7 % (i + 2) | i / 0 | t * 3 | ROUND(t / 2, 2) | i + '2' | (i = 1) + (i > 5) | NOT i | i <=> NULL | i XOR 1
-- 0.3333 | 3 | -1 | NULL | 30.03 | 5.01 | 3 | 1 | 0 | 0 | 0
--
-- id / 3 | 7 DIV (id + 1) | -7 % (id + 2) | id / 0 | total * 3 | ROUND(total / 2, 2) | id + '2' | (id = 1) + (id > 5) | NOT id | id <=> NULL | id XOR 1
-- 0.3333 | 3 | -1 | NULL | 30.03 | 5.01 | 3 | 1 | 0 | 0 | 0
--
-- CONCAT(u, NULL) | CONCAT(u, i, '/', t) | CONCAT_WS('-', u, NULL, i) | LENGTH(CONCAT(u, 'é')) | SUBSTRING(u, -2) | SUBSTRING_INDEX(CONCAT(u, '.b.c'), '.', -2) | LPAD(i, 3, 0) | FIND_IN_SET(u, 'x,ann') | GREATEST(i, NULL) | u LIKE 'AN%'
-- NULL | ann1/10.01 | ann-1 | 5 | nn | b.c | 001 | 2 | NULL | 1
--
-- CONCAT(`user`, NULL) | CONCAT(`user`, id, '/', total) | CONCAT_WS('-', `user`, NULL, id) | LENGTH(CONCAT(`user`, 'é')) | SUBSTRING(`user`, -2) | SUBSTRING_INDEX(CONCAT(`user`, '.b.c'), '.', -2) | LPAD(id, 3, 0) | FIND_IN_SET(`user`, 'x,ann') | GREATEST(id, NULL) | `user` LIKE 'AN%'
-- NULL | ann1/10.01 | ann-1 | 5 | nn | b.c | 001 | 2 | NULL | 1
--
-- p + INTERVAL 1 MONTH | DATE(p) | DATE_FORMAT(p, '%d.%m.%Y %H:%i') | DATEDIFF('2024-03-01', p) | TIMESTAMPDIFF(HOUR, p, '2024-02-01') | LAST_DAY(p) | WEEKDAY(p)
-- 2024-02-29 10:00:00 | 2024-01-31 | 31.01.2024 10:00 | 30 | 14 | 2024-01-31 | 2
--
-- placed + INTERVAL 1 MONTH | DATE(placed) | DATE_FORMAT(placed, '%d.%m.%Y %H:%i') | DATEDIFF('2024-03-01', placed) | TIMESTAMPDIFF(HOUR, placed, '2024-02-01') | LAST_DAY(placed) | WEEKDAY(placed)
-- 2024-02-29 10:00:00 | 2024-01-31 | 31.01.2024 10:00 | 30 | 14 | 2024-01-31 | 2
--
-- u = 'ANN' | 0.1 + 0.2 = 0.3 | 'a' || 1 | CAST('12' AS INTEGER) | 18446744073709551615 - i
-- 1 | 1 | 1 | 12 | 18446744073709551614

CREATE PROCEDURE store_small(v TEXT) BEGIN DECLARE small TINYINT UNSIGNED; SET small = v; SELECT small; END;
CALL store_small('2.5');
-- small
-- 3
CALL store_small('256');
-- error 1264 (22003)
CALL store_small('many');
-- error 1366 (22007)
CREATE PROCEDURE overflow() BEGIN DECLARE big BIGINT DEFAULT 9223372036854775807; SET big = big + 1; END;
CALL overflow();
-- error 1690 (22003)

#! session It has a temporary table.
CREATE PROCEDURE report(skip INT, take INT)
BEGIN
  DROP TEMPORARY TABLE IF EXISTS spent;
  CREATE TEMPORARY TABLE spent (KEY (who)) ENGINE=MEMORY SELECT `user` AS who, SUM(total) AS amount FROM `Order` GROUP BY who;
  SELECT who, amount FROM spent ORDER BY amount LIMIT skip, take;
  SELECT `user`, state, COUNT(*) AS n, SUM(total > 8), GROUP_CONCAT(id ORDER BY id DESC SEPARATOR '+') FROM `Order` GROUP BY `user` HAVING n > 1;
  UPDATE `Order` o JOIN tally t ON t.name = o.`user` SET o.paid = TRUE, o.state = 'sent' WHERE t.hits > 1;
  SELECT id, IF(paid, 'yes', 'no'), IFNULL(total, 'none') FROM `Order` WHERE paid OR total IS NULL ORDER BY id;
  INSERT IGNORE INTO tally VALUES ('ann', 50), ('cy', 5);
  REPLACE INTO tally VALUES ('bo', 9);
  DELETE FROM tally ORDER BY hits DESC LIMIT 1;
  DELETE o FROM `Order` o LEFT JOIN tally t ON t.name = o.`user` WHERE t.name IS NULL;
  SELECT name, hits FROM tally ORDER BY name;
  SELECT COUNT(*) FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'tally';
END;
CALL report(0, 2);
-- who | amount
-- bo | NULL
-- ann | 17.01
--
-- user | state | n | SUM(total > 8) | GROUP_CONCAT(id ORDER BY id DESC SEPARATOR '+')
-- ann | new | 2 | 1 | 2+1
--
-- id | IF(paid, 'yes', 'no') | IFNULL(total, 'none')
-- 1 | yes | 10.01
-- 2 | yes | 7.00
-- 3 | no | none
--
-- name | hits
-- ann | 2
-- cy | 5
--
-- COUNT(*)
-- 2
CALL report(1, 1);
-- who | amount
--
-- user | state | n | SUM(total > 8) | GROUP_CONCAT(id ORDER BY id DESC SEPARATOR '+')
-- ann | sent | 2 | 1 | 2+1
--
-- id | IF(paid, 'yes', 'no') | IFNULL(total, 'none')
-- 1 | yes | 10.01
-- 2 | yes | 7.00
--
-- name | hits
-- ann | 2
-- cy | 5
--
-- COUNT(*)
-- 2
/*!50003 CREATE*/ /*!50020 DEFINER=`root`@`localhost`*/ /*!50003 PROCEDURE dumped() SELECT 'from a dump' */;
CALL dumped();
-- from a dump
-- from a dump
