# What reads ELT, GREATEST or LEAST as a number reads their arguments as numbers.

CREATE TABLE shirt (id INT PRIMARY KEY, size ENUM('10', 'x', '5'), trims SET('a', 'b', 'c'), code VARCHAR(5));
INSERT INTO shirt VALUES (1, '10', 'a,c', '9'), (2, '5', 'b', '100');
-- 2 affected
SELECT id, ELT(1, size) + 0 AS chosen, ELT(id, size, trims) * 2 AS either, GREATEST(size, size) + 0 AS greatest, LEAST(size, '2') + 0 AS least,
    GREATEST(code, '10') + 0 AS texts, CAST(ELT(1, size) AS SIGNED) AS cast, CONCAT(ELT(1, size), GREATEST(code, '10')) AS text, IF(id, size, size) + 0 AS widened
  FROM shirt ORDER BY id;
-- id | chosen | either | greatest | least | texts | cast | text | widened
-- 1 | 1 | 2 | 1 | 1 | 10 | 10 | 109 | 10
-- 2 | 3 | 4 | 3 | 2 | 100 | 5 | 5100 | 5
SELECT id, ELT(1, size) = 3 AS whole, ELT(1, size) = 3.0 AS exact, ELT(1, size) DIV 1 AS divided, GREATEST(size, size) | 0 AS bits FROM shirt WHERE GREATEST(size, size) = 3;
-- id | whole | exact | divided | bits
-- 2 | 0 | 1 | 5 | 3
SELECT SUM(ELT(1, size)) AS total, MAX(ELT(1, size)) AS last FROM shirt;
-- total | last
-- 4 | 5
CREATE PROCEDURE sizes()
BEGIN
  DECLARE v ENUM('10', 'x', '5') DEFAULT '5';
  SELECT ELT(1, v) + 0 AS chosen, GREATEST(v, v) + 0 AS greatest, GREATEST('10', '9') + 0 AS texts, GREATEST('10', '9') AS text;
  SELECT ELT(id, v, size) + 0 AS chosen FROM shirt ORDER BY id;
END;
CALL sizes();
-- chosen | greatest | texts | text
-- 3 | 3 | 10 | 9
--
-- chosen
-- 3
-- 3
CREATE TRIGGER coded BEFORE INSERT ON shirt FOR EACH ROW SET NEW.code = ELT(1, NEW.size) + GREATEST(NEW.size, NEW.size);
INSERT INTO shirt (id, size) VALUES (3, '5');
-- 1 affected
SELECT code FROM shirt WHERE id = 3;
-- code
-- 6
