# Digits of a second that a type lacks are rounded.
#! unconfirmed from the manual's page on fractional seconds, and from MySQL 5.7
#! session it sets sql_mode and the time

CREATE TABLE lap (id INT PRIMARY KEY, exact DATETIME(6), took TIME(6), written VARCHAR(40));
INSERT INTO lap VALUES (1, '2023-12-31 23:59:59.5', '00:00:04.775', '2023-12-31 23:59:59.5'),
  (2, '1969-06-01 10:00:00.499999', '-01:00:00.995', '1969-06-01 10:00:00.449'), (3, '1969-06-01 10:00:00.5', '23:59:59.999', NULL);
-- 3 affected
CREATE TABLE kept (id INT PRIMARY KEY, at DATETIME, tenth DATETIME(1), took TIME(2), day DATE);

# Constants, other columns and text, in one statement and row by row.
INSERT INTO kept VALUES (9, '2023-06-30 23:59:59.7', '2023-06-30 10:00:00.25', '00:00:04.777', '2023-06-30 23:59:59.5');
-- 1 affected
INSERT INTO kept SELECT id, exact, exact, took, exact FROM lap;
-- 3 affected
INSERT INTO kept (id, at, tenth) SELECT id + 10, written, written FROM lap WHERE id < 3;
-- 2 affected
CREATE TRIGGER counted BEFORE INSERT ON kept FOR EACH ROW SET NEW.took = '00:00:00.005';
INSERT INTO kept (id, at) VALUES (20, 20231231235959.5);
-- 1 affected
SELECT * FROM kept ORDER BY id;
-- id | at | tenth | took | day
-- 1 | 2024-01-01 00:00:00 | 2023-12-31 23:59:59.5 | 00:00:04.78 | 2024-01-01
-- 2 | 1969-06-01 10:00:00 | 1969-06-01 10:00:00.5 | -01:00:01.00 | 1969-06-01
-- 3 | 1969-06-01 10:00:01 | 1969-06-01 10:00:00.5 | 24:00:00.00 | 1969-06-01
-- 9 | 2023-07-01 00:00:00 | 2023-06-30 10:00:00.3 | 00:00:04.78 | 2023-07-01
-- 11 | 2024-01-01 00:00:00 | 2023-12-31 23:59:59.5 | NULL | NULL
-- 12 | 1969-06-01 10:00:00 | 1969-06-01 10:00:00.4 | NULL | NULL
-- 20 | 2024-01-01 00:00:00 | NULL | 00:00:00.01 | NULL

UPDATE kept JOIN lap USING (id) SET at = exact + INTERVAL 1 SECOND;
-- 3 affected
SELECT id, at FROM kept WHERE id < 4 ORDER BY id;
-- id | at
-- 1 | 2024-01-01 00:00:01
-- 2 | 1969-06-01 10:00:01
-- 3 | 1969-06-01 10:00:02

# CAST rounds too, but not to a DATE. A time that becomes an integer is rounded first.
SELECT id, CAST(exact AS DATETIME) AS whole, CAST(exact AS DATETIME(3)) AS milli, CAST(took AS TIME(2)) AS took, CAST(exact AS DATE) AS day,
  CAST(written AS DATETIME(1)) AS written, CAST(exact AS TIME) AS clock FROM lap ORDER BY id;
-- id | whole | milli | took | day | written | clock
-- 1 | 2024-01-01 00:00:00 | 2023-12-31 23:59:59.5 | 00:00:04.78 | 2023-12-31 | 2023-12-31 23:59:59.5 | 24:00:00
-- 2 | 1969-06-01 10:00:00 | 1969-06-01 10:00:00.5 | -01:00:01.00 | 1969-06-01 | 1969-06-01 10:00:00.4 | 10:00:00
-- 3 | 1969-06-01 10:00:01 | 1969-06-01 10:00:00.5 | 24:00:00.00 | 1969-06-01 | NULL | 10:00:01
SELECT CAST(TIMESTAMP '2020-01-01 23:59:59.5' AS SIGNED) AS n, CAST('2020-01-01 23:59:59.9999995' AS DATETIME(6)) AS seventh,
  SEC_TO_TIME(1.9999999) AS seconds, MAKETIME(1, 1, 1.9999999) AS made;
-- n | seventh | seconds | made
-- 20200102000000 | 2020-01-02 00:00:00 | 00:00:02.000000 | 01:01:02.000000

# Variables, parameters and results.
CREATE FUNCTION whole(t DATETIME(6)) RETURNS DATETIME RETURN t;
CREATE PROCEDURE rounds(t TIME)
BEGIN
  DECLARE at DATETIME(2) DEFAULT '2024-02-28 23:59:59.996';
  SELECT t, at, whole('2024-02-28 10:00:00.5') AS result;
END;
CALL rounds('10:00:00.5');
-- t | at | result
-- 10:00:01 | 2024-02-29 00:00:00 | 2024-02-28 10:00:01

# A view.
CREATE VIEW rounded AS SELECT id, CAST(exact AS DATETIME) AS at, CAST(took AS TIME) AS took FROM lap;
SELECT * FROM rounded ORDER BY id;
-- id | at | took
-- 1 | 2024-01-01 00:00:00 | 00:00:05
-- 2 | 1969-06-01 10:00:00 | -01:00:01
-- 3 | 1969-06-01 10:00:01 | 24:00:00
# The text might have an offset, which MariaDB would ignore.
CREATE VIEW tenths AS SELECT id, CAST(written AS DATETIME(1)) AS tenth FROM lap;
SELECT * FROM tenths ORDER BY id;
-- id | tenth
-- 1 | 2023-12-31 23:59:59.5
-- 2 | 1969-06-01 10:00:00.4
-- 3 | NULL

# MariaDB allows no generated column whose value depends on sql_mode.
#! only sqlite postgres
CREATE TABLE stamped (exact DATETIME(3), at DATETIME AS (exact) STORED);
INSERT INTO stamped (exact) VALUES ('2023-12-31 23:59:59.5');
-- 1 affected
SELECT at FROM stamped;
-- at
-- 2024-01-01 00:00:00

# The clock is cut.
SET timestamp = 1700000000.9;
SELECT SECOND(NOW()) AS second, MICROSECOND(NOW(1)) AS micro;
-- second | micro
-- 20 | 900000
SET timestamp = DEFAULT;

# A TIME ends at 838:59:59, and a DATETIME must not be rounded beyond the calendar.
SELECT SEC_TO_TIME(9999999.5) AS longest, CAST('9999-12-31 23:59:59.5' AS DATETIME) AS last;
-- longest | last
-- 838:59:59.0 | NULL
CALL rounds('838:59:59.2');
-- error 1292 (22007)
SELECT whole('9999-12-31 23:59:59.5');
-- error 1441 (22008)

SET sql_mode = 'STRICT_TRANS_TABLES,TIME_TRUNCATE_FRACTIONAL';
DELETE FROM kept;
-- 7 affected
DROP TRIGGER counted;
INSERT INTO kept VALUES (9, '2023-06-30 23:59:59.7', '2023-06-30 10:00:00.25', '00:00:04.777', '2023-06-30 23:59:59.5');
-- 1 affected
INSERT INTO kept SELECT id, exact, exact, took, exact FROM lap WHERE id = 1;
-- 1 affected
SELECT * FROM kept ORDER BY id;
-- id | at | tenth | took | day
-- 1 | 2023-12-31 23:59:59 | 2023-12-31 23:59:59.5 | 00:00:04.77 | 2023-12-31
-- 9 | 2023-06-30 23:59:59 | 2023-06-30 10:00:00.2 | 00:00:04.77 | 2023-06-30
SELECT CAST(exact AS DATETIME) AS whole FROM lap WHERE id = 1;
-- whole
-- 2023-12-31 23:59:59
