# Comparisons in which MySQL is looser than the backends.

# Floating-point numbers with fixed decimals are equal if those decimals are.
CREATE TABLE entry (id INT PRIMARY KEY, account INT, amount FLOAT(7,2), rate DOUBLE(6,3), raw FLOAT);
INSERT INTO entry VALUES (1, 1, 0.10, 0.1, 0.1), (2, 1, 0.20, 0.2, 0.2), (3, 1, -0.30, -0.3, -0.3), (4, 2, 19.99, 19.991, 19.99), (5, 3, NULL, NULL, NULL);
-- 5 affected
SELECT account, SUM(amount) AS s FROM entry GROUP BY account HAVING s <> 0;
-- account | s
-- 2 | 19.99
SELECT account FROM entry GROUP BY account HAVING SUM(rate) = 0;
-- account
-- 1
SELECT id FROM entry WHERE amount = 19.99;
-- id
-- 4
SELECT id FROM entry WHERE 0.1 >= amount AND amount >= 0.1;
-- id
-- 1
SELECT id, amount = rate, amount < 0.1, amount > 0.1, amount <=> 0.2, amount = 0.104, amount = 0.1e0, raw = 0.1 FROM entry ORDER BY id;
-- id | amount = rate | amount < 0.1 | amount > 0.1 | amount <=> 0.2 | amount = 0.104 | amount = 0.1e0 | raw = 0.1
-- 1 | 1 | 0 | 0 | 0 | 0 | 0 | 0
-- 2 | 1 | 0 | 1 | 1 | 0 | 0 | 0
-- 3 | 1 | 1 | 0 | 0 | 0 | 0 | 0
-- 4 | 0 | 0 | 1 | 0 | 0 | 0 | 0
-- 5 | NULL | NULL | NULL | 0 | NULL | NULL | NULL
SELECT id FROM entry WHERE amount * 3 = 0.3;
-- id
-- 1
SELECT id FROM entry WHERE amount IN (0.1, 0.2) OR amount BETWEEN 0.2 AND 0.2;
-- id
CREATE PROCEDURE settle()
  BEGIN
    DECLARE a, b FLOAT(7,2) DEFAULT 0.1;
    SET b = 0.2;
    SELECT a + b = 0.3, a + b > 0.3, a <=> 0.1;
  END;
CALL settle();
-- a + b = 0.3 | a + b > 0.3 | a <=> 0.1
-- 1 | 0 | 1

# A day that its month lacks lies after the month's last.
CREATE TABLE visit (id INT PRIMARY KEY, day DATE, at DATETIME(6), KEY (day));
INSERT INTO visit VALUES (1, '2023-02-28', '2023-02-28 23:59:59.999999'), (2, '2023-03-01', '2023-03-01 00:00:00'), (3, '2023-04-30', '2023-04-30 12:00:00');
-- 3 affected
SELECT id FROM visit WHERE day BETWEEN '2023-02-01' AND '2023-02-31';
-- id
-- 1
SELECT id FROM visit WHERE at BETWEEN '2023-02-30' AND '2023-04-31 00:00:00' ORDER BY id;
-- id
-- 2
-- 3
SELECT id, day < '2023-02-29', day >= '2023-02-29', at < 20230231, at > '2023-02-30', '2023-04-31' > day, day = '2023-02-29', day <> '2023-04-31' FROM visit ORDER BY id;
-- id | day < '2023-02-29' | day >= '2023-02-29' | at < 20230231 | at > '2023-02-30' | '2023-04-31' > day | day = '2023-02-29' | day <> '2023-04-31'
-- 1 | 1 | 0 | 1 | 0 | 1 | 0 | 1
-- 2 | 0 | 1 | 0 | 1 | 1 | 0 | 1
-- 3 | 0 | 1 | 0 | 1 | 1 | 0 | 1
CREATE PROCEDURE month_of(m CHAR(7)) SELECT id FROM visit WHERE day >= CONCAT(m, '-01') AND day <= CONCAT(m, '-31') ORDER BY id;
CALL month_of('2023-04');
-- id
-- 3
CALL month_of('2023-03');
-- id
-- 2

# One date among the operands of BETWEEN makes dates of all three.
SELECT id FROM visit WHERE '2023-03-15' BETWEEN day AND '23-4-1' ORDER BY id;
-- id
-- 1
-- 2

# ODBC's escapes.
SELECT {fn CONCAT(v.id, '!')} AS label, {d '2023-03-01'} + 0 AS n FROM {oj visit v LEFT JOIN entry e ON e.id = v.id} WHERE at >= {ts '2023-03-01 00:00:00'} ORDER BY v.id;
-- label | n
-- 2! | 20230301
-- 3! | 20230301

# A subquery in more parentheses is still the whole list of IN.
SELECT id FROM visit WHERE id IN ((SELECT account FROM entry WHERE id < 5)) ORDER BY id;
-- id
-- 1
-- 2
SELECT id FROM visit v WHERE 1 NOT IN (((SELECT id FROM entry WHERE account = v.id + 2))) ORDER BY id;
-- id
-- 1
-- 2
-- 3

# A subquery without rows is NULL, whatever it selects.
SELECT id, (SELECT 1 FROM entry WHERE account = v.id + 2) AS one, (SELECT v.id FROM entry WHERE amount > 50) AS own FROM visit v ORDER BY id;
-- id | one | own
-- 1 | 1 | NULL
-- 2 | NULL | NULL
-- 3 | NULL | NULL

# A choice among hexadecimal literals counts as a number, as they do.
SELECT id, id | IF(id > 1, 0x10, 0x20) AS flags, CASE id WHEN 1 THEN b'11' WHEN 2 THEN 0x0100 END + 0 AS n, IF(id > 1, 0x41, 0x42) AS letter FROM visit ORDER BY id;
-- id | flags | n | letter
-- 1 | 33 | 3 | B
-- 2 | 18 | 256 | A
-- 3 | 19 | NULL | A
SELECT SUM(IF(id > 1, 0x02, NULL)) AS total, SUM(COALESCE(NULL, 0x10)) AS constant FROM visit WHERE IF(id > 2, 0x01, 0x02) = 2;
-- total | constant
-- 2 | 32

# Text that comes from adding to a date counts as the number of the whole date.
SELECT DATE_ADD('2023-12-31', INTERVAL 1 DAY) + 0 AS day, ADDTIME('-10:00:00', '1:00') * 2 AS twice, DATE_ADD(20231231, INTERVAL 1 DAY) DIV 100 AS month,
    CAST(DATE_ADD('2023-12-31', INTERVAL 1 DAY) AS SIGNED) AS year, CONCAT(DATE_ADD('2023-12-31', INTERVAL 1 DAY)) + 0 AS text;
-- day | twice | month | year | text
-- 2.0240101e+07 | -180000 | 202401 | 2024 | 2024
SELECT id FROM visit WHERE DATE_ADD(CONCAT(day), INTERVAL 1 DAY) + 0 = 20230301;
-- id
-- 1
SELECT DATE_SUB(CONCAT(day), INTERVAL 1 MONTH) + 0 AS earlier FROM visit ORDER BY id;
-- earlier
-- 2.0230128e+07
-- 2.0230201e+07
-- 2.023033e+07

# A subquery can name an earlier item of a select list that has no table.
SELECT 6 AS side, (SELECT side * side) AS area;
-- side | area
-- 6 | 36

# Large unsigned integers compare with text and decimals by their values.
CREATE TABLE digest (hash BIGINT UNSIGNED PRIMARY KEY, spelled VARCHAR(30));
INSERT INTO digest VALUES (7, '7'), (9223372036854775808, '9223372036854775808'), (17000000000000000000, '17000000000000000000'), (18446744073709551615, '1');
-- 4 affected
SELECT spelled FROM digest WHERE hash IN ('17000000000000000000', '7', '9223372036854775808') ORDER BY hash;
-- spelled
-- 7
-- 9223372036854775808
-- 17000000000000000000
SELECT hash = spelled, hash > 17000000000000000000.5, hash < 9223372036854775808.5, hash < 100000000000000000000, hash > -10000000000000000000 FROM digest ORDER BY hash;
-- hash = spelled | hash > 17000000000000000000.5 | hash < 9223372036854775808.5 | hash < 100000000000000000000 | hash > -10000000000000000000
-- 1 | 0 | 1 | 1 | 1
-- 1 | 0 | 1 | 1 | 1
-- 1 | 0 | 0 | 1 | 1
-- 0 | 1 | 0 | 1 | 1
SELECT spelled FROM digest WHERE hash = 0x8000000000000000;
-- spelled
-- 9223372036854775808

# So does a date with a zero part lie before its month or year.
SELECT id, day > '2023-03-00', day <= '2023-03-00', at >= '2023-00-00', at < '2024-00-00', day = '2023-03-00', day > '0000-01-01', day < '0000-12-31' FROM visit ORDER BY id;
-- id | day > '2023-03-00' | day <= '2023-03-00' | at >= '2023-00-00' | at < '2024-00-00' | day = '2023-03-00' | day > '0000-01-01' | day < '0000-12-31'
-- 1 | 0 | 1 | 1 | 1 | 0 | 1 | 0
-- 2 | 1 | 0 | 1 | 1 | 0 | 1 | 0
-- 3 | 1 | 0 | 1 | 1 | 0 | 1 | 0

# Two digits beside a YEAR are a year.
CREATE TABLE vintage (made YEAR);
INSERT INTO vintage VALUES (1999), (2000), (2005);
-- 3 affected
SELECT made, made = '05', made = '0', made > '99', made BETWEEN '70' AND '01' FROM vintage ORDER BY made;
-- made | made = '05' | made = '0' | made > '99' | made BETWEEN '70' AND '01'
-- 1999 | 0 | 0 | 0 | 1
-- 2000 | 0 | 1 | 1 | 1
-- 2005 | 1 | 0 | 1 | 0
