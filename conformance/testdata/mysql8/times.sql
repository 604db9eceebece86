# Dates and times, where MySQL 8 differs from MariaDB.
#! unconfirmed from the manual's pages on date and time types and functions, and from MySQL 5.7
#! session it sets the time zone and the time

SET time_zone = '+00:00';
CREATE TABLE plan (id INT PRIMARY KEY, at DATETIME, day DATE, epoch BIGINT, took TIME(1), written VARCHAR(40));
INSERT INTO plan VALUES (1, '2040-01-01 00:00:00', '1988-05-02', 2208988800, '30:15:10.5', '2024-01-31 10:00:00.5'),
  (2, '1969-12-31 00:00:00', '1800-01-01', 32536771200, '-00:00:01.9', '2024-01-31');
-- 2 affected

# The epoch reaches the year 3001. UNIX_TIMESTAMP is 0 outside it.
SELECT UNIX_TIMESTAMP('3001-01-18 23:59:59') AS last, UNIX_TIMESTAMP('3001-01-19') AS beyond, FROM_UNIXTIME(32536771199) AS at, FROM_UNIXTIME(1.9999999) AS rounded;
-- last | beyond | at | rounded
-- 32536771199 | 0 | 3001-01-18 23:59:59 | 1970-01-01 00:00:02
SELECT id, UNIX_TIMESTAMP(at) AS epoch, FROM_UNIXTIME(epoch) AS at, FROM_UNIXTIME(epoch, '%Y') AS year, CONVERT_TZ(at, '+00:00', '+02:00') AS east
  FROM plan ORDER BY id;
-- id | epoch | at | year | east
-- 1 | 2208988800 | 2040-01-01 00:00:00 | 2040 | 2040-01-01 02:00:00
-- 2 | 0 | NULL | NULL | 1969-12-31 00:00:00
SELECT id FROM plan WHERE UNIX_TIMESTAMP(at) > 2147483647;
-- id
-- 1

# A TIMESTAMP still ends in 2038, and takes NULL as any other column does.
CREATE TABLE stamp (id INT PRIMARY KEY, at TIMESTAMP NOT NULL DEFAULT '2001-01-01 00:00:00', maybe TIMESTAMP NULL);
INSERT INTO stamp (id, at) VALUES (1, '2040-01-01 00:00:00');
-- error 1292 (22007)
INSERT INTO stamp (id, at) VALUES (1, NULL);
-- error 1048 (23000)
INSERT INTO stamp (id) VALUES (1);
-- 1 affected
UPDATE stamp SET at = maybe;
-- error 1048 (23000)
SET @nothing = NULL;
UPDATE stamp SET at = @nothing;
-- error 1048 (23000)

# Text may end in an offset, and then means that time in the session's zone.
SET time_zone = '+01:00', @zoned = '2022-03-01 00:30:00.25-03:30';
CREATE TABLE meeting (id INT PRIMARY KEY, at DATETIME(1), note VARCHAR(40));
INSERT INTO meeting VALUES (1, '2022-03-01 12:00:00+02:00', '2022-03-01 12:00:00+02:00'), (2, @zoned, @zoned);
-- 2 affected
INSERT INTO meeting VALUES (3, TIMESTAMP '2022-03-01 12:00:00+14:00', NULL);
-- 1 affected
SELECT * FROM meeting ORDER BY id;
-- id | at | note
-- 1 | 2022-03-01 11:00:00 | 2022-03-01 12:00:00+02:00
-- 2 | 2022-03-01 05:00:00.3 | 2022-03-01 00:30:00.25-03:30
-- 3 | 2022-02-28 23:00:00 | NULL
SELECT id, at = '2022-03-01 10:00:00+00:00' AS same, at > @zoned AS later, at IN ('2022-03-01 05:00:00-05:00', '2000-01-01') AS listed,
  TIMESTAMPDIFF(HOUR, at, '2022-03-01 12:00:00+00:00') AS hours FROM meeting ORDER BY id;
-- id | same | later | listed | hours
-- 1 | 1 | 1 | 1 | 2
-- 2 | 0 | 1 | 0 | 7
-- 3 | 0 | 0 | 0 | 14
SELECT CAST(@zoned AS DATETIME(2)) AS at, HOUR(@zoned) AS hour, DATE('2022-03-01 23:30:00-01:00') AS day;
-- at | hour | day
-- 2022-03-01 05:00:00.25 | 5 | 2022-03-02
SELECT CAST(note AS DATETIME) AS at, HOUR(note) AS hour, DATE_FORMAT(note, '%H:%i') AS shown FROM meeting WHERE id = 1;
-- at | hour | shown
-- 2022-03-01 11:00:00 | 11 | 11:00
UPDATE meeting SET at = NULL WHERE id = 1;
-- 1 affected
UPDATE meeting SET at = note WHERE id = 1;
-- 1 affected
SELECT at FROM meeting WHERE id = 1;
-- at
-- 2022-03-01 11:00:00
INSERT INTO meeting VALUES (4, '2022-03-01 12:00:00+14:01', NULL);
-- error 1292 (22007)
INSERT INTO meeting VALUES (4, '2022-03-01 12:00:00-00:00', NULL);
-- error 1292 (22007)
SET time_zone = '+00:00';

# CAST AS YEAR.
SELECT CAST(0 AS YEAR) + 0 AS zero, CAST('0' AS YEAR) AS written, CAST(69 AS YEAR) AS late, CAST(70.4 AS YEAR) AS early, CAST('1979abc' AS YEAR) AS start,
  CAST('abc' AS YEAR) AS word, CAST(1900 AS YEAR) AS below, CAST(DATE '2020-05-06' AS YEAR) AS dated;
-- zero | written | late | early | start | word | below | dated
-- 0 | 2000 | 2069 | 1970 | 1979 | NULL | NULL | 2020
SELECT id, CAST(day AS YEAR) AS day, CAST(id + 98 AS YEAR) AS n, CAST(written AS YEAR) AS written FROM plan ORDER BY id;
-- id | day | n | written
-- 1 | 1988 | 1999 | 2024
-- 2 | NULL | NULL | 2024

# A date cannot be compared with constant text that is none.
SELECT id FROM plan WHERE day = '';
-- error 1525 (HY000)
SELECT id FROM plan WHERE at < '2023-02-30';
-- error 1525 (HY000)
SELECT id FROM plan WHERE '0000-00-00' <> day;
-- error 1525 (HY000)
CREATE PROCEDURE since(first VARCHAR(20))
BEGIN
  DECLARE today DATE DEFAULT '2024-01-01';
  DECLARE CONTINUE HANDLER FOR 1525 SELECT 'no date' AS caught;
  SELECT COUNT(*) INTO @n FROM plan WHERE day >= first;
  IF today > first THEN
    SELECT @n;
  END IF;
END;
CALL since('1900-01-01');
-- @n
-- 1
CALL since('');
-- caught
-- no date
--
-- caught
-- no date
SELECT COUNT(*) AS n FROM plan WHERE written = '' OR day BETWEEN '1900-01-01' AND '2023-02-30';
-- n
-- 1

# Zero dates are not stored, and the text of one is no date.
INSERT INTO plan (id, day) VALUES (3, '0000-00-00');
-- error 1292 (22007)
INSERT INTO plan (id, day) VALUES (3, '2020-00-01');
-- error 1292 (22007)
CREATE TABLE zeroed (day DATE DEFAULT '0000-00-00');
-- error 1067 (42000)
SELECT YEAR('0000-00-00') AS zero, YEAR('2020-00-00') AS part, DATE_FORMAT('0000-00-00', '%Y') AS formatted;
-- zero | part | formatted
-- NULL | 2020 | NULL

# Functions of seconds.
SELECT id, TIME_TO_SEC(took) AS seconds, ROUND(took) AS rounded, FLOOR(took) AS floor, written + INTERVAL 1 DAY AS later,
  DATE_ADD(written, INTERVAL 0.5 SECOND) AS soon FROM plan ORDER BY id;
-- id | seconds | rounded | floor | later | soon
-- 1 | 108910 | 301510 | 301510 | 2024-02-01 10:00:00.500000 | 2024-01-31 10:00:01
-- 2 | -1 | -2 | -2 | 2024-02-01 | 2024-01-31 00:00:00.500000
SET timestamp = 1700000000;
SELECT TIME '10:00:00' + INTERVAL 1 DAY AS tomorrow, TIME '10:00:00' + INTERVAL 24 HOUR AS hours;
-- tomorrow | hours
-- 2023-11-15 10:00:00 | 34:00:00
SET timestamp = DEFAULT;

# A length of time is a TIME.
SELECT id, EXTRACT(HOUR FROM took) AS hour, EXTRACT(HOUR_SECOND FROM took) AS clock, ADDTIME(at, CONCAT(id * 500, ':00:00')) AS later FROM plan ORDER BY id;
-- id | hour | clock | later
-- 1 | 30 | 301510 | 2040-01-21 20:00:00
-- 2 | 0 | -1 | 1970-02-03 22:59:59

SELECT STR_TO_DATE('31.11.2021', '%d.%m.%Y') AS none, STR_TO_DATE('30.11.2021', '%d.%m.%Y') AS day, PERIOD_ADD(202011, 2) AS period;
-- none | day | period
-- NULL | 2021-11-30 | 202101
SELECT PERIOD_DIFF(202013, id) FROM plan;
-- error 1210 (HY000)

# A view computes by the same rules.
CREATE VIEW computed AS SELECT id, UNIX_TIMESTAMP(at) AS epoch, FROM_UNIXTIME(epoch) AS at, CONVERT_TZ(at, '+00:00', '+02:00') AS east,
  TIME_TO_SEC(took) AS seconds, EXTRACT(HOUR FROM took) AS hour, written + INTERVAL 1 DAY AS later, CAST(day AS YEAR) AS year FROM plan;

SELECT * FROM computed ORDER BY id;
-- id | epoch | at | east | seconds | hour | later | year
-- 1 | 2208988800 | 2040-01-01 00:00:00 | 2040-01-01 02:00:00 | 108910 | 30 | 2024-02-01 10:00:00.500000 | 1988
-- 2 | 0 | NULL | 1969-12-31 00:00:00 | -1 | 0 | 2024-02-01 | NULL
