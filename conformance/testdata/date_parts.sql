# DATE_FORMAT with formats that give a part of a date's own text, and with their neighbours.

CREATE TABLE visit (id INT PRIMARY KEY, day DATE, at DATETIME(3));
INSERT INTO visit VALUES (1, '2024-02-29', '2024-02-29 07:08:09.987'), (2, '0000-00-00', '0000-00-00 00:00:00'), (3, NULL, NULL), (4, '0987-12-01', '0987-12-01 23:59:59');
-- 4 affected
SELECT DATE_FORMAT(day, '%Y-%m') AS a, DATE_FORMAT(day, '%m-%d') AS b, DATE_FORMAT(day, '%Y-%m-%d %H') AS c, DATE_FORMAT(day, '%Y-') AS d, DATE_FORMAT(day, '%Y-%') AS e FROM visit ORDER BY id;
-- a | b | c | d | e
-- 2024-02 | 02-29 | 2024-02-29 00 | 2024- | 2024-%
-- 0000-00 | 00-00 | 0000-00-00 00 | 0000- | 0000-%
-- NULL | NULL | NULL | NULL | NULL
-- 0987-12 | 12-01 | 0987-12-01 00 | 0987- | 0987-%
SELECT DATE_FORMAT(at, '%Y-%m-%d %H:%i:%s') AS a, DATE_FORMAT(at, '%H:%i') AS b, DATE_FORMAT(at, '%d') AS c, DATE_FORMAT(at, 'm-%d') AS d, DATE_FORMAT(at, '') AS e FROM visit ORDER BY id;
-- a | b | c | d | e
-- 2024-02-29 07:08:09 | 07:08 | 29 | m-29 | NULL
-- 0000-00-00 00:00:00 | 00:00 | 00 | m-00 | NULL
-- NULL | NULL | NULL | NULL | NULL
-- 0987-12-01 23:59:59 | 23:59 | 01 | m-01 | NULL
SELECT DATE_FORMAT(at, '%Y') AS year, COUNT(*) FROM visit WHERE DATE_FORMAT(day + INTERVAL 1 DAY, '%m') = 3 GROUP BY year;
-- year | COUNT(*)
-- 2024 | 1
SET sql_mode = 'NO_ZERO_DATE,NO_ZERO_IN_DATE';
SELECT DATE_FORMAT(day, '%Y-%m') AS a, DATE_FORMAT(at, '%H') AS b FROM visit ORDER BY id;
-- a | b
-- 2024-02 | 07
-- 0000-00 | 00
-- NULL | NULL
-- 0987-12 | 23
