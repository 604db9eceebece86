# Exact numbers, where MySQL 8 differs from MariaDB.
#! unconfirmed from the manual's pages on precision math and on comparison functions, and from MySQL 5.7
#! session it sets user variables

CREATE TABLE share (id INT PRIMARY KEY, team INT, part INT, whole INT, price DECIMAL(6,2), label VARCHAR(5));
INSERT INTO share VALUES (1, 1, 1, 3, -1.50, '11'), (2, 1, 2, 3, 2.25, '9'), (3, 1, 1, 4, 1.00, '100');
-- 3 affected

# A quotient is compared with the digits that it does not show.
SELECT 1 / 3 AS shown, 1 / 3 = 0.3333 AS equal, 2 / 3 >= 0.6667 AS reaches, 1 / 3 = 2 / 6 AS alike, 1 / 3 * 3 = 1 AS whole;
-- shown | equal | reaches | alike | whole
-- 0.3333 | 0 | 0 | 1 | 0
SELECT id, part / whole = 0.3333 AS equal, part / whole BETWEEN 0.25 AND 0.3333 AS within, part / whole IN (0.25, 0.6667) AS listed,
  CASE part / whole WHEN 0.3333 THEN 'third' WHEN 0.25 THEN 'quarter' END AS named FROM share ORDER BY id;
-- id | equal | within | listed | named
-- 1 | 0 | 0 | 0 | NULL
-- 2 | 0 | 0 | 0 | NULL
-- 3 | 0 | 1 | 1 | quarter
SELECT id FROM share WHERE part / whole < 0.6667 ORDER BY id;
-- id
-- 1
-- 2
-- 3
SELECT team FROM share GROUP BY team HAVING AVG(part) > 1.3333;
-- team
-- 1
SELECT id, part / whole AS ratio FROM share HAVING ratio > 0.3333 ORDER BY id;
-- id | ratio
-- 1 | 0.3333
-- 2 | 0.6667
CREATE VIEW large AS SELECT id FROM share WHERE part / whole > 0.3333;
SELECT * FROM large ORDER BY id;
-- id
-- 1
-- 2

# An ENUM is a DOUBLE.
CREATE TABLE shirt (size ENUM('small', 'large'));
INSERT INTO shirt VALUES ('large');
-- 1 affected
SELECT size + 0 AS position, size / 3 AS third, size * 1.50 AS price FROM shirt;
-- position | third | price
-- 2 | 0.6666666666666666 | 3

# Zero has no sign.
SELECT price % 0.5 AS rest, price % 0.5 < 0 AS below, -1.5 % 0.5 AS constant FROM share WHERE id = 1;
-- rest | below | constant
-- 0.00 | 0 | 0.0

# A result shows at most 30 digits.
SET @rate = 2.50;
SELECT @rate AS alone, @rate * 2 AS twice, ROUND(1.5, 50) AS rounded, 0.12345678901234567890123 * 0.12345678901234567890123 AS product;
-- alone | twice | rounded | product
-- 2.50 | 5.000000000000000000000000000000 | 1.500000000000000000000000000000 | 0.015241578753238836750494223688
SELECT @rate + price AS total FROM share WHERE id = 2;
-- total
-- 4.750000000000000000000000000000

# GREATEST and LEAST compare a mix of numbers and text as text.
SELECT GREATEST('11', 2) AS greatest, LEAST('11', 2) AS least, GREATEST(@rate, 10) AS numbers;
-- greatest | least | numbers
-- 2 | 11 | 10.000000000000000000000000000000
SELECT id, GREATEST(label, 20) AS greatest FROM share ORDER BY id;
-- id | greatest
-- 1 | 20
-- 2 | 9
-- 3 | 20

# As text, IF and CASE have the digits of the branch that is taken.
SELECT CONCAT('$', IF(price > 0, price, 0)) AS due, LPAD(CASE id WHEN 1 THEN part WHEN 2 THEN part / whole ELSE price END, 6, '*') AS padded,
    CAST(IF(price < 0, NULL, IF(price > 2, 2, price)) AS CHAR) AS capped, CONCAT('$', IFNULL(NULLIF(price, 1), 0)) AS widest
  FROM share ORDER BY id;
-- due | padded | capped | widest
-- $0 | *****1 | NULL | $-1.50
-- $2.25 | 0.6667 | 2 | $2.25
-- $1.00 | **1.00 | 1.00 | $0.00
SELECT CONCAT('$', IF(@rate < 0, 1.25, 0)) AS due;
-- due
-- $0
