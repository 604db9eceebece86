# Each function gives the same over variables, in the client, as over columns, on the backend.

CREATE TABLE sample (id INT PRIMARY KEY, n INT, d DECIMAL(8,3), f DOUBLE, s VARCHAR(40), path VARCHAR(40), at DATETIME, day DATE, b VARBINARY(16), j JSON, ip VARCHAR(45));
INSERT INTO sample VALUES
  (1, 7, 1234.565, 2.5, ' Crème brûlée ', 'usr,local,bin', '2024-01-31 14:05:09', '2023-12-31', x'00ff41', '{"a": [1, 2], "b": "x y"}', '10.0.1.200'),
  (2, -3, -0.5, -0.125, 'it''s', '', '2020-02-29 00:00:00', '2021-01-03', '', '[]', '2001:db8::1'),
  (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
-- 3 affected

# Shows the expressions over the columns, and then each row on which the variables give something else.
CREATE PROCEDURE both_ways(list TEXT)
BEGIN
  EXECUTE IMMEDIATE CONCAT('SELECT ', list, ' FROM sample ORDER BY id');
  EXECUTE IMMEDIATE CONCAT('FOR r IN (SELECT sample.*, CONCAT_WS(''|'', ', list, ') AS want FROM sample) DO BEGIN
    DECLARE n INT DEFAULT r.n; DECLARE d DECIMAL(8,3) DEFAULT r.d; DECLARE f DOUBLE DEFAULT r.f;
    DECLARE s VARCHAR(40) DEFAULT r.s; DECLARE path VARCHAR(40) DEFAULT r.path; DECLARE ip VARCHAR(45) DEFAULT r.ip;
    DECLARE at DATETIME DEFAULT r.at; DECLARE day DATE DEFAULT r.day; DECLARE b VARBINARY(16) DEFAULT r.b; DECLARE j JSON DEFAULT r.j;
    DECLARE got BLOB;
    SELECT CONCAT_WS(''|'', ', list, ') INTO got;
    IF got <> r.want THEN SELECT r.id, got; END IF;
  END; END FOR');
END;

# Text.
CALL both_ways("CONCAT(s, n, d), CONCAT_WS('/', n, s, day), LENGTH(s), CHAR_LENGTH(s), UPPER(s), LCASE(s)");
-- CONCAT(s, n, d) | CONCAT_WS('/', n, s, day) | LENGTH(s) | CHAR_LENGTH(s) | UPPER(s) | LCASE(s)
-- " Crème brûlée 71234.565" | 7/ Crème brûlée /2023-12-31 | 17 | 14 | " CRÈME BRÛLÉE " | " crème brûlée "
-- it's-3-0.500 | -3/it's/2021-01-03 | 4 | 4 | IT'S | it's
-- NULL | "" | NULL | NULL | NULL | NULL
CALL both_ways("LEFT(s, n), RIGHT(s, 2), SUBSTRING(s, n), SUBSTR(s, 2, n), MID(s, -4, 2), SUBSTRING(s FROM 2 FOR 3)");
-- LEFT(s, n) | RIGHT(s, 2) | SUBSTRING(s, n) | SUBSTR(s, 2, n) | MID(s, -4, 2) | SUBSTRING(s FROM 2 FOR 3)
-- " Crème " | "e " | " brûlée " | Crème b | lé | Crè
-- "" | 's | t's | "" | it | t's
-- NULL | NULL | NULL | NULL | NULL | NULL
CALL both_ways("TRIM(s), LTRIM(s), RTRIM(s), TRIM(LEADING 'usr,' FROM path), TRIM(BOTH 's' FROM s), REVERSE(s)");
-- TRIM(s) | LTRIM(s) | RTRIM(s) | TRIM(LEADING 'usr,' FROM path) | TRIM(BOTH 's' FROM s) | REVERSE(s)
-- Crème brûlée | "Crème brûlée " | " Crème brûlée" | local,bin | " Crème brûlée " | " eélûrb emèrC "
-- it's | it's | it's | "" | it' | s'ti
-- NULL | NULL | NULL | NULL | NULL | NULL
CALL both_ways("REPLACE(s, 'e', 'EE'), REPLACE(s, 'c', '?'), REPEAT('-', n), LPAD(n, 4, '0'), RPAD(s, 5, 'ab'), INSERT(s, 2, 2, '_')");
-- REPLACE(s, 'e', 'EE') | REPLACE(s, 'c', '?') | REPEAT('-', n) | LPAD(n, 4, '0') | RPAD(s, 5, 'ab') | INSERT(s, 2, 2, '_')
-- " CrèmEE brûléEE " | " Crème brûlée " | ------- | 0007 | " Crèm" | " _ème brûlée "
-- it's | it's | "" | 00-3 | it'sa | i_s
-- NULL | NULL | NULL | NULL | NULL | NULL
CALL both_ways("LOCATE('L', path), LOCATE('l', path, 6), INSTR(s, 'S'), POSITION(',' IN path), FIND_IN_SET('BIN', path), FIELD(n, 1, 7)");
-- LOCATE('L', path) | LOCATE('l', path, 6) | INSTR(s, 'S') | POSITION(',' IN path) | FIND_IN_SET('BIN', path) | FIELD(n, 1, 7)
-- 5 | 9 | 0 | 4 | 3 | 2
-- 0 | 0 | 4 | 0 | 0 | 0
-- NULL | NULL | NULL | NULL | NULL | 0
CALL both_ways("SUBSTRING_INDEX(path, ',', 2), SUBSTRING_INDEX(path, ',', -1), SUBSTRING_INDEX(path, ',', n), QUOTE(s), STRCMP(s, 'IT''S'), ELT(n - 5, 'a', 'b')");
-- SUBSTRING_INDEX(path, ',', 2) | SUBSTRING_INDEX(path, ',', -1) | SUBSTRING_INDEX(path, ',', n) | QUOTE(s) | STRCMP(s, 'IT''S') | ELT(n - 5, 'a', 'b')
-- usr,local | bin | usr,local,bin | ' Crème brûlée ' | -1 | b
-- "" | "" | "" | 'it\'s' | 0 | NULL
-- NULL | NULL | NULL | "NULL" | NULL | NULL
CALL both_ways("s LIKE '%BR_L%', path NOT LIKE 'u%', path REGEXP '^USR(,[a-z]+)+$', REGEXP_REPLACE(path, '[aeiou]', ''), REGEXP_SUBSTR(ip, '[0-9]{3,}')");
-- s LIKE '%BR_L%' | path NOT LIKE 'u%' | path REGEXP '^USR(,[a-z]+)+$' | REGEXP_REPLACE(path, '[aeiou]', '') | REGEXP_SUBSTR(ip, '[0-9]{3,}')
-- 1 | 0 | 1 | sr,lcl,bn | 200
-- 0 | 1 | 0 | "" | 2001
-- NULL | NULL | NULL | NULL | NULL
CALL both_ways("HEX(b), HEX(s), HEX(n), HEX(UNHEX(HEX(b))), LENGTH(b), CONV(n, 10, 2), CHAR(n + 70), ASCII(s)");
-- HEX(b) | HEX(s) | HEX(n) | HEX(UNHEX(HEX(b))) | LENGTH(b) | CONV(n, 10, 2) | CHAR(n + 70) | ASCII(s)
-- 00FF41 | 204372C3A86D65206272C3BB6CC3A96520 | 7 | 00FF41 | 3 | 111 | M | 32
-- "" | 69742773 | FFFFFFFFFFFFFFFD | "" | 0 | 1111111111111111111111111111111111111111111111111111111111111101 | C | 105
-- NULL | NULL | NULL | NULL | NULL | NULL | "" | NULL
CALL both_ways("MD5(s), SHA2(n, 256), TO_BASE64(b)");
-- MD5(s) | SHA2(n, 256) | TO_BASE64(b)
-- 2b33c7bb4865cc6d415fe519041d9b0a | 7902699be42c8a8e46fbbb4501726517e86b22c56a189f7625a6da49081b2451 | AP9B
-- 706dc2ee585fb5dcb18e3ac08da7ce0c | 615bdd17c2556f82f384392ea8557f8cc88b03501c759e23093ab0b2a9b5cd48 | ""
-- NULL | NULL | NULL
CALL both_ways("SHA1(s)");
-- SHA1(s)
-- 49e003ff96fcb2fefd0cf0e95d13451735e5951d
-- 79bbc535e98fe7e64ace715175a9b3d6e4167bf0
-- NULL
CALL both_ways("INET_ATON(ip), INET_NTOA(n + 167772160)");
-- INET_ATON(ip) | INET_NTOA(n + 167772160)
-- 167772616 | 10.0.0.7
-- NULL | 9.255.255.253
-- NULL | NULL
CALL both_ways("HEX(INET6_ATON(ip)), INET6_NTOA(INET6_ATON(ip))");
-- HEX(INET6_ATON(ip)) | INET6_NTOA(INET6_ATON(ip))
-- 0A0001C8 | 10.0.1.200
-- 20010DB8000000000000000000000001 | 2001:db8::1
-- NULL | NULL

# Numbers and logic.
CALL both_ways("n / 2, n DIV 2, MOD(n, 4), d % 2, d * d, d / n, n + f, -d, ABS(d), SIGN(n)");
-- n / 2 | n DIV 2 | MOD(n, 4) | d % 2 | d * d | d / n | n + f | -d | ABS(d) | SIGN(n)
-- 3.5000 | 3 | 3 | 0.565 | 1524150.739225 | 176.3664286 | 9.5 | -1234.565 | 1234.565 | 1
-- -1.5000 | -1 | -3 | -0.500 | 0.250000 | 0.1666667 | -3.125 | 0.500 | 0.500 | -1
-- NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL

#! needs ROUND of a DOUBLE without a negative zero
CALL both_ways("FLOOR(d), CEIL(d), CEILING(f), ROUND(d), ROUND(d, 2), ROUND(d, -2), ROUND(f), TRUNCATE(d, 1), FORMAT(d, 2), POW(n, 2)");
-- FLOOR(d) | CEIL(d) | CEILING(f) | ROUND(d) | ROUND(d, 2) | ROUND(d, -2) | ROUND(f) | TRUNCATE(d, 1) | FORMAT(d, 2) | POW(n, 2)
-- 1234 | 1235 | 3 | 1235 | 1234.57 | 1200 | 2 | 1234.5 | 1,234.57 | 49
-- -1 | 0 | 0 | -1 | -0.50 | 0 | 0 | -0.5 | -0.50 | 9
-- NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL

CALL both_ways("GREATEST(n, d), LEAST(n, 0), GREATEST(s, 'j'), LEAST(at, day), NULLIF(n, 7), IFNULL(d, 0), COALESCE(n, d, 'none'), IF(n > 0, d, 'no')");
-- GREATEST(n, d) | LEAST(n, 0) | GREATEST(s, 'j') | LEAST(at, day) | NULLIF(n, 7) | IFNULL(d, 0) | COALESCE(n, d, 'none') | IF(n > 0, d, 'no')
-- 1234.565 | 0 | j | 2023-12-31 00:00:00 | NULL | 1234.565 | 7 | 1234.565
-- -0.500 | -3 | j | 2020-02-29 00:00:00 | -3 | -0.500 | -3 | no
-- NULL | NULL | NULL | NULL | NULL | 0.000 | none | no
CALL both_ways("n IN (7, NULL), n NOT IN (1, 2), d BETWEEN -1 AND 1, n <=> NULL, n IS NOT TRUE, ISNULL(s), n AND NULL, n OR NULL, n & 6, n << 1");
-- n IN (7, NULL) | n NOT IN (1, 2) | d BETWEEN -1 AND 1 | n <=> NULL | n IS NOT TRUE | ISNULL(s) | n AND NULL | n OR NULL | n & 6 | n << 1
-- 1 | 1 | 0 | 0 | 0 | 0 | NULL | 1 | 6 | 14
-- NULL | 1 | 1 | 0 | 0 | 0 | NULL | 1 | 4 | 18446744073709551610
-- NULL | NULL | NULL | 1 | 1 | 1 | NULL | NULL | NULL | NULL
CALL both_ways("CASE n WHEN 7 THEN 'seven' ELSE n END, CAST(d AS SIGNED), CAST(n AS CHAR), CAST(f AS DECIMAL(5,2)), CAST(at AS DATE), CONVERT(d, CHAR(3)), CAST(ABS(n) AS UNSIGNED)");
-- CASE n WHEN 7 THEN 'seven' ELSE n END | CAST(d AS SIGNED) | CAST(n AS CHAR) | CAST(f AS DECIMAL(5,2)) | CAST(at AS DATE) | CONVERT(d, CHAR(3)) | CAST(ABS(n) AS UNSIGNED)
-- seven | 1235 | 7 | 2.50 | 2024-01-31 | 123 | 7
-- -3 | -1 | -3 | -0.13 | 2020-02-29 | -0. | 3
-- NULL | NULL | NULL | NULL | NULL | NULL | NULL
-- error 1292 (22007)

# Dates.
CALL both_ways("DATE(at), TIME(at), YEAR(at), QUARTER(day), MONTH(at), DAY(at), HOUR(at), MINUTE(at), SECOND(at), EXTRACT(YEAR_MONTH FROM at)");
-- DATE(at) | TIME(at) | YEAR(at) | QUARTER(day) | MONTH(at) | DAY(at) | HOUR(at) | MINUTE(at) | SECOND(at) | EXTRACT(YEAR_MONTH FROM at)
-- 2024-01-31 | 14:05:09 | 2024 | 4 | 1 | 31 | 14 | 5 | 9 | 202401
-- 2020-02-29 | 00:00:00 | 2020 | 1 | 2 | 29 | 0 | 0 | 0 | 202002
-- NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
CALL both_ways("WEEKDAY(day), DAYOFWEEK(day), DAYNAME(day), MONTHNAME(day), DAYOFYEAR(day), WEEK(day), YEARWEEK(day, 3), TO_DAYS(day), LAST_DAY(at)");
-- WEEKDAY(day) | DAYOFWEEK(day) | DAYNAME(day) | MONTHNAME(day) | DAYOFYEAR(day) | WEEK(day) | YEARWEEK(day, 3) | TO_DAYS(day) | LAST_DAY(at)
-- 6 | 1 | Sunday | December | 365 | 53 | 202352 | 739250 | 2024-01-31
-- 6 | 1 | Sunday | January | 3 | 1 | 202053 | 738158 | 2020-02-29
-- NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
CALL both_ways("DATE_ADD(at, INTERVAL n MONTH), DATE_SUB(day, INTERVAL 1 YEAR), day + INTERVAL n HOUR, ADDDATE(day, n), at - INTERVAL '1:30' HOUR_MINUTE, TIMESTAMPADD(WEEK, n, day)");
-- DATE_ADD(at, INTERVAL n MONTH) | DATE_SUB(day, INTERVAL 1 YEAR) | day + INTERVAL n HOUR | ADDDATE(day, n) | at - INTERVAL '1:30' HOUR_MINUTE | TIMESTAMPADD(WEEK, n, day)
-- 2024-08-31 14:05:09 | 2022-12-31 | 2023-12-31 07:00:00 | 2024-01-07 | 2024-01-31 12:35:09 | 2024-02-18
-- 2019-11-29 00:00:00 | 2020-01-03 | 2021-01-02 21:00:00 | 2020-12-31 | 2020-02-28 22:30:00 | 2020-12-13
-- NULL | NULL | NULL | NULL | NULL | NULL
CALL both_ways("DATEDIFF(at, day), TIMESTAMPDIFF(MONTH, day, at), TIMESTAMPDIFF(SECOND, at, day), TIMEDIFF(at, DATE(at)), TIME_TO_SEC(at), SEC_TO_TIME(n * 1000), at > day, day = '2021-1-3'");
-- DATEDIFF(at, day) | TIMESTAMPDIFF(MONTH, day, at) | TIMESTAMPDIFF(SECOND, at, day) | TIMEDIFF(at, DATE(at)) | TIME_TO_SEC(at) | SEC_TO_TIME(n * 1000) | at > day | day = '2021-1-3'
-- 31 | 1 | -2729109 | NULL | 50709 | 01:56:40 | 1 | 0
-- -309 | -10 | 26697600 | NULL | 0 | -00:50:00 | 0 | 1
-- NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
CALL both_ways("DATE_FORMAT(at, '%W %D %b %y, %l:%i %p'), DATE_FORMAT(day, '%Y%m%d-%j'), STR_TO_DATE(DATE_FORMAT(at, '%d/%m/%Y'), '%d/%m/%Y'), day + 0");
-- DATE_FORMAT(at, '%W %D %b %y, %l:%i %p') | DATE_FORMAT(day, '%Y%m%d-%j') | STR_TO_DATE(DATE_FORMAT(at, '%d/%m/%Y'), '%d/%m/%Y') | day + 0
-- Wednesday 31st Jan 24, 2:05 PM | 20231231-365 | 2024-01-31 | 20231231
-- Saturday 29th Feb 20, 12:00 AM | 20210103-003 | 2020-02-29 | 20210103
-- NULL | NULL | NULL | NULL
CALL both_ways("FROM_UNIXTIME(UNIX_TIMESTAMP(at) + n), FROM_UNIXTIME(UNIX_TIMESTAMP(day), '%Y-%m'), CONVERT_TZ(at, '+00:00', '-05:30')");
-- FROM_UNIXTIME(UNIX_TIMESTAMP(at) + n) | FROM_UNIXTIME(UNIX_TIMESTAMP(day), '%Y-%m') | CONVERT_TZ(at, '+00:00', '-05:30')
-- 2024-01-31 14:05:16 | 2023-12 | 2024-01-31 08:35:09
-- 2020-02-28 23:59:57 | 2021-01 | 2020-02-28 18:30:00
-- NULL | NULL | NULL

# JSON.
CALL both_ways("JSON_EXTRACT(j, '$.a'), JSON_EXTRACT(j, '$.a[1]') + 1, JSON_UNQUOTE(JSON_EXTRACT(j, '$.b')), JSON_VALUE(j, '$.b'), JSON_LENGTH(j), JSON_LENGTH(j, '$.a')");
-- JSON_EXTRACT(j, '$.a') | JSON_EXTRACT(j, '$.a[1]') + 1 | JSON_UNQUOTE(JSON_EXTRACT(j, '$.b')) | JSON_VALUE(j, '$.b') | JSON_LENGTH(j) | JSON_LENGTH(j, '$.a')
-- [1, 2] | 3 | x y | x y | 2 | 2
-- NULL | NULL | NULL | NULL | 0 | NULL
-- NULL | NULL | NULL | NULL | NULL | NULL

#! needs JSON as MariaDB has it, in a query that the server runs
CALL both_ways("JSON_KEYS(j), JSON_VALID(s), JSON_VALID(j), JSON_TYPE(j), JSON_OBJECT('n', n + 1, 's', s, 'd', -d), JSON_ARRAY(n * 2, day)");
-- JSON_KEYS(j) | JSON_VALID(s) | JSON_VALID(j) | JSON_TYPE(j) | JSON_OBJECT('n', n + 1, 's', s, 'd', -d) | JSON_ARRAY(n * 2, day)
-- ["a", "b"] | 0 | 1 | OBJECT | {"n": 8, "s": " Crème brûlée ", "d": -1234.565} | [14, "2023-12-31"]
-- NULL | 0 | 1 | ARRAY | {"n": -2, "s": "it's", "d": 0.500} | [-6, "2021-01-03"]
-- NULL | NULL | NULL | NULL | {"n": null, "s": null, "d": null} | [null, null]
CALL both_ways("JSON_SET(j, '$.c', n), JSON_CONTAINS(j, '2', '$.a'), JSON_REMOVE(j, '$.a')");
-- JSON_SET(j, '$.c', n) | JSON_CONTAINS(j, '2', '$.a') | JSON_REMOVE(j, '$.a')
-- {"a": [1, 2], "b": "x y", "c": 7} | 1 | {"b": "x y"}
-- [] | 0 | []
-- NULL | NULL | NULL

# The clock, chance and the session.
CALL both_ways("at < NOW(), day < CURDATE(), ABS(DATEDIFF(SYSDATE(), CURRENT_TIMESTAMP)) <= 1, at < UTC_TIMESTAMP(), UNIX_TIMESTAMP() > n, RAND() < ABS(n), LENGTH(CONCAT(UUID(), n))");
-- at < NOW() | day < CURDATE() | ABS(DATEDIFF(SYSDATE(), CURRENT_TIMESTAMP)) <= 1 | at < UTC_TIMESTAMP() | UNIX_TIMESTAMP() > n | RAND() < ABS(n) | LENGTH(CONCAT(UUID(), n))
-- 1 | 1 | 1 | 1 | 1 | 1 | 37
-- 1 | 1 | 1 | 1 | 1 | 1 | 38
-- NULL | NULL | 1 | NULL | NULL | NULL | NULL

#! needs SLEEP(NULL)
CALL both_ways("CONNECTION_ID() + ABS(n) > 0, CONCAT(DATABASE(), n) <> '', CONCAT(VERSION(), n) <> '', CONCAT(USER(), CURRENT_USER(), n) <> '', SLEEP(n * 0)");
-- CONNECTION_ID() + ABS(n) > 0 | CONCAT(DATABASE(), n) <> '' | CONCAT(VERSION(), n) <> '' | CONCAT(USER(), CURRENT_USER(), n) <> '' | SLEEP(n * 0)
-- 1 | 1 | 1 | 1 | 0
-- 1 | 1 | 1 | 1 | 0
-- NULL | NULL | NULL | NULL | 0

SELECT COUNT(DISTINCT UUID()), COUNT(DISTINCT RAND()), COUNT(DISTINCT NOW(6)) FROM sample;
-- COUNT(DISTINCT UUID()) | COUNT(DISTINCT RAND()) | COUNT(DISTINCT NOW(6))
-- 3 | 3 | 1

# Aggregates.
SELECT COUNT(*), COUNT(n), SUM(n), SUM(d), AVG(n), AVG(d), AVG(f), MIN(s), MAX(at), MIN(day), BIT_OR(id), SUM(n > 0) FROM sample;
-- COUNT(*) | COUNT(n) | SUM(n) | SUM(d) | AVG(n) | AVG(d) | AVG(f) | MIN(s) | MAX(at) | MIN(day) | BIT_OR(id) | SUM(n > 0)
-- 3 | 2 | 4 | 1234.065 | 2.0000 | 617.0325000 | 1.1875 | " Crème brûlée " | 2024-01-31 14:05:09 | 2021-01-03 | 3 | 1
SELECT COUNT(*), SUM(n), MAX(s), GROUP_CONCAT(s), IFNULL(SUM(d), 0) FROM sample WHERE id > 3;
-- COUNT(*) | SUM(n) | MAX(s) | GROUP_CONCAT(s) | IFNULL(SUM(d), 0)
-- 0 | NULL | NULL | NULL | 0.000
SELECT GROUP_CONCAT(id, ':', d ORDER BY d SEPARATOR '; ') AS pairs, GROUP_CONCAT(DISTINCT id > 1 ORDER BY id > 1 DESC) AS flags, JSON_ARRAYAGG(id) AS ids FROM sample;
-- pairs | flags | ids
-- 2:-0.500; 1:1234.565 | 1,0 | [1,2,3]
